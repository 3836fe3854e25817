//! Small inputs that ask for much.

use std::collections::BTreeMap;

use fitsift::{Grid, Region, StatsOptions};

use crate::support::{PROGRAM, Scratch, fits};

use super::w::{W, with_w};

/// Each thread reserves addresses of its own, so their number is fixed.
const LIMITED: &str = "ulimit -v 1500000; stats() { \"$0\" stats w.fits \"$@\" --threads 2; }";

#[test]
fn nine_million_rings_are_measured_in_little_memory() {
    let script = format!(
        "{LIMITED}; (stats 'annulus(10,10,0,9,n=9000000)'; echo status $?) | grep -n -v -e ' -$'"
    );
    let text = with_w().tool("sh", &["-c", &script, PROGRAM]).ok().text();
    let lines = Vec::from_iter(text.lines());
    assert_eq!(lines[lines.len() - 1], "9000002:status 0");
    let numbers = |line: &&str| {
        let words = line.split([':', ' ']).filter(|word| !word.is_empty());
        let cells = Vec::from_iter(words.map(|word| word.parse().unwrap_or(0)));
        assert_eq!(cells[0], cells[2] + 1, "{line}");
        (cells[2], cells[4])
    };
    let found: BTreeMap<u32, u32> = lines[1..lines.len() - 1].iter().map(numbers).collect();
    // A ring is a millionth of a pixel wide, and a pixel on a rim goes to the ring inside it.
    let mut expected = BTreeMap::new();
    for (x, y) in (-9..=9).flat_map(|x| (-9..=9).map(move |y| (x, y))) {
        let ring = ((f64::from(x * x + y * y).sqrt() - 1e-9) * 1e6).ceil() as u32;
        if ring <= 9_000_000 {
            *expected.entry(ring.max(1)).or_default() += 1;
        }
    }
    assert_eq!(found, expected);
}

#[test]
fn more_regions_than_memory_holds_are_refused_before_any_work() {
    let scratch = with_w();
    let script = format!("{LIMITED}; stats \"annulus(10,10,0,9,n=$1)\" $2");
    for option in ["--exact", "--measure=radii", "--annulus=9,10"] {
        let run = |count| scratch.tool("sh", &["-c", &script, PROGRAM, count, option]);
        run("5000000").ends(1, &["no memory", "5000000"]);
        run("9").ok();
    }
}

/// `check` places every ring.
#[test]
fn thin_rings_hold_the_same_pixels_when_the_empty_ones_are_joined() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(14));
    let sip = W.replace("-TAN'", "-TAN-SIP'") + "; A_ORDER=2; B_ORDER=2; A_2_0=1E-3; B_1_1=-1E-3";
    scratch.write("w.fits", fits::ones(20, 20, W));
    scratch.write("sip.fits", fits::ones(20, 20, &sip));
    for (image, rings) in [
        ("w", "annulus(10,10,0,12,n=1200)"),
        ("w", "ellipse(X,10,1,2,7,14,n=1500,30)"),
        ("w", "box(X,-3,0,0,30,40,n=1100,75)"),
        ("w", "icrs;annulus(30,0.0003,2i,9i,n=1300)"),
        ("sip", "icrs;annulus(30,0.0003,0,0.002,n=1001)"),
    ] {
        for (others, edges) in [
            ("", "inclusive"),
            (";image;-circle(X,7,3);circle(4,X,3)", "exclusive"),
        ] {
            let region =
                format!("{rings}{others}").replace('X', &format!("{:.2}", 20.0 * rng.f64()));
            let run = |call: &str| {
                let run = scratch.sift(&format!("{call} {region} --edges {edges} --json"));
                run.ok().json()
            };
            let counts = |report: &serde_json::Value, [number, count]: [&str; 2]| {
                let rows = report["regions"].as_array().unwrap().iter();
                Vec::from_iter(rows.map(|row| [number, count].map(|it| row[it].as_u64().unwrap())))
            };
            let coverage = &run(&format!("check --like {image}.fits"))["coverage"];
            let expected = counts(coverage, ["number", "selected"]);
            assert!(
                expected.iter().filter(|it| it[1] > 0).count() > 20,
                "{region}"
            );
            let found = run(&format!("stats {image}.fits --overlap all"));
            assert!(counts(&found, ["region", "pixels"]) == expected, "{region}");

            run(&format!(
                "mask --like {image}.fits --labels --plain -o m.fits --force"
            ));
            let labels = fits::read(&scratch.read("m.fits"))[0].pixels();
            let found = run(&format!("stats {image}.fits"));
            for [number, count] in counts(&found, ["region", "pixels"]) {
                let labelled = labels.iter().filter(|it| **it == number as f64);
                assert_eq!(labelled.count() as u64, count, "{number} of {region}");
            }
            let warns = found["notices"].to_string().contains("regions-overlap");
            let shared = expected.iter().map(|it| it[1]).sum::<u64>() != coverage["selected"];
            assert_eq!(warns, shared && !others.is_empty(), "{region}");
        }
    }
}

#[test]
fn folded_rows_are_all_given_in_every_form() {
    let text = "annulus(3,3,0,2,n=20000) # text={a,b}\npoint(50,50)\npoint(60,60)\npoint(1,1)";
    let (scratch, region) = (
        Scratch::new(),
        Region::parse(text, &Default::default()).unwrap(),
    );
    let [whole, folded] = [false, true].map(|folds| {
        let mut options = StatsOptions::default();
        options.fold_empty = folds;
        fitsift::stats_of_pixels(
            &[7_u8; 25][..],
            &Grid::with_size(&[5, 5]),
            &region,
            &options,
        )
        .unwrap()
    });
    // Four rings with pixels and the three gaps between them, the two far points, and the last.
    assert_eq!([whole.regions.len(), folded.regions.len()], [20_003, 9]);
    assert!(
        folded
            .rows()
            .map(|row| row.into_owned())
            .eq(whole.regions.clone())
    );
    assert!(folded.columns().eq(whole.columns()));
    assert!(folded.to_string() == whole.to_string());
    for ending in ["csv", "ecsv", "json", "fits"] {
        let [whole, folded] = [("whole", &whole), ("folded", &folded)].map(|(stem, report)| {
            let name = format!("{stem}.{ending}");
            report.write(scratch.path(&name)).unwrap();
            scratch.read(&name)
        });
        assert!(whole == folded, "{ending}");
    }
    let table = &fits::read(&scratch.read("folded.fits"))[1];
    assert!(table.checksum_holds());
    assert!(
        table
            .column("region")
            .into_iter()
            .eq((1..=20_003).map(f64::from))
    );
}

#[test]
fn info_lists_thousands_of_hdus() {
    let scratch = Scratch::new();
    let extensions = fits::image_extension(8, &[1, 1], "", &[1.0]).repeat(3999);
    scratch.write("many.fits", [fits::empty_primary(), extensions].concat());
    let report = scratch.sift("info many.fits --json").ok().json();
    assert_eq!(report["hdus"].as_array().map(Vec::len), Some(4000));
}
