//! What an output's keywords and companion tables say is true of it.

use super::w::W;
use crate::support::fits::{self, Column, Hdu};
use crate::support::{Run, Scratch, corpus};

/// Filters `file`, saved as `in.fits`. `arguments` follow that name at once.
#[track_caller]
pub fn filtered(file: &[u8], arguments: &str) -> (Vec<Hdu>, Run) {
    let here = Scratch::new();
    here.write("in.fits", file);
    let run = here
        .sift(&format!("filter in.fits{arguments} -o out.fits"))
        .ok();
    (here.hdus("out.fits"), run)
}

/// `expected` has the form `A=1; B=`, where B must be absent.
#[track_caller]
pub fn assert_cards(hdu: &Hdu, expected: &str) {
    for (keyword, value) in expected
        .split(';')
        .filter_map(|it| it.trim().split_once('='))
    {
        match value.parse::<f64>() {
            Ok(number) => assert_eq!(hdu.number(keyword), number, "{keyword}"),
            Err(_) => assert_eq!(hdu.value(keyword).unwrap_or_default(), value, "{keyword}"),
        }
    }
}

fn primary(cards: &str) -> Vec<u8> {
    fits::hdu(
        &fits::cards(&format!("SIMPLE=T; BITPIX=8; NAXIS=0; EXTEND=T; {cards}")),
        &[],
    )
}

fn extension(cards: &str) -> Vec<u8> {
    fits::image_extension(16, &[20, 20], cards, &[1.0; 400])
}

#[test]
fn a_cut_extension_states_what_it_inherited_or_borrowed() {
    let inheriting = [primary(&format!("{W}; DATAMIN=1")), extension("INHERIT=T")].concat();
    let (hdus, _) = filtered(&inheriting, " circle(10,10,3) --crop");
    assert_cards(
        &hdus[1],
        "CRPIX1=4; CRPIX2=4; CRVAL1=30; CTYPE1=RA---TAN; LTV1=-6",
    );
    assert_cards(&hdus[0], "CRPIX1=10; DATAMIN=");

    let borrowing = [
        primary(""),
        extension(&format!("EXTNAME='SCI'; {W}")),
        extension("EXTNAME='ERR'"),
    ]
    .concat();
    let (hdus, _) = filtered(&borrowing, "[5:20,*] field() --hdu all");
    assert_cards(&hdus[2], "CRPIX1=6; CRVAL1=30; LTV1=-4");
    // ERR is not reversed with SCI, and so can no longer borrow.
    let (hdus, _) = filtered(&borrowing, "[SCI][-*,*] field()");
    assert_cards(&hdus[1], "CRPIX1=11");
    assert_cards(&hdus[2], "CRPIX1=10; LTV1=");
}

#[test]
fn the_planes_of_one_exposure_share_a_selection() {
    let sip = W.replace("TAN'", "TAN-SIP'") + "; A_ORDER=2; B_ORDER=2; A_2_0=0.05";
    let planes = [("SCI", sip.as_str()), ("ERR", W), ("DQ", W), ("OTHER", W)];
    let planes = planes.map(|(name, wcs)| extension(&format!("EXTNAME='{name}'; {wcs}")));
    let (hdus, _) = filtered(
        &[primary(""), planes.concat()].concat(),
        " icrs;circle(29.998,0,1.1\") --hdu all --crop",
    );
    for plane in &hdus[2..4] {
        assert_eq!(
            (&plane.data, plane.number("LTV1")),
            (&hdus[1].data, hdus[1].number("LTV1"))
        );
    }
    assert_ne!(hdus[4].number("LTV1"), hdus[1].number("LTV1"));
}

#[test]
fn distortion_arrays_are_data_only_by_name() {
    let file = [
        fits::ones(20, 20, ""),
        extension("EXTNAME='D2IMARR'"),
        extension("EXTNAME='WCSDVARR'"),
    ]
    .concat();
    let (hdus, _) = filtered(&file, " circle(10,10,3) --hdu all");
    assert_eq!(hdus[1..3], fits::read(&file)[1..]);
    let (hdus, _) = filtered(&file, " circle(10,10,3) --hdu D2IMARR");
    assert_eq!(hdus[1].pixels().iter().sum::<f64>(), 29.0);
}

