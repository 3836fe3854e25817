//! A mask as a FITS extension: an image in PLIO_1 tiles of one row each.

use crate::error::{Error, Result};
use crate::fits::{FitsFile, Hdu};
use crate::header::Header;
use crate::mask::{Mask, MaskSource, codec, describe_size, row_count};
use crate::notice::Notice;

use super::lists::Lists;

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

pub(super) fn is_plio(hdu: &Hdu) -> bool {
    hdu.header.text_is("XTENSION", "BINTABLE") && hdu.header.text_is("ZCMPTYPE", "PLIO_1")
}

/// Whether each row of the table is one line list, for one row of the mask.
pub(super) fn has_row_tiles(hdu: &Hdu) -> bool {
    let header = &hdu.header;
    let is_row_tile = |axis: usize| match header.integer(&format!("ZTILE{axis}")) {
        Some(length) if axis == 1 => Some(length) >= header.integer("ZNAXIS1"),
        length => length.is_none_or(|length| length == 1),
    };
    let form = header.text("TFORM1").unwrap_or("PI".into());
    let form = form.trim_start_matches('1');
    is_plio(hdu)
        && (1..=crate::mask::MAX_AXES).all(is_row_tile)
        && matches!(
            (hdu.axes.first(), form.get(..2)),
            (Some(8), Some("PI")) | (Some(16), Some("QI"))
        )
}

/// Reads an HDU that [`has_row_tiles`], without expanding it to pixels.
pub(super) fn read(file: &FitsFile, hdu: &Hdu, source: MaskSource) -> Result<Mask> {
    let header = &hdu.header;
    let axes = declared_axes(header)?;
    // IRAF gives the table as many axes as the mask has.
    let table_rows = hdu.axes[1..]
        .iter()
        .fold(1, |rows: u64, axis| rows.saturating_mul(*axis));
    if row_count(&axes)? != table_rows {
        return Err(Error::invalid(format!(
            "the mask is damaged: it declares a size of {}, but its table has {table_rows} rows",
            describe_size(&axes)
        )));
    }
    let mut data = vec![0; hdu.data_len as usize];
    file.source().read_at(hdu.data_offset, &mut data)?;
    let table_bytes = (table_rows * hdu.axes[0]) as usize;
    let heap_start = header.integer("THEAP").map_or(0, |start| start as usize);
    let heap = codec::words_of(data.get(heap_start.max(table_bytes)..).unwrap_or_default());

    let mut lists = Lists::new(&heap, axes[0] as usize);
    for (row, descriptor) in (1..).zip(data[..table_bytes].chunks(hdu.axes[0] as usize)) {
        let offset = word_offset(descriptor, heap.len());
        lists.push(
            offset.map_err(|error| error.at(format_args!("row {row}")))?,
            1,
        )?;
    }
    let depth = header
        .integer("ZVAL1")
        .filter(|_| header.text_is("ZNAME1", "depth"));
    let depth = depth.and_then(|depth| depth.try_into().ok());
    let mut mask = lists.finish(&axes, depth.unwrap_or(Mask::MAX_DEPTH), source)?;
    mask.notices.extend(ignored_scaling(header, &mask.label()));
    Ok(mask)
}

fn declared_axes(header: &Header) -> Result<Vec<u64>> {
    let count = |keyword: &str| {
        let value = header.integer(keyword).and_then(|n| u64::try_from(n).ok());
        value.ok_or_else(|| {
            Error::invalid(format!("the mask is damaged: it has no valid {keyword}"))
        })
    };
    (1..=count("ZNAXIS")?)
        .map(|axis| count(&format!("ZNAXIS{axis}")))
        .collect()
}

/// Where a descriptor's list starts in a heap of `heap_words`.
fn word_offset(descriptor: &[u8], heap_words: usize) -> Result<usize> {
    let number = |bytes: &[u8]| bytes.iter().fold(0, |n, byte| n << 8 | u64::from(*byte));
    let (length, offset) = descriptor.split_at(descriptor.len() / 2);
    let (length, offset) = (number(length), number(offset));
    if length == 0 || offset % 2 == 1 || length.saturating_add(offset / 2) > heap_words as u64 {
        return Err(Error::invalid(format!(
            "the mask is damaged: it points to {length} words at byte {offset} of a heap of {} bytes",
            2 * heap_words
        )));
    }
    Ok(offset as usize / 2)
}

/// Stored values are the mask's, as in IRAF. BZERO = 32768 needs no remark: CFITSIO stores
/// unsigned values unshifted, and IRAF copies the card from unsigned data.
fn ignored_scaling(header: &Header, name: &str) -> Option<Notice> {
    let shifts = header
        .real("BZERO")
        .is_some_and(|zero| zero != 0.0 && zero != 32768.0);
    (shifts || header.real("BSCALE").is_some_and(|scale| scale != 1.0)).then(|| {
        let message = format!("{name}: BSCALE and BZERO were ignored, and the stored values used");
        Notice::warning("mask-scaling-ignored", message)
    })
}
