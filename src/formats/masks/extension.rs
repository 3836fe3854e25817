//! A mask as a FITS extension: an image in PLIO_1 tiles of one row each.

use crate::error::{Error, Result};
use crate::header::Header;
use crate::mask::{Mask, codec};

/// A list's length in words and its offset in bytes, in 32 bits each.
const DESCRIPTOR_BYTES: usize = 8;

/// The header and the unpadded data of the extension, in the one layout that IRAF, CFITSIO and
/// astropy all read.
pub(crate) fn extension(mask: &Mask, name: &str, extver: i64) -> Result<(Header, Vec<u8>)> {
    let table_bytes = mask.row_count() as usize * DESCRIPTOR_BYTES;
    if table_bytes > i32::MAX as usize {
        return Err(too_large());
    }
    let mut data = vec![0; table_bytes];
    let (mut longest, mut empty) = (0, None);
    for band in mask.rows.bands() {
        let descriptor = match empty {
            Some(descriptor) if band.line.is_empty() => descriptor,
            _ => {
                let words = band.line.instructions(mask.width());
                let length = codec::HEADER_WORDS + words.len();
                let descriptor = [length, data.len() - table_bytes];
                codec::put_words(&codec::header(length, None), &mut data);
                codec::put_words(&words, &mut data);
                longest = longest.max(length);
                descriptor.map(|part| (part as u32).to_be_bytes())
            }
        };
        if data.len() > i32::MAX as usize {
            return Err(too_large());
        }
        if band.line.is_empty() {
            empty = Some(descriptor);
        }
        let (slots, _) = data.as_chunks_mut::<DESCRIPTOR_BYTES>();
        for slot in &mut slots[band.rows.start as usize..band.rows.end as usize] {
            slot.copy_from_slice(descriptor.as_flattened());
        }
    }
    let mut header = structure(mask, data.len() - table_bytes, longest);
    header.set("EXTNAME", name);
    header.set("EXTVER", extver);
    mask.describe_in(&mut header);
    Ok((header, data))
}

fn structure(mask: &Mask, heap_bytes: usize, longest: usize) -> Header {
    let mut header = Header::default();
    header.set("XTENSION", "BINTABLE");
    header.set("BITPIX", 8);
    header.set("NAXIS", 2);
    header.set("NAXIS1", DESCRIPTOR_BYTES);
    header.set("NAXIS2", mask.row_count());
    // IRAF takes a heap that is much larger than its lists for one with offsets in words, and
    // sizes its row buffer from TFORM1. So both must be exact.
    header.set("PCOUNT", heap_bytes);
    header.set("GCOUNT", 1);
    header.set("TFIELDS", 1);
    header.set("TTYPE1", "COMPRESSED_DATA");
    header.set("TFORM1", format!("1PI({longest})"));
    header.set_commented("ZIMAGE", true, "this table holds a compressed image");
    header.set_commented("ZCMPTYPE", "PLIO_1", "IRAF line lists");
    header.set("ZBITPIX", 32);
    header.set("ZNAXIS", mask.axes().len());
    for (axis, length) in (1..).zip(mask.axes()) {
        header.set(&format!("ZNAXIS{axis}"), *length);
    }
    for (axis, length) in (1..).zip(mask.axes()) {
        header.set(&format!("ZTILE{axis}"), if axis == 1 { *length } else { 1 });
    }
    header.set("ZNAME1", "depth");
    header.set_commented("ZVAL1", mask.depth(), "bits in a value");
    header
}

fn too_large() -> Error {
    Error::limit("the mask is too large for a PLIO_1 extension, which holds at most 2 GiB")
}