#[test]
#[ignore = "needs the corpus"]
fn hubbles_distortion_arrays_are_copied() {
    let (here, input) = (Scratch::new(), corpus("distortions/img_hst_lookup.fits.gz"));
    here.run(&[
        "filter",
        &input,
        "circle(5,5,2)",
        "--hdu",
        "all",
        "-o",
        "out.fits",
    ])
    .ok();
    let before = fits::read(&here.tool("gzip", &["-dc", &input]).ok().stdout);
    assert_eq!(before[2].value("EXTNAME").unwrap(), "D2IMARR");
    assert_eq!(here.hdus("out.fits")[2..before.len()], before[2..]);
}

#[test]
fn physical_coordinates_follow_every_axis() {
    let cube = fits::image(
        16,
        &[1, 1, 6],
        "LTV3=0; LTM3_3=1; CTYPE3='FREQ'; ALTRPIX=5",
        &[1.0; 6],
    );
    assert_cards(
        &filtered(&cube, "[*,*,3:6:2] field()").0[0],
        "LTM3_3=0.5; LTV3=-0.5; ALTRPIX=2",
    );
}

#[test]
fn statistics_go_with_the_data_they_summed() {
    let image = fits::ones(
        20,
        20,
        "DATAMIN=1; GOODMEAN=1; TOTCTS=400; MEANC100=1; EXPTIME=7",
    );
    for arguments in [" circle(10,10,3) --fill 0", "[1:5,*] field()"] {
        assert_cards(
            &filtered(&image, arguments).0[0],
            "DATAMIN=; GOODMEAN=; TOTCTS=; MEANC100=; EXPTIME=7",
        );
    }
    assert_cards(
        &filtered(&image, "[-*,*] field()").0[0],
        "DATAMIN=1; TOTCTS=400",
    );
    // Whatever the header's length, and so wherever its last block begins.
    for padding in 0..36 {
        let others: String = (0..padding).map(|n| format!("PAD{n}=1;")).collect();
        let events = fits::events_at_centres(20, 20, &format!("{others} TDMIN1=1; TDMAX1=20"));
        let (hdus, _) = filtered(&events, " circle(10,10,3) --checksum");
        assert_cards(&hdus[1], "TDMIN1=; TDMAX1=; TLMIN1=0.5; NAXIS2=29");
        assert!(hdus[1].checksum_holds());
    }
    let events = fits::events_at_centres(20, 20, "TDMIN1=1");
    assert_cards(&filtered(&events, " field()").0[1], "TDMIN1=1");
}

#[test]
fn nextend_counts_what_is_added() {
    for first in [primary("NEXTEND=1"), fits::ones(20, 20, "NEXTEND=1")] {
        let (hdus, _) = filtered(
            &[first, extension("")].concat(),
            " circle(10,10,3) --hdu all --checksum",
        );
        assert!(hdus.len() > 3 && hdus[0].checksum_holds());
        assert_eq!(hdus[0].number("NEXTEND") as usize, hdus.len() - 1);
    }
}

#[test]
fn rectangles_and_reference_pixels_follow_a_cut() {
    let cards = "DATASEC='[3:18,1:20]'; BIASSEC='[19:20,1:20]'; CCDSEC='[1:32,1:40]'; DETSEC='[132:101,1:40]'; \
                 CCDSIZE='[1:32,1:40]'; OCRPIX1=10; OCD1_1=2; ORIENTAT=30; PIXSCALE=1; S_REGION='CIRCLE 1 2 3'";
    let image = fits::ones(20, 20, cards);
    for (section, expected) in [
        (
            "[2:6,3:4]",
            "DATASEC=[2:5,1:2]; BIASSEC=; CCDSEC=[1:8,5:8]; DETSEC=[132:125,5:8]; CCDSIZE=[1:32,1:40]; OCRPIX1=9; OCD1_1=2; ORIENTAT=30; PIXSCALE=1; S_REGION=",
        ),
        (
            "[20:16,-*]",
            "DATASEC=[3:5,1:20]; BIASSEC=[1:2,1:20]; CCDSEC=[32:27,40:1]; DETSEC=[101:106,40:1]; OCRPIX1=11; OCD1_1=-2; ORIENTAT=-150",
        ),
        (
            "[*:2,*]",
            "DATASEC=[2:9,1:20]; BIASSEC=[10:10,1:20]; CCDSEC=; OCD1_1=4; PIXSCALE=",
        ),
    ] {
        assert_cards(
            &filtered(&image, &format!("{section} field()")).0[0],
            expected,
        );
    }
}

