//! Placing a region on the data.

use super::case::{Case, SKY, circle_table, for_columns, mosaic, note, warning};
use crate::support::fits;

/// Three planes of 20 x 20 with [`SKY`], at 1, 2 and 3 GHz unless `cards` say otherwise.
fn cube(cards: &str) -> Vec<u8> {
    let cards =
        format!("{cards}; {SKY}; CTYPE3='FREQ'; CUNIT3='Hz'; CRPIX3=1; CRVAL3=1E9; CDELT3=1E9");
    fits::image(16, &[20, 20, 3], &cards, &[1.0; 1200])
}

#[rustfmt::skip]
pub fn cases() -> Vec<Case> {
    const ON_IMAGE: &str = "stats image.fits region";
    const ON_SKY: &str = "stats sky.fits region";
    const DECK: &str = "surface/s/intrface/sphere/5,5,1/3\nregion/r/le s\n";
    let crtf = |properties: &str| format!("#CRTF\ncircle[[10pix, 10pix], 3pix] {properties}");
    let shifted = SKY.replace("CRPIX1=10", "CRPIX1=12");
    vec![
        warning("nothing-selected", "filter image.fits circle(90,90,1) -o out.fits"),
        warning("tile-assumed", "mask region --size 20x20").region("tile 1\ncircle(5,5,2)\ntile 2\ncircle(9,9,2)"),
        warning("frame-not-stated", ON_IMAGE).region("detector;circle(5,5,2)"),
        warning("turned-frame", ON_IMAGE).region("detector;box(10,10,6,2,30)").image("DTM1_1=-1; DTM2_2=1; DTV1=21; DTV2=0"),
        warning("mirrored-panda", ON_IMAGE).region("fk5;panda(30,0,0,90,1,1\",5\",1)").image(&SKY.replace("=-2.", "=2.")),
        warning("alternate-wcs", ON_SKY).region("wcsa\nfk5\ncircle(30,0,2\")"),
        warning("casa-angles", ON_IMAGE).region("#CRTF\ncenterbox[[30deg, 0deg], [4arcsec, 2arcsec]]").image(&format!("{SKY}; CROTA2=30")),
        note("ecliptic-equinox", ON_SKY).region("ecliptic;circle(27.9,-11.5,1)"),
        warning("frame-forgotten", ON_SKY).region("circle(30,0,3\")"),
        note("reprojected", ON_SKY).region(circle_table(&for_columns(&shifted, 2))),
        warning("tie-unusable", ON_SKY).region(circle_table(&for_columns(&SKY.replace("CRVAL2=0", "CRVAL2=99"), 2))),

        warning("mask-reprojected", ON_SKY).region(fits::ones(20, 20, &SKY.replace("2.777", "3.777"))),
        warning("mask-size", "stats events.fits region").region(fits::ones(9, 9, "")),
        warning("mask-planes-differ", ON_IMAGE).region(cube("")).file("image.fits", cube("CRVAL3=5E9")),
        note("masks-in-order", "stats image.fits region --hdu all").region(mosaic(&["EXTNAME='A'", "EXTNAME='B'"])).file("image.fits", mosaic(&["EXTNAME='C'", "EXTNAME='D'"])),
        warning("no-bpm-keyword", "stats image.fits field() --bad-pixels BPM"),
        warning("bad-pixels-of-a-cut", "stats crop.fits field() --bad-pixels list").after("filter image.fits box(9,9,4,4) --crop -o crop.fits").file("list", "2 2"),
        warning("no-bad-pixels", "stats image.fits field() --bad-pixels list").file("list", "90 90"),

        note("no-spectral-axis", ON_SKY).region(crtf("range=[1GHz, 2GHz]")),
        note("no-stokes-axis", ON_SKY).region(crtf("corr=[Q]")),
        warning("no-planes", ON_IMAGE).region(crtf("range=[8GHz, 9GHz]")).file("image.fits", cube("")),
        warning("spectral-frame-assumed", ON_IMAGE).region(crtf("range=[1GHz, 2GHz], frame=LSRK")).file("image.fits", cube("")),
        note("spectral-frame-converted", ON_IMAGE).region(crtf("range=[1GHz, 2GHz], frame=LSRK")).file("image.fits", cube("SPECSYS='BARYCENT'")),
        warning("no-third-column", "stats events.fits region").region(DECK),
        warning("extent-unused", "stats events.fits region --extent 0:1,0:1").region(DECK),
        note("surfaces-repeat", "mask region --size 9x9x2x2").region(DECK),
    ]
}
