use crate::error::{Error, ErrorKind};
use crate::region::RegionOptions;

use super::read_with;

#[track_caller]
fn error(text: &str) -> Error {
    match read_with(text, &RegionOptions::default()) {
        Ok(_) => panic!("{text} was read"),
        Err(error) => error,
    }
}

#[test]
fn an_error_shows_its_line_and_suggests_a_word() {
    let expected = "a.reg: line 2, column 13: unknown shape or frame `cricle`
  |
2 | point(1,1); cricle(1,1,1) # é
  |             ^^^^^^
  help: did you mean `circle`?";
    assert_eq!(
        error("image\r\npoint(1,1);\tcricle(1,1,1) # é").to_string(),
        expected
    );
}

#[test]
fn a_shape_that_cannot_be_used_is_never_skipped() {
    for (text, column, cause) in [
        ("rectangle(2,2,8)", 1, "has 3 numbers"),
        ("circle(10,10)", 1, "x, y and a radius"),
        ("polygon(1,1,2,2)", 1, "three or more vertices"),
        ("polygon(1,1,2,2,3,3,4)", 1, "has 7 numbers"),
        ("point(1,1,3)", 1, "has 3 numbers"),
        ("field(1,1)", 1, "no numbers"),
        ("circle(10,10,-1)", 14, "negative"),
        ("circle(10,10,nan)", 14, "expected a number"),
        ("circle(10,10,1e999)", 14, "too large"),
        ("circle(10,,10,1)", 11, "expected a number"),
        ("circle(10,10-1)", 13, "expected `,` or `)`"),
        ("circle(10,10,1\ncircle(1,1,1)", 15, "the end of the line"),
        ("circle(10,10,1km)", 15, "unknown unit"),
        ("circle(10,5,10,5,2,5)", 16, "less than the one before"),
        ("circle(1.2.3,1,1)", 8, "decimal point"),
        ("annulus(1,1,1,2,n=0)", 19, "whole number"),
        ("polygon(1,1,2,2,3,1,n=2)", 23, "`n=`"),
        ("fk5;circle(100,100,1)", 16, "latitude"),
        ("fk5;circle(202:00:00,1:00:00,1)", 12, "24 hours"),
        ("circle(10:00:00,20,1)", 17, "frame of the first"),
        ("box(1,1,1,1,3')", 13, "an angle"),
        ("fk5;box(1p,1p,1p,1p,30)", 5, "two frames"),
        ("image;circle(1,1,1)-box(1,1,1,1)", 20, "--dialect ciao"),
        ("circle(1,1,1) color=red", 15, "`#` before properties"),
        ("circle(1,1,1) &", 16, "expected a shape"),
        ("(circle(1,1,1)", 15, "or `)`"),
        ("circle(1,1,1))", 14, "found `)`"),
        ("field & text(1,1)", 9, "no area"),
        ("circle(1,1,1) # include=maybe", 25, "0 or 1"),
        ("circle(1,1,1) # text={a; circle(2,2,2)", 22, "not closed"),
        ("-point(1,1) | point(2,2)", 13, "leading `-`"),
        ("-point(1,1)-point(2,2)", 23, "leading `-`"),
        ("pie(1,1,2,6,10,90)", 1, "--dialect"),
        ("tile 0", 6, "numbered"),
        ("wcs0;fk5", 1, "template"),
        ("10 20", 1, "point 5 7"),
        ("@no-such-file.reg", 1, "cannot read"),
    ] {
        let shown = error(text).to_string();
        let place = format!("a.reg: line 1, column {column}: ");
        assert!(
            shown.starts_with(&place) && shown.contains(cause),
            "{text}\n{shown}"
        );
    }
}

#[test]
fn limits_are_named_before_anything_large_is_built() {
    for (text, limit) in [
        ("(".repeat(100_000), "256"),
        ("!(".repeat(257) + "field" + &")".repeat(257), "256"),
        (format!("global {}", "tag=a ".repeat(600)), "1024 bytes"),
        ("annulus(1,1,1,2,n=1e15)".into(), "10 million"),
        ("panda(1,1,0,90,1000000,1,2,11)".into(), "10 million"),
    ] {
        let error = error(&text);
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.to_string().contains(limit), "{error}");
    }
}

#[test]
fn a_huge_line_and_control_characters_are_shown_safely() {
    let many = "point(1,1);".repeat(20_000);
    let text = format!("{many}\x1b[2J\u{202e}{}\x07{many}", "é".repeat(9_000));
    let shown = error(&text).to_string();
    assert!(
        shown.contains("column 220001") && shown.len() < 600,
        "{shown}"
    );
    assert!(!shown.contains(['\x1b', '\x07', '\u{202e}']));
    assert!(error(&"é".repeat(9_000)).to_string().len() < 600);
}
