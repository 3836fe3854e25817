use std::path::Path;

use crate::region::{Dialect, RegionOptions};

use super::super::{Cursor, Notation, decode, detect, encoding_notice, looks_like_expression};

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let text = "image\ncircle(1,2,3) # text={Ångström}\n";
    for saved in [
        text.into(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
    ] {
        let latin: Vec<u8> = saved.chars().map(|next| next as u8).collect();
        let mut files = vec![latin, format!("{saved}\x1a").into()];
        for saved in [format!("\u{feff}{saved}"), saved] {
            let (units, codes) = (saved.encode_utf16(), saved.chars().map(u32::from));
            files.push(units.clone().flat_map(u16::to_le_bytes).collect());
            files.push(units.flat_map(u16::to_be_bytes).collect());
            files.push(codes.clone().flat_map(u32::to_le_bytes).collect());
            files.push(codes.flat_map(u32::to_be_bytes).collect());
            files.push(saved.into());
        }
        for bytes in files {
            assert_eq!(decode(&bytes).unwrap(), text, "{bytes:?}");
        }
    }
}

#[test]
fn a_stray_byte_is_latin_1_and_spoils_no_other() {
    let mixed = b"\xc3\xa9\n\xe9";
    assert_eq!(decode(mixed).unwrap(), "é\né");
    assert!(encoding_notice(mixed).unwrap().message.contains("line 2"));
    assert_eq!(encoding_notice("é".as_bytes()), None);
    assert_eq!(encoding_notice(b"\xff\xfe\xe9\0"), None);
}

#[test]
fn binary_data_is_not_text() {
    let files: [&[u8]; 4] = [
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        &[0; 64],
        b"c\0i\0r",
        b"ab\0cd",
    ];
    for bytes in files {
        assert!(decode(bytes).is_err(), "{bytes:?}");
    }
}

#[test]
fn numbers_are_read_in_every_notation() {
    for (text, value, notation, rest) in [
        ("-1.5e3,", -1500.0, Notation::Decimal, ","),
        ("+.5", 0.5, Notation::Decimal, ""),
        ("5.d", 5.0, Notation::Decimal, "d"),
        ("12deg", 12.0, Notation::Decimal, "deg"),
        ("1.4Hz", 1.4, Notation::Decimal, "Hz"),
        ("\u{2212}2e\u{2212}1", -0.2, Notation::Decimal, ""),
        ("10:30:00", 10.5, Notation::Colons, ""),
        ("10:30", 10.5, Notation::Colons, ""),
        ("-00:00:36", -0.01, Notation::Colons, ""),
        ("10h30m00s", 10.5, Notation::Hours, ""),
        ("10.5H", 10.5, Notation::Hours, ""),
        ("-23d15m00s]", -23.25, Notation::Degrees, "]"),
        ("–23°15′36″", -23.26, Notation::Degrees, ""),
        ("-03.45.36.0", -3.76, Notation::Dots, ""),
    ] {
        let mut cursor = Cursor::new(text, Path::new(""));
        let number = cursor.number().unwrap();
        let found = (number.value, number.notation, cursor.rest());
        assert_eq!(found, (value, notation, rest), "{text}");
    }
    for text in [
        "", "-", ".", "nan", "inf", "1e999", "1:61:0", "1.5:30", "1:", "1:2:", "1d3",
    ] {
        assert!(Cursor::new(text, Path::new("")).number().is_err(), "{text}");
    }
}

#[test]
fn the_dialect_is_told_from_the_header_or_else_the_body() {
    let ds9 = [
        "circle(1,1,1)",
        "+circle(1,1,1)\n-box(1,1,1,1)",
        "circle(1,1,1); -box(-1,-1,1e-1,1)",
        "rotbox(1,1,1,1,0)\nsector(1,1,0,9)",
        "pie(1,1,2,6,10,90)",
        "circle(1,1,1) # a)-b c''",
        "pie(1,1,2,6,0,90)\nimage",
        "# Region file format: DS9 version 4.1\ncircle(1,1,1'')",
        "@a-b.reg",
    ];
    let ciao = [
        "circle(1,1,1)-box(1,1,1,1)",
        "circle(1,1,1) + box(1,1,1,1)",
        "FIELD - circle(1,1,1)",
        "circle(1,1,1)*!box(1,1,1,1)",
        "circle(1,1,1'')",
        "region(a.reg)",
        "pie(1,1,2,6,0,90)",
        "pie(1,1,2',6',10,90)",
        "\n# mine\n#region file format: ciao version 1.0\ncircle(1,1,1)",
    ];
    let crtf = [
        "#CRTFv0\n",
        "#crtf\n",
        "circle [[1pix,1pix],1pix]",
        "global coord=J2000",
    ];
    let lagrit = [
        "* an image\nSURFACE/a/free",
        "cmo/create; surface a",
        "infile a",
        "region/a/le b",
    ];
    for (dialect, texts) in [
        (Dialect::Ds9, &ds9[..]),
        (Dialect::Ciao, &ciao),
        (Dialect::Crtf, &crtf),
        (Dialect::Lagrit, &lagrit),
    ] {
        for text in texts {
            assert_eq!(detect(text, &RegionOptions::default()), dialect, "{text}");
        }
    }
}

#[test]
fn an_expression_is_told_from_a_file_name() {
    let expressions = [
        "circle(1,1,1)",
        "cricle(1,1,1)",
        "cricle 1 1 1",
        "-box 1 1 2 2.5",
        "!(circle(1,1,1))",
        "fk5;circle(1,1,1d)",
        "field",
        "@a.reg",
        "image;@a.reg",
        "region(a.reg)",
        "circle(1,1,1) # text=a.reg",
        "circle[[1pix,1pix],1pix]",
    ];
    for text in expressions {
        assert!(looks_like_expression(text), "{text}");
    }
    let names = [
        "circle.reg",
        "circle",
        "src(1).reg",
        "src(1)",
        "box 1.reg",
        "image/a",
        "field-1",
        "a.fits[SCI,2]",
        "me@host.reg",
        "",
    ];
    for text in names {
        assert!(!looks_like_expression(text), "{text}");
    }
}

#[test]
fn decimals_round_as_the_standard_library_rounds_them() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let mut text: String = (0..rng.usize(1..25)).map(|_| rng.digit(10)).collect();
        text.insert(rng.usize(..=text.len()), '.');
        let number = Cursor::new(&text, Path::new("")).number().unwrap();
        assert_eq!(Ok(number.value), text.parse(), "{text}");
    }
}
