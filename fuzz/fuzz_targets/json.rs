//! JSON: it is read or refused, and what is read can be placed, and written back the same.

#![no_main]

use fitsift::{ConvertOptions, Grid, Region, RegionFormat, RegionOptions, Selection, convert};
use libfuzzer_sys::fuzz_target;

fn written(region: &Region, format: RegionFormat) -> Option<String> {
    let mut options = ConvertOptions::default();
    options.format = Some(format);
    convert(region, None, &options).ok()?.text
}

fuzz_target!(|text: &str| {
    let options = RegionOptions::default();
    // Other JSON may be a MOC, which `footprints` has, and which may have comments.
    let is_ours = |line: &str| {
        line.split('#')
            .next()
            .is_some_and(|it| it.contains("fitsift-region"))
    };
    if !text.starts_with('{') || !text.lines().any(is_ours) {
        return;
    }
    let Ok(region) = Region::parse(text, &options) else {
        return;
    };
    let first = written(&region, RegionFormat::Json).unwrap();
    let again = Region::parse(&first, &options).unwrap();
    assert_eq!(written(&again, RegionFormat::Json), Some(first));
    if let Some(text) = written(&region, RegionFormat::Funtools) {
        Region::parse(&text, &options).unwrap_or_else(|error| panic!("{text}\n{error}"));
    }
    if let Ok(selection) = Selection::new(&region, &Grid::with_size(&[20, 20])) {
        selection.row(10);
    }
});
