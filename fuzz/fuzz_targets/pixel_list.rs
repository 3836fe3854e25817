//! `.pl` files: one is read or refused, and what is read can be written and read back the same.

#![no_main]

use fitsift::{Mask, MaskFormat};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let [given, copy] = ["given.pl", "copy.pl"].map(|name| folder.path().join(name));
    std::fs::write(&given, bytes).unwrap();
    let Ok(mask) = Mask::read(given) else {
        return;
    };
    mask.write(&copy, MaskFormat::PixelList).unwrap();
    assert_eq!(Mask::read(copy).unwrap(), mask);
});
