//! IRAF's line list: one row of a mask as 16-bit instructions.
//!
//! An instruction has a three-bit opcode above a twelve-bit count. The decoder keeps a "high"
//! value, which starts each row at 1.

use crate::error::{Error, Result};
use crate::geometry::Run;

use super::Mask;

const ZEROS: u16 = 0x0000;
/// Takes the low twelve bits of the high value; the next word has the rest.
const SET_HIGH: u16 = 0x1000;
const RAISE: u16 = 0x2000;
const LOWER: u16 = 0x3000;
const HIGHS: u16 = 0x4000;
const ZEROS_THEN_PIXEL: u16 = 0x5000;
const RAISE_THEN_PIXEL: u16 = 0x6000;
const LOWER_THEN_PIXEL: u16 = 0x7000;

const MAX_COUNT: u16 = 0x0fff;
/// One less than fits, so that the last zeros can always take in the pixel that follows them.
pub(super) const MAX_ZEROS: u16 = MAX_COUNT - 1;

pub(crate) const HEADER_WORDS: usize = 7;
const OLD_HEADER_WORDS: usize = 3;
const VERSION: i16 = -100;
/// Lengths are split over two words of fifteen bits.
const LENGTH_BASE: usize = 1 << 15;

/// How the pixels of a list compare with the width of its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fit {
    Exact,
    /// The rest of the row was taken as zero, as IRAF does.
    Short,
    /// The excess was dropped, as IRAF does.
    Long,
    /// CFITSIO's encoder had overflowed on a lone pixel after 4095 zeros, which was undone.
    Repaired,
}

/// Big-endian bytes as words. An odd byte at the end is dropped.
pub(crate) fn words_of(bytes: &[u8]) -> Vec<u16> {
    let (pairs, _) = bytes.as_chunks();
    pairs.iter().map(|pair| u16::from_be_bytes(*pair)).collect()
}

pub(crate) fn put_words(words: &[u16], bytes: &mut Vec<u8>) {
    bytes.extend(words.iter().flat_map(|word| word.to_be_bytes()));
}

/// The header of a list of `length` words, itself included. `users` is the number of rows that
/// share the list, for one that IRAF may edit in place.
pub(crate) fn header(length: usize, users: Option<u16>) -> [u16; HEADER_WORDS] {
    let [low, high] = [length % LENGTH_BASE, length / LENGTH_BASE].map(|part| part as u16);
    let (size, version) = (HEADER_WORDS as u16, VERSION.cast_unsigned());
    match users {
        Some(users) => [users, size, version, low, high, low, high],
        None => [0, size, version, low, high, 0, 0],
    }
}

/// The instructions of the list that `words` begins with, under a header of either form.
pub(crate) fn instructions(words: &[u16]) -> Result<&[u16]> {
    let (start, length) = match *words {
        [_, _, length, ..] if length.cast_signed() > 0 => (OLD_HEADER_WORDS, usize::from(length)),
        [_, start, _, low, high, _, _, ..] if usize::from(start) >= HEADER_WORDS => (
            usize::from(start),
            usize::from(low) + LENGTH_BASE * usize::from(high),
        ),
        _ => return Err(Error::invalid("the line list has no valid header")),
    };
    words.get(start..length).ok_or_else(|| {
        Error::invalid(format!(
            "the line list declares {length} words, but has a header of {start} and room for {}",
            words.len()
        ))
    })
}

/// Replaces `runs` by those of a list from a file, header included, for a row of `width` pixels.
pub(crate) fn decode(list: &[u16], width: usize, runs: &mut Vec<Run>) -> Result<Fit> {
    let words = instructions(list)?;
    let length = decode_checked(words, width, false, runs)?;
    if length >= width {
        return Ok(if length == width {
            Fit::Exact
        } else {
            Fit::Long
        });
    }
    if words.contains(&RAISE_THEN_PIXEL) {
        let mut repaired = Vec::new();
        if decode_checked(words, width, true, &mut repaired)? == width {
            *runs = repaired;
            return Ok(Fit::Repaired);
        }
    }
    Ok(Fit::Short)
}

