//! DS9, Funtools and CIAO text in any encoding: it is read or refused; the rows of what is read
//! agree with its point test; and it can be written in a form that reads again.

#![no_main]

use std::sync::LazyLock;

use fitsift::{ConvertOptions, Grid, Region, RegionFormat, RegionOptions, Selection, convert};
use libfuzzer_sys::fuzz_target;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

/// A few digits can ask for millions of rings, which is allowed but slow.
fn may_be_huge(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes).to_lowercase();
    let is_large = |next: &[u8]| {
        next[0].is_ascii_digit() && next[1] == b'e' || next.iter().all(u8::is_ascii_digit)
    };
    (text.contains("n=") || text.contains("pa")) && text.as_bytes().windows(3).any(is_large)
}

fn written(region: &Region, format: RegionFormat) -> Option<String> {
    let mut options = ConvertOptions::default();
    options.format = Some(format);
    convert(region, None, &options).ok()?.text
}

fuzz_target!(|bytes: &[u8]| {
    // With no slash, an include cannot leave the folder.
    if bytes.contains(&b'/') || may_be_huge(bytes) {
        return;
    }
    let path = FOLDER.path().join("a");
    std::fs::write(&path, bytes).unwrap();
    let options = RegionOptions::default();
    let region = match Region::read(&path, &options) {
        Ok(region) => region,
        Err(error) => {
            let shown = error.to_string();
            assert!(!shown.contains(|next: char| next.is_control() && next != '\n'));
            return;
        }
    };
    if let Ok(selection) = Selection::new(&region, &Grid::with_size(&[9, 5])) {
        for y in 1..=5 {
            let inside = (1..=9).filter(|x| selection.contains(*x as f64, y as f64));
            assert!(selection.row(y).into_iter().flatten().eq(inside), "row {y}");
        }
    }
    for format in [
        RegionFormat::Json,
        RegionFormat::Funtools,
        RegionFormat::Ds9,
        RegionFormat::Ciao,
    ] {
        if let Some(text) = written(&region, format) {
            let again =
                Region::parse(&text, &options).unwrap_or_else(|error| panic!("{text}\n{error}"));
            if format == RegionFormat::Json {
                assert_eq!(written(&again, format), Some(text));
            }
        }
    }
});
