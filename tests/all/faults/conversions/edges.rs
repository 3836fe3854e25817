//! A converted region selects the same pixels, those exactly on its edges included, or the
//! conversion says what changed.

use fastrand::Rng;
use fitsift::{
    ConvertOptions, Edges, ErrorKind, Input, Output, Region, RegionFormat, RegionOptions,
};

use super::field::{Field, SIDE, selected};
use crate::faults::w::{W, pixels, with_w};
use crate::support::{Scratch, fits};

const FRAMES: [&str; 10] = [
    "physical",
    "image",
    "detector",
    "amplifier",
    "wcs",
    "icrs",
    "fk5",
    "fk4",
    "galactic",
    "ecliptic",
];

/// The notices that name a way in which the selection may change.
const REASONS: [&str; 7] = [
    "edges-untried",
    "frame-not-kept",
    "inner-edge",
    "wedges-fixed",
    "angles-from-pixels",
    "line-as-box",
    "image-as-physical",
];

#[derive(Debug, Default)]
struct Tally {
    refused: usize,
    same: usize,
    /// Those of `same` in which the edge rule matters.
    tied: usize,
    /// Those that changed, for none of the [`REASONS`].
    changed: Vec<String>,
}

impl Tally {
    /// Converts. With the data at hand, it fails unless the pixels that change are counted aloud.
    fn add(
        &mut self,
        scratch: &Scratch,
        text: &str,
        edges: Edges,
        options: &ConvertOptions,
        field: &Field,
    ) {
        let read = |input: Input, edges| {
            let mut reading = RegionOptions::default();
            reading.edges = edges;
            Region::read(input, &reading).unwrap()
        };
        let (source, grid) = (Input::from_bytes("source", text), field.grid());
        let region = read(source.clone(), edges);
        let case = format!(
            "{text} ({edges:?}) to {:?} in {:?} on {}",
            options.format, options.frame, field.cards
        );
        let output = Output::from(scratch.path("out")).force(true);
        let report = match fitsift::convert(&region, Some(output), options) {
            Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Usage) => {
                self.refused += 1;
                return;
            }
            report => report.unwrap_or_else(|error| panic!("{case}: {error}")),
        };
        let before = selected(&region, &grid);
        let after = selected(&read(scratch.path("out").into(), edges), &grid);
        let count = before.iter().zip(&after).filter(|(a, b)| a != b).count();
        let said = |code| report.notices.iter().find(|notice| notice.code == code);
        if options.like.is_some() {
            let message = said("selection-changed").map(|notice| notice.message.as_str());
            let is_true = message.map_or(count == 0, |it| it.contains(&format!(" in {count} of")));
            assert!(is_true, "{case}: {count} differ, and it says {message:?}");
        }
        if count == 0 {
            self.same += 1;
            self.tied += usize::from(before != selected(&read(source, Edges::Exclusive), &grid));
        } else if REASONS.into_iter().all(|code| said(code).is_none()) {
            self.changed.push(format!("{case}: {count}"));
        }
    }
}

/// Those that hold shapes.
fn formats() -> Vec<RegionFormat> {
    use RegionFormat::{Ciao, Crtf, Ds9, Funtools, Json, Stcs, Table};
    vec![Table, Ds9, Ciao, Funtools, Crtf, Json, Stcs]
}

/// Converts with the data at hand, to every format in every frame and in none.
fn with_data(seed: u64, rounds: usize, projections: &[&str], edges: Edges) -> Tally {
    let (scratch, mut rng, mut tally) = (Scratch::new(), Rng::with_seed(seed), Tally::default());
    for format in formats().repeat(rounds) {
        for frame in FRAMES.into_iter().map(Some).chain([None]) {
            let projection = projections[rng.usize(..projections.len())];
            let field = Field::random(&mut rng, projection, false);
            let source = ["image", "image", "physical", "icrs"][rng.usize(..4)];
            let mut options = ConvertOptions::default();
            (options.format, options.frame) = (Some(format), frame.map(String::from));
            options.like = Some(field.grid());
            tally.add(
                &scratch,
                &field.region(&mut rng, source),
                edges,
                &options,
                &field,
            );
        }
    }
    tally
}

#[test]
fn on_a_tangent_plane_every_format_and_frame_keeps_every_pixel() {
    let tally = with_data(1, 8, &["TAN"], Edges::Inclusive);
    assert!(tally.changed.is_empty(), "{tally:#?}");
    assert!(
        tally.same > tally.refused && tally.tied > tally.same / 3,
        "{tally:?}"
    );
}

#[test]
fn other_projections_and_edge_rules_keep_most_and_count_the_rest() {
    for (projections, edges) in [
        (&["SIN", "CAR", "TAN-SIP"][..], Edges::Inclusive),
        (&["TAN"], Edges::Exclusive),
        (&["TAN"], Edges::HalfOpen),
    ] {
        let tally = with_data(2, 2, projections, edges);
        assert!(tally.changed.len() < tally.same / 4, "{tally:#?}");
    }
}

