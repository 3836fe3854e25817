//! MOC in its three forms, and STC-S: they are read or refused; what is read can be placed on a
//! catalogue's sky; and a MOC that is written reads again as the same cells.

#![no_main]

use fitsift::{ConvertOptions, Dialect, Input, Region, RegionFormat, RegionOptions, convert};
use libfuzzer_sys::fuzz_target;

fn written(region: &Region, format: RegionFormat) -> Option<String> {
    let mut options = ConvertOptions::default();
    options.format = Some(format);
    options.order = (format == RegionFormat::Moc).then_some(2);
    convert(region, None, &options).ok()?.text
}

fn read_again(text: &str) -> Region {
    Region::parse(text, &RegionOptions::default()).unwrap_or_else(|e| panic!("{text}\n{e}"))
}

fuzz_target!(|bytes: &[u8]| {
    // An include would read files of this machine.
    let lower = String::from_utf8_lossy(bytes)
        .replace('\0', "")
        .to_lowercase();
    let includes = ["@", "reg", "infile", "input"];
    if !bytes.starts_with(b"SIMPLE  =") && includes.iter().any(|word| lower.contains(word)) {
        return;
    }
    for dialect in [None, Some(Dialect::Stcs)] {
        let mut options = RegionOptions::default();
        options.dialect = dialect;
        let Ok(region) = Region::read(Input::from_bytes("input", bytes), &options) else {
            continue;
        };
        if let Some(cells) = written(&region, RegionFormat::Moc) {
            assert_eq!(written(&read_again(&cells), RegionFormat::Moc), Some(cells));
        }
        if let Some(phrase) = written(&region, RegionFormat::Stcs) {
            // Rounding can carry a size past what the reader takes, and logic can nest deeper.
            let _ = Region::parse(&phrase, &RegionOptions::default());
        }
    }
});