/// Returns the number of pixels that the instructions stand for.
fn decode_checked(words: &[u16], width: usize, repair: bool, runs: &mut Vec<Run>) -> Result<usize> {
    runs.clear();
    let mut stray = None;
    let length = walk(words, repair, |start, end, high| {
        match u32::try_from(high) {
            _ if start >= width => {}
            Ok(value) if value <= Mask::MAX_VALUE => push_run(runs, start, end.min(width), value),
            _ => stray = stray.or(Some((start, high))),
        }
    });
    match (length, stray) {
        (None, _) => Err(Error::invalid("the line list has an invalid instruction")),
        (_, Some((offset, value))) => {
            Err(super::out_of_range(value).at(format_args!("column {}", offset + 1)))
        }
        (Some(length), None) => Ok(length),
    }
}

/// Appends the runs of instructions that [`encode`] wrote.
pub(super) fn expand(words: &[u16], runs: &mut Vec<Run>) {
    walk(words, false, |start, end, high| {
        push_run(runs, start, end, high as u32);
    });
}

/// Runs the instructions, and reports each stretch of the high value. Gives the length of the
/// row, unless an instruction is invalid.
#[inline]
fn walk(words: &[u16], repair: bool, mut emit: impl FnMut(usize, usize, i64)) -> Option<usize> {
    let (mut at, mut high) = (0usize, 1i64);
    let mut words = words.iter().copied();
    while let Some(word) = words.next() {
        let count = usize::from(word & MAX_COUNT);
        let (zeros, highs) = match word & !MAX_COUNT {
            ZEROS => (count, 0),
            HIGHS => (0, count),
            ZEROS_THEN_PIXEL => (count.saturating_sub(1), count.min(1)),
            RAISE_THEN_PIXEL if repair && count == 0 => (usize::from(MAX_COUNT), 1),
            opcode @ (RAISE | RAISE_THEN_PIXEL) => {
                high += count as i64;
                (0, usize::from(opcode != RAISE))
            }
            opcode @ (LOWER | LOWER_THEN_PIXEL) => {
                high -= count as i64;
                (0, usize::from(opcode != LOWER))
            }
            SET_HIGH => {
                high = (i64::from(words.next()?) << 12) + count as i64;
                (0, 0)
            }
            _ => return None,
        };
        at = at.checked_add(zeros + highs)?;
        if highs > 0 {
            emit(at - highs, at, high);
        }
    }
    Some(at)
}

/// Appends a run that lies after the others, so that each stays as long as it can be.
#[inline]
pub(crate) fn push_run(runs: &mut Vec<Run>, start: usize, end: usize, value: u32) {
    match runs.last_mut() {
        _ if value == 0 || start >= end => {}
        Some(last) if last.end == start && last.value == value => last.end = end,
        _ => runs.push(Run { start, end, value }),
    }
}

/// Appends the instructions for ordered runs, with the choices that IRAF's encoder makes. The
/// zeros after the last run are left to [`encode_zeros`].
pub(crate) fn encode(runs: &[Run], words: &mut Vec<u16>) {
    let (mut at, mut high) = (0, 1);
    for run in runs {
        let (gap, length) = (run.start - at, run.end - run.start);
        let (step, rises) = (run.value.abs_diff(high), run.value > high);
        (at, high) = (run.end, run.value);
        if step > u32::from(MAX_COUNT) {
            words.extend([SET_HIGH | (high as u16 & MAX_COUNT), (high >> 12) as u16]);
        } else if step > 0 && (gap, length) == (0, 1) {
            let opcode = if rises {
                RAISE_THEN_PIXEL
            } else {
                LOWER_THEN_PIXEL
            };
            words.push(opcode | step as u16);
            continue;
        } else if step > 0 {
            words.push(if rises { RAISE } else { LOWER } | step as u16);
        }
        encode_zeros(gap, words);
        match words.last_mut() {
            Some(zeros) if gap > 0 && length == 1 => *zeros += ZEROS_THEN_PIXEL + 1,
            _ => repeat(HIGHS, length, MAX_COUNT, words),
        }
    }
}

pub(crate) fn encode_zeros(count: usize, words: &mut Vec<u16>) {
    repeat(ZEROS, count, MAX_ZEROS, words);
}

#[inline]
fn repeat(opcode: u16, mut count: usize, most: u16, words: &mut Vec<u16>) {
    while count > 0 {
        let part = count.min(usize::from(most));
        words.push(opcode | part as u16);
        count -= part;
    }
}
