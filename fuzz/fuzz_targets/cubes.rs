//! LaGriT decks and CRTF: they are read or refused; the rows of what is read agree with its point
//! test; and CRTF that is written reads again.

#![no_main]

use fitsift::{
    CheckOptions, ConvertOptions, Dialect, Grid, Region, RegionFormat, RegionOptions, Selection,
    check, convert,
};
use libfuzzer_sys::fuzz_target;

const AXES: [u64; 3] = [6, 5, 3];

fn written(region: &Region) -> Option<String> {
    let mut options = ConvertOptions::default();
    options.format = Some(RegionFormat::Crtf);
    convert(region, None, &options).ok()?.text
}

fn compare_rows_with_points(selection: &Selection) {
    for y in 1..=AXES[1] {
        let spans = selection.row(y);
        for x in 1..=AXES[0] {
            let is_in_row = spans.iter().any(|span| span.contains(&x));
            assert_eq!(is_in_row, selection.contains(x as f64, y as f64));
        }
    }
}

fuzz_target!(|text: &str| {
    // An include would read files of this machine.
    let lower = text.to_lowercase();
    if lower.contains("infile") || lower.contains("input") {
        return;
    }
    for dialect in [Dialect::Lagrit, Dialect::Crtf] {
        let mut options = RegionOptions::default();
        options.dialect = Some(dialect);
        let Ok(region) = Region::parse(text, &options) else {
            continue;
        };
        if let Ok(selection) = Selection::new(&region, &Grid::with_size(&AXES)) {
            compare_rows_with_points(&selection);
        }
        let mut checking = CheckOptions::default();
        checking.size = Some(AXES.into());
        checking.partition = true;
        let _ = check(&region, &checking);
        if let Some(first) = written(&region) {
            Region::parse(&first, &options).unwrap_or_else(|error| panic!("{first}\n{error}"));
        }
    }
});
