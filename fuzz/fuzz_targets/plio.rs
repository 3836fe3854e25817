//! PLIO_1 extensions: one is read or refused, and what is read can be written and read back the same.
//!
//! The input is the mask's width in two bytes, its height, the height of a tile, and then the
//! table and its heap. The header is made to fit, so that the time goes to the decoder.

#![no_main]

use fitsift::{Mask, MaskFormat};
use libfuzzer_sys::fuzz_target;

fn hdu(cards: &str, data: &[u8]) -> Vec<u8> {
    let card = |pair: &str| {
        let (keyword, value) = pair.split_once('=').unwrap();
        format!("{keyword:<8}= {value:<70}")
    };
    let header: String = cards.split(' ').map(card).collect();
    let mut bytes = format!("{:<2880}", header + "END").into_bytes();
    bytes.extend(data);
    bytes.resize(bytes.len().next_multiple_of(2880), 0);
    bytes
}

fuzz_target!(|bytes: &[u8]| {
    let [high, low, height, tile @ 1..=255, data @ ..] = bytes else {
        return;
    };
    let (width, rows) = (u16::from_be_bytes([*high, *low]), height.div_ceil(*tile));
    let Some(heap) = data.len().checked_sub(8 * usize::from(rows)) else {
        return;
    };
    let cards = format!(
        "XTENSION='BINTABLE' BITPIX=8 NAXIS=2 NAXIS1=8 NAXIS2={rows} PCOUNT={heap} GCOUNT=1 \
         TFIELDS=1 TTYPE1='COMPRESSED_DATA' TFORM1='1PI' ZIMAGE=T ZCMPTYPE='PLIO_1' ZBITPIX=32 \
         ZNAXIS=2 ZNAXIS1={width} ZNAXIS2={height} ZTILE1={width} ZTILE2={tile}"
    );
    let folder = tempfile::tempdir().unwrap();
    let [given, copy] = ["given.fits", "copy.fits"].map(|name| folder.path().join(name));
    let file = [hdu("SIMPLE=T BITPIX=8 NAXIS=0", &[]), hdu(&cards, data)];
    std::fs::write(&given, file.concat()).unwrap();
    let Ok(mask) = Mask::read(given) else {
        return;
    };
    mask.write(&copy, MaskFormat::Extension).unwrap();
    assert_eq!(Mask::read(copy).unwrap(), mask);
});
