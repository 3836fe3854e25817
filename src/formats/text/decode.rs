//! From the bytes of a file, however it was saved, to text with plain line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// The most bytes of text in one region, included files and all.
pub(crate) const MAX_TEXT_BYTES: usize = 512 << 20;

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Latin-1.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    if bytes.len() > MAX_TEXT_BYTES {
        return Err(too_much_text());
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, UTF_16LE)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, UTF_16BE)?,
        _ => eight_bit(bytes),
    };
    // DOS ends a file with Ctrl-Z, and some programs pad one with zeros.
    let text = text.trim_end_matches(['\0', '\x1a']);
    if memchr::memchr(0, text.as_bytes()).is_some() || (text.is_empty() && bytes.contains(&0)) {
        return Err(not_text());
    }
    Ok(tidy(text).into_owned())
}

/// Drops a byte-order mark, and makes every line end a line feed.
pub(crate) fn tidy(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}');
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"))
}

pub(super) fn too_much_text() -> Error {
    Error::limit("region text is limited to 512 MiB")
}

fn not_text() -> Error {
    Error::invalid("this is binary data, and neither region text, a REGION table nor a mask")
}

/// Only labels and typographic signs can hold bytes above 127, so the code page moves no shape.
fn eight_bit(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    UTF_8
        .decode_without_bom_handling_and_without_replacement(bytes)
        .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0)
}

fn utf16<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Result<Cow<'a, str>> {
    encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .ok_or_else(|| Error::invalid("this starts as UTF-16 text, but is damaged or is not text"))
}

fn utf32(bytes: &[u8], code: fn([u8; 4]) -> u32) -> Result<Cow<'static, str>> {
    let (units, []) = bytes.as_chunks() else {
        return Err(not_text());
    };
    let characters = units.iter().map(|unit| char::from_u32(code(*unit)));
    let text: Option<String> = characters.collect();
    text.map(Cow::Owned).ok_or_else(not_text)
}
