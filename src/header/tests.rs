use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

fn header(lines: &[&str]) -> Header {
    lines.iter().map(Card::from_line).collect()
}

#[test]
fn values_follow_the_fits_standard() {
    let header = header(&[
        "OBSERVER= 'O''Hara / Jones  ' / who",
        "CDELT1  =            -1.25D-03 / step",
        "EXTEND  =                    T",
        "LONG    = 'first &'",
        "CONTINUE  'second'",
        "EMPTY   =                      / no value",
    ]);
    assert_eq!(header.text("OBSERVER").unwrap(), "O'Hara / Jones");
    assert_eq!(header.real("CDELT1"), Some(-0.00125));
    assert_eq!(header.logical("EXTEND"), Some(true));
    assert_eq!(header.text("LONG").unwrap(), "first second");
    assert_eq!(header.value("EMPTY"), None);
}

#[test]
fn untidy_values_are_understood() {
    let header = header(&["equinox = '2000.0'", "NAXIS=2.0", "RADESYS = FK5"]);
    assert_eq!(header.real("EQUINOX"), Some(2000.0));
    assert_eq!(header.integer("NAXIS"), Some(2));
    assert!(header.text_is("RADESYS", "fk5"));
}

#[test]
fn a_change_keeps_the_place_and_the_comment() {
    let mut header = header(&["NAXIS2  =                   10 / rows", "PCOUNT  = 0"]);
    header.set("NAXIS2", 7);
    assert_eq!(
        header.cards()[0].line(),
        "NAXIS2  =                    7 / rows"
    );
}

#[test]
fn text_cannot_break_out_of_its_card() {
    let mut header = Header::default();
    header.set("OBJECT", "é'\nEND");
    assert_eq!(header.cards()[0].line(), r"OBJECT  = '\u{e9}''\nEND'");
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn values_survive_writing(text in "[!-~]([ -~]{0,200}[!-~])?", real in any::<f64>()) {
        let mut header = Header::default();
        header.set("TEXT", text.as_str());
        header.set("REAL", real);
        prop_assert_eq!(header.text("TEXT"), Some(text));
        prop_assert_eq!(header.real("REAL"), Some(real));
    }
}