#[test]
fn an_image_is_recorded_in_the_columns_it_was_binned_from() {
    for cards in ["CTYPE1P='detx'; CTYPE2P='dety'", "MFORM1='detx,dety'"] {
        let (hdus, _) = filtered(&fits::ones(20, 20, cards), " circle(10,10,3)");
        assert_cards(&hdus[0], "DSTYP1=POS(DETX,DETY)");
        assert_cards(&hdus[2], "MFORM1=detx,dety");
    }
    let (hdus, _) = filtered(&fits::ones(20, 20, "MFORM1='RA,DEC'"), " circle(10,10,3)");
    assert_cards(&hdus[0], "DSTYP1=POS(X,Y)");
}

#[test]
fn history_has_every_option_that_selects() {
    let (hdus, _) = filtered(
        &fits::ones(20, 20, W),
        " field() --epoch J2010 --ignore-distortion --extent 0:1,0:2",
    );
    let history = hdus[0].cards.concat();
    for option in ["--epoch J2010", "--ignore-distortion", "--extent=0:1,0:2"] {
        assert!(history.contains(option), "{history}");
    }
}

#[test]
fn reserved_cards_survive_compression_as_comments() {
    let here = Scratch::new();
    here.write("in.fits", fits::ones(20, 20, "ZZERO=25.5; ZD=40"));
    here.sift("filter in.fits field() -o out.fz")
        .ends(0, &["note:", "ZZERO"]);
    let image = &here.hdus("out.fz")[1];
    assert_cards(image, "ZZERO=; ZD=40");
    assert!(
        image
            .cards
            .contains(&format!("COMMENT {}", fits::card("ZZERO", 25.5)))
    );
}

fn untidy_image() -> Vec<u8> {
    let mut cards = fits::cards(
        "SIMPLE=T; BITPIX=8; NAXIS=2; NAXIS1=20; NAXIS2=20; CTYPE1='RA---TAN'; CRPIX1=10; CRPIX2=10; \
        CDELT1=-2.5e-4; cdelt2=0.00025; CRVAL1='30.0'; EQUINOX='J2000'; CUNIT1=DEG; DATE-OBS='2000-01-01 12:00:00'",
    );
    cards.extend(["CTYPE2  = 'DEC--TAN", "CRVAL2= 0.0"].map(String::from));
    fits::hdu(&cards, &[1; 400])
}

#[test]
fn a_mask_respells_cards_that_break_the_standard() {
    let (hdus, _) = filtered(&untidy_image(), " circle(10,10,3)");
    assert_cards(
        &hdus[1],
        "CDELT1=-0.00025; CDELT2=0.00025; CRVAL2=0; EQUINOX=2000; DATE-OBS=; MJD-OBS=51544.5",
    );
    for card in [
        "CRVAL1  =                 30.0",
        "CTYPE2  = 'DEC--TAN'",
        "CUNIT1  = 'DEG     '",
    ] {
        assert!(hdus[1].cards.contains(&card.into()), "{:#?}", hdus[1].cards);
    }
    assert!(!hdus[1].cards.concat().contains("e-4"));
}

#[test]
#[ignore = "needs fitsverify"]
fn what_is_added_to_an_untidy_file_passes_fitsverify() {
    let (hdus, here) = (
        filtered(&untidy_image(), " circle(10,10,3)").0,
        Scratch::new(),
    );
    here.write(
        "added.fits",
        [&fits::empty_primary()[..], &hdus[1].bytes, &hdus[2].bytes].concat(),
    );
    here.tool("fitsverify", &["added.fits"]).ok();
}

