//! From the bytes of a file, however it was saved, to text with plain line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::notice::Notice;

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
    if let Some(zero) = memchr::memchr(0, text.as_bytes()) {
        let line = memchr::memchr_iter(b'\n', &text.as_bytes()[..zero]).count() + 1;
        return Err(not_text().with_help(format!("if it is text, line {line} holds a NUL byte")));
    }
    if text.is_empty() && bytes.contains(&0) {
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

/// What is not UTF-8 is taken as Windows' Latin-1, so that one stray byte spoils no other label.
fn eight_bit(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text.into()
}

/// A note that `decode` had to guess a code page. Only labels can suffer from a wrong guess.
pub(crate) fn encoding_notice(bytes: &[u8]) -> Option<Notice> {
    let is_wide = bytes.starts_with(b"\xff\xfe")
        || bytes.starts_with(b"\xfe\xff")
        || bytes.iter().take(2).any(|byte| *byte == 0);
    let valid = str::from_utf8(bytes)
        .err()
        .filter(|_| !is_wide)?
        .valid_up_to();
    let line = memchr::memchr_iter(b'\n', &bytes[..valid]).count() + 1;
    let message = format!(
        "line {line} of the region is not UTF-8, and was read as Latin-1; \
         if its labels look wrong, save the file as UTF-8"
    );
    Some(Notice::note("latin-1", message))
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
