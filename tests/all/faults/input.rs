//! Ordinary input, as other software and people write it.

use crate::support::fits::{self, Column};
use crate::support::{Scratch, Table};

use super::w::{W, pixels, with_w};

/// The columns that `filter` takes, of a catalogue that has two of its three rows in a circle.
fn columns_taken(columns: &[Column], cards: &str) -> String {
    let scratch = Scratch::new();
    scratch.write(
        "cat.fits",
        [fits::empty_primary(), fits::table(columns, cards)].concat(),
    );
    let run = scratch.sift("filter cat.fits icrs;circle(30,5,1) -o out.fits --json");
    let hdu = &run.ok().json()["hdus"][0];
    assert_eq!(hdu["kept"], 2);
    hdu["columns"].to_string().replace(['[', ']', '"'], "")
}

fn position(longitude: &str, latitude: &str) -> Vec<Column> {
    vec![
        Column::scalars(longitude, 'D', &[30.0, 30.5, 40.0]),
        Column::scalars(latitude, 'D', &[5.0, 5.5, 5.0]),
    ]
}

fn zeros(names: &str) -> Vec<Column> {
    let column = |name| Column::scalars(name, 'D', &[0.0; 3]);
    names.split(',').map(column).collect()
}

#[test]
fn positions_are_found_by_their_names() {
    for pair in [
        "_RAJ2000,_DEJ2000",
        "RAJ2000,DECJ2000",
        "ra_deg,dec_deg",
        "RAdeg,DEdeg",
    ] {
        let (longitude, latitude) = pair.split_once(',').unwrap();
        let mut columns = zeros("pmRA,pmDE,RA_err,DEC_err,LAMBDA,BETA");
        columns.extend(position(longitude, latitude));
        assert_eq!(columns_taken(&columns, ""), pair);
    }
    let mut columns = position("_RAJ2000", "_DEJ2000");
    columns.extend(["RAJ2000", "DEJ2000"].map(|name| Column::text(name, 8, &["02 00 00"; 3])));
    assert_eq!(columns_taken(&columns, ""), "_RAJ2000,_DEJ2000");
}

#[test]
fn positions_are_found_by_their_ucds() {
    let mut columns = zeros("a,b");
    columns.extend(position("east", "north"));
    for cards in [
        "TUCD3='pos.eq.ra'; TUCD4='pos.eq.dec'",
        "TBUCD1='POS_EQ_RA'; TBUCD2='POS_EQ_DEC'; TBUCD3='POS_EQ_RA_MAIN'; TBUCD4='POS_EQ_DEC_MAIN'",
    ] {
        assert_eq!(columns_taken(&columns, cards), "east,north");
    }
}

#[test]
fn a_column_called_shape_does_not_make_a_catalogue_a_region() {
    let mut columns = position("RA", "DEC");
    columns.push(Column::text("SHAPE", 8, &["spiral", "ellipse", "point"]));
    assert_eq!(columns_taken(&columns, ""), "RA,DEC");
    columns.extend(zeros("G,R"));
    assert_eq!(columns_taken(&columns, ""), "RA,DEC");

    let scratch = Scratch::new();
    scratch.write(
        "region.fits",
        Table::new("CIRCLE x=1 y=1 r=1").with_cards("").file(),
    );
    scratch
        .sift("filter region.fits field() -o out.fits")
        .ends(1, &["--hdu"]);
}

#[test]
fn a_missing_reference_point_is_zero() {
    let scratch = with_w();
    let circle = "icrs;circle(30,0,3.5\")";
    let expected = pixels(&scratch, &format!("{circle} --like w.fits")).0;
    scratch.write("a.fits", fits::ones(20, 20, &W.replace("CRVAL2", "OTHER")));
    let (found, said) = pixels(&scratch, &format!("{circle} --like a.fits"));
    assert_eq!((found.len(), found), (37, expected));
    assert!(said.contains("warning: CRVAL2 is missing"), "{said}");

    scratch.write("a.fits", fits::ones(20, 20, &W.replace("CRPIX", "OTHER")));
    let (found, said) = pixels(&scratch, &format!("{circle} --like a.fits"));
    assert_eq!(found, pixels(&scratch, "circle(0,0,3.5) --size 20x20").0);
    assert!(said.contains("CRPIX1 and CRPIX2 are missing"), "{said}");
}