#[test]
fn without_the_data_a_region_keeps_its_pixels_or_says_why_not() {
    let (scratch, mut rng, mut tally) = (Scratch::new(), Rng::with_seed(3), Tally::default());
    for format in formats().repeat(60) {
        let field = Field::random(&mut rng, "TAN", false);
        let source = ["image", "physical", "icrs", "icrs"][rng.usize(..4)];
        let mut options = ConvertOptions::default();
        options.format = Some(format);
        tally.add(
            &scratch,
            &field.region(&mut rng, source),
            Edges::Inclusive,
            &options,
            &field,
        );
    }
    assert!(tally.changed.is_empty(), "{tally:#?}");
    assert!(
        tally.same > tally.refused && tally.tied > tally.same / 3,
        "{tally:?}"
    );
}

#[test]
fn without_the_data_another_frame_of_the_sky_keeps_the_pixels_or_says_why_not() {
    let (scratch, mut rng, mut tally) = (Scratch::new(), Rng::with_seed(5), Tally::default());
    for frame in FRAMES[5..].repeat(40) {
        let field = Field::random(&mut rng, "TAN", false);
        let mut options = ConvertOptions::default();
        (options.format, options.frame) = (Some(RegionFormat::Funtools), Some(frame.into()));
        tally.add(
            &scratch,
            &field.region(&mut rng, "icrs"),
            Edges::Inclusive,
            &options,
            &field,
        );
    }
    assert!(tally.changed.is_empty(), "{tally:#?}");
    assert!(tally.same > 100, "{tally:?}");
}

#[test]
fn the_table_that_a_filter_records_selects_what_was_kept_or_says_that_it_may_not() {
    let (scratch, mut rng, mut wrong) = (Scratch::new(), Rng::with_seed(6), Vec::new());
    let mut compared = 0;
    for projection in ["TAN", "TAN", "SIN", "CAR", "TAN-SIP"].repeat(40) {
        let field = Field::random(&mut rng, projection, false);
        let frame = ["image", "physical", "icrs", "icrs"][rng.usize(..4)];
        let text = field.region(&mut rng, frame);
        let mut reading = RegionOptions::default();
        reading.invert = rng.u8(..4) == 0;
        let region = Region::parse(&text, &reading).unwrap();
        let image = Input::from_bytes("image", fits::ones(SIDE, SIDE, &field.cards));
        let output = Output::from(scratch.path("out")).force(true);
        fitsift::filter(image, &region, output, &Default::default()).unwrap();
        if fits::read(&scratch.read("out"))[0]
            .value("SIFTSAME")
            .as_deref()
            == Some("F")
        {
            continue;
        }
        let name = format!("{}[REGION]", scratch.path("out").display());
        let table = Region::load(name, &Default::default()).unwrap();
        compared += 1;
        if selected(&table, &field.grid()) != selected(&region, &field.grid()) {
            wrong.push(format!("{text} on {}", field.cards));
        }
    }
    assert!(
        wrong.is_empty() && compared > 160,
        "{} of {compared}: {wrong:#?}",
        wrong.len()
    );
}

#[test]
fn shapes_too_many_to_try_are_recorded_as_inexact_unless_the_wcs_is_plain() {
    let scratch = with_w();
    let sip = W.replace("-TAN'", "-TAN-SIP'") + "; A_ORDER=2; B_ORDER=2; A_2_0=1E-3";
    scratch.write("sip.fits", fits::ones(20, 20, &sip));
    scratch.write("list", "icrs;circle(30,0,2.5\")\n".repeat(300));
    scratch.write("rings", "icrs;annulus(30,0,0,2.5\",n=70)");
    scratch.write("pixels", "image;circle(9,9,2.5)\n".repeat(300));
    for (arguments, same) in [
        ("sip.fits list", Some("F")),
        ("sip.fits rings", Some("F")),
        ("sip.fits pixels", None),
        ("w.fits list", None),
    ] {
        let run = scratch
            .sift(&format!("filter {arguments} -o out.fits --force"))
            .ok();
        let header = &fits::read(&scratch.read("out.fits"))[0];
        assert_eq!(header.value("SIFTSAME").as_deref(), same, "{arguments}");
        assert_eq!(run.stderr.contains("only come near"), same.is_some());
    }
}

#[test]
fn the_pixels_that_a_mocs_cells_change_are_counted() {
    let (scratch, mut rng, mut tally) = (Scratch::new(), Rng::with_seed(4), Tally::default());
    for _ in 0..8 {
        let field = Field::random(&mut rng, "TAN", false);
        let mut options = ConvertOptions::default();
        (options.format, options.order) = (Some(RegionFormat::Moc), Some(16));
        options.like = Some(field.grid());
        tally.add(
            &scratch,
            &field.shape(&mut rng, false, 8),
            Edges::Inclusive,
            &options,
            &field,
        );
    }
    assert!(tally.refused == 0 && !tally.changed.is_empty(), "{tally:?}");
}

#[test]
fn a_box_and_a_pie_keep_their_edges_on_the_sky() {
    let scratch = with_w();
    for (shape, count) in [("box(10,10,4,6,0)", 35), ("pie(10,10,0,90)", 121)] {
        let call =
            format!("convert image;{shape} --like w.fits --frame fk5 --to funtools -o r --force");
        assert!(!scratch.sift(&call).ok().warned());
        assert_eq!(pixels(&scratch, "r --like w.fits").0.len(), count);
    }
}