#[test]
fn a_table_that_passes_the_edge_of_the_sky_says_so() {
    let map = fits::ones(
        36,
        18,
        "CTYPE1='GLON-AIT'; CTYPE2='GLAT-AIT'; CRPIX1=18.5; CRPIX2=9.5; CRVAL1=0; CRVAL2=0; CDELT1=-10; CDELT2=10",
    );
    for (file, options, is_exact) in [
        (&map, "--invert", false),
        (&map, "", true),
        (&fits::ones(20, 20, W), "--invert", true),
    ] {
        let centre = if file == &map {
            "galactic;circle(0,0,12d)"
        } else {
            "icrs;circle(30,0,3\")"
        };
        let (hdus, run) = filtered(file, &format!(" {centre} {options}"));
        assert_eq!(
            run.stderr.contains("off the sky"),
            !is_exact,
            "{}",
            run.stderr
        );
        assert_eq!(hdus[0].value("SIFTSAME").is_none(), is_exact);
    }
}

#[test]
fn images_in_cells_are_not_left_whole_in_silence() {
    let cells = fits::table(
        &[Column::vectors("FLUX", 'E', &[vec![1.0; 4]], 0.0)],
        "TDIM1='(2,2)'; 1CTYP1='RA---TAN'; 2CTYP1='DEC--TAN'",
    );
    let (_, run) = filtered(
        &[primary(""), cells, extension("EXTNAME='APERTURE'")].concat(),
        " circle(10,10,3)",
    );
    run.ends(0, &["warning:", "each cell of FLUX"]);
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let here = Scratch::new();
    here.write("in.fits", fits::events_at_centres(2, 2, ""));
    for name in ["x.csv", "x.TSV.gz", "x.parquet"] {
        here.sift(&format!("filter in.fits field() -o {name}"))
            .ends(2, &["writes FITS"]);
    }
    assert_eq!(here.names(), ["in.fits"]);
}

#[test]
fn the_complement_of_a_panda_is_recorded_in_a_few_rows() {
    let here = super::w::with_w();
    for region in [
        "epanda(10,10,0,360,9,2,1,9,6,6,25) --invert",
        "field();-panda(10,10,20,250,9,2,8,6)",
    ] {
        here.sift(&format!("filter w.fits {region} -o out.fits --force"))
            .ok();
        assert!(here.hdus("out.fits")[2].number("NAXIS2") < 10.0);
        let [mask, table] = ["MASK", "REGION"]
            .map(|name| super::w::pixels(&here, &format!("out.fits[{name}] --like w.fits")).0);
        assert!(mask == table && mask.len() > 200);
    }
}

#[test]
fn a_list_of_bad_pixels_that_bpm_names_follows_a_crop() {
    let scratch = Scratch::new();
    scratch.write("whole.fits", fits::ones(20, 20, "BPM='bad.txt'"));
    scratch.write("bad.txt", "2 3\n7 8 12 12\n");
    scratch
        .sift("filter whole.fits rectangle(6,10,9,13) --crop -o crop.fits")
        .ok();
    let bad = |data: &str, list: &str| {
        let (good, said) = super::w::pixels(
            &scratch,
            &format!("field() --like {data} --bad-pixels {list}"),
        );
        let all = super::w::pixels(&scratch, &format!("field() --like {data}")).0;
        let bad = all.into_iter().filter(|at| !good.contains(at));
        (
            Vec::from_iter(bad),
            said.contains("cut from an image of 20 x 20"),
        )
    };
    assert_eq!(bad("crop.fits", "BPM"), (vec![(2, 3), (3, 3)], false));
    assert_eq!(
        bad("crop.fits[2:4,3:4]", "BPM"),
        (vec![(1, 1), (2, 1)], false)
    );
    let padded = "filter whole.fits[2:20,*] image;rectangle(-2,-1,3,4) --crop --pad -o stamp.fits";
    scratch.sift(padded).ok();
    scratch.sift("mask point(2,3) --size 20x20 -o bad.pl").ok();
    for list in ["BPM", "bad.pl"] {
        assert_eq!(bad("stamp.fits", list), (vec![(4, 5)], false));
        assert_eq!(bad("stamp.fits[6:2,*:2]", list), (vec![(3, 3)], false));
    }
    scratch
        .sift("filter whole.fits --bin 2 -o blocks.fits")
        .ok();
    assert_eq!(
        fits::read(&scratch.read("blocks.fits"))[0].value("BPM"),
        None
    );
    assert_eq!(bad("crop.fits", "bad.txt"), (vec![(2, 3)], true));
    assert_eq!(bad("whole.fits[2:4,3:4]", "bad.txt"), (vec![(1, 1)], false));
}