#[test]
fn sip_terms_that_ctype_does_not_name_can_be_ignored() {
    let scratch = with_w();
    let cards = format!("{W}; A_ORDER=2; B_ORDER=2; A_2_0=0.02");
    scratch.write("sip.fits", fits::ones(20, 20, &cards));
    let on = |like| pixels(&scratch, &format!("icrs;circle(30,0,7.5\") --like {like}")).0;
    assert_ne!(on("sip.fits"), on("w.fits"));
    assert_eq!(on("sip.fits --ignore-distortion"), on("w.fits"));
}

/// The columns of a row of four pixels that are left by `--bad-pixels bad` and these options.
fn good(scratch: &Scratch, options: &str) -> Vec<usize> {
    let (left, _) = pixels(
        scratch,
        &format!("field() --size 4x1 --bad-pixels bad {options}"),
    );
    left.into_iter().map(|(x, _)| x).collect()
}

#[test]
fn every_bit_of_a_quality_plane_counts_unless_some_are_named() {
    let scratch = Scratch::new();
    for bitpix in [16, 32, 64] {
        let top = 1u64 << (bitpix - 1);
        // Unsigned types are stored with the top bit flipped.
        for (cards, flip) in [(String::new(), 0), (format!("BZERO={top}"), top)] {
            let header = fits::cards(&format!(
                "SIMPLE=T; BITPIX={bitpix}; NAXIS=2; NAXIS1=4; NAXIS2=1; {cards}"
            ));
            let stored = [0, 4, top, top | 1]
                .map(|flags| (flags ^ flip).to_be_bytes()[8 - bitpix / 8..].to_vec());
            scratch.write("bad", fits::hdu(&header, &stored.concat()));
            assert_eq!(good(&scratch, ""), [1]);
            assert_eq!(good(&scratch, "--bad-bits 1,4"), [1, 3]);
            assert_eq!(good(&scratch, &format!("--bad-bits {top:#x}")), [1, 2]);
            assert_eq!(good(&scratch, &format!("--bad-bits ~{top}+4")), [1, 2, 3]);
        }
    }
    scratch.write(
        "plain.fits",
        fits::image(16, &[4, 1], "", &[0.0, 1.0, 2.0, 3.0]),
    );
    for name in ["bad.pl", "bad.fits"] {
        scratch
            .sift(&format!("combine plain.fits plain.fits --op src -o {name}"))
            .ok();
        scratch.write("bad", scratch.read(name));
        assert_eq!(good(&scratch, "--bad-bits 2"), [1, 2]);
    }
}

#[test]
fn a_bad_pixel_list_may_have_remarks() {
    let scratch = Scratch::new();
    scratch.write("bad", "3 4 1 1 hot column, since 2019\n1 1 (dead)\n");
    assert_eq!(good(&scratch, ""), [2]);
    for line in ["3 4 5 hot", "3,4,NA,NA", "hot 3 4"] {
        scratch.write("bad", line);
        scratch
            .sift("mask field() --size 4x1 --bad-pixels bad")
            .ends(1, &["line 1"]);
    }
}

#[test]
fn text_as_casa_carta_and_ds9_write_it_is_read() {
    let scratch = with_w();
    for (region, count, words) in [
        ("centerbox[[9pix,9pix],[4pix,4pix]]", 25, ""),
        (
            "centerbox[[9pix,9pix],[4pix,4pix]],corr=I,color=red",
            25,
            "no Stokes axis",
        ),
        ("circle[[30deg,0deg],2deg],coord=B1950_VLA", 400, "B1979.9"),
        (
            "polyline(2,2,9,3,9,9);box(10,10,4,4,0)",
            25,
            "note: skipped 1",
        ),
        ("box(10,10,-4,4,0)", 25, "warning: the box"),
    ] {
        let (found, said) = pixels(&scratch, &format!("{region} --like w.fits"));
        assert!(
            found.len() == count && said.contains(words),
            "{region}: {said}"
        );
    }
    scratch.sift("mask field() --size 2x2 --epoch B1979.9").ok();
}

#[test]
fn bytes_after_a_gzip_stream_are_passed_over_with_a_note() {
    let scratch = with_w();
    scratch
        .sift("filter w.fits field() --bare -o w.fits.gz")
        .ok();
    scratch.sift("convert box(10,10,4,4,0) -o r.reg.gz").ok();
    for name in ["w.fits.gz", "r.reg.gz"] {
        scratch.write(name, [scratch.read(name), b"\0\0<html>".into()].concat());
    }
    let run = scratch.sift("stats w.fits.gz r.reg.gz --json").ok();
    let report = run.json();
    assert_eq!(report["regions"][0]["sum"], 25.0);
    assert_eq!(
        report["notices"]
            .to_string()
            .matches("end of the gzip stream")
            .count(),
        2
    );
}

