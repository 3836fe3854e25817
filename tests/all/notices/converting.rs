//! Writing a region in another format or frame.

use super::case::{Case, SKY, circle_table, for_columns, note, warning};

/// One long polygon among so many circles that to pad them all would take over 16 MiB.
fn lopsided_list() -> String {
    let vertices = (0..1100).map(|x| format!("{x},{}", x * x));
    let circles = (0..1100).map(|x| format!("\ncircle({x},-9,1)"));
    let polygon = Vec::from_iter(vertices).join(",");
    format!("polygon({polygon}){}", String::from_iter(circles))
}

/// An exclusive or of so many shapes that it cannot be multiplied out.
fn long_xor() -> String {
    let circles = Vec::from_iter((0..200).map(|x| format!("circle({x},5,3)")));
    format!("box(5,5,9,9) & ({})", circles.join(" ^ "))
}

#[rustfmt::skip]
pub fn cases() -> Vec<Case> {
    let all_sky = "CTYPE1='RA---AIT'; CTYPE2='DEC--AIT'; CRVAL1=0; CRVAL2=0; CRPIX1=10; CRPIX2=10; CDELT1=-20; CDELT2=20";
    let with_sip = format!("{}; A_ORDER=2; B_ORDER=2; A_2_0=1E-3", SKY.replace("TAN", "TAN-SIP"));
    vec![
        warning("edge-not-kept", "convert circle(5,5,2) --edges exclusive"),
        warning("columns-not-kept", "convert region").region(circle_table("TTYPE2='DETX'; TTYPE3='DETY'; MFORM1='DETX,DETY'")),
        warning("inner-edge", "convert ellipse(9,9,2,1,4,2,0) --to ciao"),
        warning("line-as-box", "convert line(1,1,9,9) --to ciao"),
        warning("label-changed", "convert region --to ds9").region("#CRTF\ncircle[[5pix, 5pix], 2pix] label='a\tb'"),
        note("sky-tie-not-kept", "convert region").region(circle_table(&for_columns(SKY, 2))),
        note("no-sky-tie", "convert fk5;circle(30,0,3\") --like image.fits -o out.fits").image(&with_sip),
        warning("image-as-physical", "convert image;circle(5,5,2) --frame physical"),
        note("edges-untried", "convert icrs;circle(30,0,1) --to ds9 --frame galactic"),
        note("north-up-assumed", "convert region --to ds9 --frame galactic").region("# Region file format: CIAO\nrotbox(02:00:00,+00:00:00,1',2',30)"),
        warning("shapes-left-out", "convert fk5;circle(30,0,3\");circle(210,0,3\") --like sky.fits --frame image"),
        warning("variable-length-polygons", "convert region -o out.fits").region(lopsided_list()),
        warning("off-sky-selected", "convert fk5;circle(0,0,0.01) --invert --like image.fits --frame image").image(all_sky),
        warning("funtools-xor", "convert region --to funtools").region(long_xor()),
        warning("selection-changed", "convert box(9,9,2,2,4,4,0) --like image.fits --to ciao"),
        warning("wedges-fixed", "convert fk5;panda(30,0,0,90,1,1\",5\",1) -o out.fits"),
        warning("angles-from-pixels", "convert fk5;box(30,0,1,2,30) --to ciao"),
        note("frame-not-kept", "convert fk5;circle(30,0,1) --to ciao"),
        note("epoch-not-kept", "convert fk4;circle(30,0,1) --epoch J2010"),
        warning("corr-dropped", "convert region --to ds9").region("#CRTF\ncircle[[5pix, 5pix], 2pix] corr=[I]"),
    ]
}