#[test]
fn a_far_corner_leaves_the_near_sides_in_place() {
    let scratch = with_w();
    // Each shape, with one of ordinary size that is the same on the image.
    for (far, near) in [
        ("rectangle(3,4,1e30,1e30)", "rectangle(3,4,50,50)"),
        ("rectangle(1e300,4,3,-1e300)", "rectangle(3,-50,50,4)"),
        ("rectangle(8,4,8,1e30,45)", "rectangle(8,4,8,200,45)"),
        ("rectangle(-1e11,-1e11,10.3,5.3)", "rectangle(0,0,10.3,5.3)"),
        ("ellipse(9,7.5,1e200,2.2)", "box(9,7.5,99,4.4)"),
        ("rectangle(-1e30,3.3,1e30,-1e40)", "rectangle(0,0,50,3.3)"),
        ("rectangle(3.3,-1e30,1e40,1e30)", "rectangle(3.3,0,50,50)"),
        (
            "polygon(111111111111,1,5e86,2,4,4)",
            "polygon(4,4,50,4,50,4)",
        ),
        ("line(3,2,1e30,2)", "line(3,2,50,2)"),
        ("line(2e30,1e30,4,2)", "line(100,50,4,2)"),
        ("polygon(5.5555e63,9,4,1,2,3)", "polygon(50,3,50,1,4,1,2,3)"),
        (
            "polygon(-3e20,-1e20,3e20,1e20,0,1e20)",
            "polygon(-30,-10,300,100,0,100)",
        ),
        (
            "polygon(-1e308,-1e308,1e308,1e308,1e308,-1e308)",
            "polygon(0,0,50,50,50,0)",
        ),
    ] {
        let selected = |shape| pixels(&scratch, &format!("image;{shape} --like w.fits")).0;
        assert_eq!(selected(far), selected(near), "{far}");
        let area = |shape| {
            let call = format!("stats w.fits image;{shape} --exact --json");
            scratch.sift(&call).ok().json()["regions"][0]["area"]
                .as_f64()
                .unwrap()
        };
        assert!(
            (area(far) - area(near)).abs() < 1e-6,
            "{far}: {}",
            area(far)
        );
    }
    scratch.write(
        "far.crtf",
        "#CRTF\npoly[[5.5e63pix, 9pix], [4pix, 1pix], [2pix, 3pix]]",
    );
    let near = pixels(&scratch, "image;polygon(50,4,50,2,5,2,3,4) --like w.fits").0;
    assert_eq!(pixels(&scratch, "far.crtf --like w.fits").0, near);

    let near = pixels(&scratch, "image;rectangle(3,4,50,50) --like w.fits").0;
    scratch.write("far.crtf", "#CRTF\nbox[[2pix, 3pix], [1e30pix, 1e30pix]]");
    scratch
        .sift("convert rectangle(3,4,1e30,1e30) -o far.reg --to ds9")
        .ok();
    for shape in ["RECTANGLE", "ROTRECTANGLE"] {
        let columns = [
            Column::text("SHAPE", 16, &[shape]),
            Column::vectors("X", 'D', &[vec![3.0, 1e30]], 0.0),
            Column::vectors("Y", 'D', &[vec![4.0, 1e30]], 0.0),
            Column::scalars("ROTANG", 'D', &[0.0]),
        ];
        let table = fits::table(&columns, "EXTNAME='REGION'");
        scratch.write(shape, [fits::empty_primary(), table].concat());
    }
    for file in ["far.crtf", "far.reg", "RECTANGLE", "ROTRECTANGLE"] {
        assert_eq!(
            pixels(&scratch, &format!("{file} --like w.fits")).0,
            near,
            "{file}"
        );
    }
}

#[test]
fn a_shape_that_reaches_far_is_recorded_and_converted_truly_or_not_at_all() {
    let scratch = with_w();
    scratch
        .sift("filter w.fits rectangle(-1e30,-1e30,10.3,5.3) -o out.fits")
        .ok();
    let (recorded, said) = pixels(&scratch, "out.fits[REGION] --like w.fits");
    assert_eq!((recorded.len(), &*said), (50, ""));

    let line = "image;line(10,5,1e30,5)";
    let run = scratch.sift(&format!("filter w.fits {line} -o line.fits"));
    run.ends(0, &["does not record the region", "11 of"]);
    for format in ["ciao", "crtf"] {
        let run = scratch.sift(&format!("convert {line} --to {format}"));
        run.ends(1, &["a box cannot hold"]);
    }
    let run = scratch.sift("convert image;circle(5,5,1e308) --to crtf");
    run.ends(1, &["1e300"]);
}
