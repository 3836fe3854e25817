//! The 32-bit ones' complement sums of CHECKSUM and DATASUM.

use std::iter::Sum;
use std::ops::{Add, AddAssign};

use crate::header::Header;

/// The sum of some bytes of an HDU. Sums of separate pieces add up, in any order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Checksum(u32);

/// 16-bit lanes that are summed side by side.
const LANES: usize = 32;

/// How many bytes a 16-bit lane can add without overflow.
const LANE_ROOM: usize = 256;

impl Checksum {
    /// The sum of `bytes` that start on a four-byte boundary; see [`Self::at`] for others.
    pub(crate) fn of(bytes: &[u8]) -> Self {
        let (groups, rest) = bytes.as_chunks::<{ 2 * LANES }>();
        // The total of the bytes at each of the four places in a word.
        let mut places = [0u64; 4];
        for run in groups.chunks(LANE_ROOM) {
            let (pairs, seconds) = lane_sums(run);
            for lane in 0..LANES {
                let firsts = pairs[lane].wrapping_sub(seconds[lane] << 8);
                places[2 * lane % 4] += u64::from(firsts);
                places[2 * lane % 4 + 1] += u64::from(seconds[lane]);
            }
        }
        for (index, byte) in rest.iter().enumerate() {
            places[index % 4] += u64::from(*byte);
        }
        (0..4)
            .map(|place| Self::folded(places[place]).at(place as u64 + 1))
            .sum()
    }

    /// What the same bytes add when they start `offset` bytes into the data.
    pub(crate) fn at(self, offset: u64) -> Self {
        Self(self.0.rotate_right(8 * (offset % 4) as u32))
    }

    fn folded(mut total: u64) -> Self {
        while total >> 32 != 0 {
            total = (total & 0xffff_ffff) + (total >> 32);
        }
        Self(total as u32)
    }

    /// The 16 characters that, in place of zeros, bring this sum to all ones.
    fn complement_text(self) -> String {
        let is_punctuation = |code: u8| matches!(code, 0x3a..=0x40 | 0x5b..=0x60);
        let mut text = [0; 16];
        for (place, byte) in (!self.0).to_be_bytes().into_iter().enumerate() {
            let mut codes = [b'0' + byte / 4; 4];
            codes[0] += byte % 4;
            for pair in codes.as_chunks_mut::<2>().0 {
                while pair.iter().any(|code| is_punctuation(*code)) {
                    *pair = [pair[0] + 1, pair[1] - 1];
                }
            }
            for (word, code) in codes.into_iter().enumerate() {
                // The string starts one byte before a word boundary.
                text[(4 * word + place + 1) % 16] = code;
            }
        }
        text.into_iter().map(char::from).collect()
    }
}

/// For each lane, the wrapping sum of its byte pairs and the sum of their second bytes. This needs
/// no byte swap and no widening, so it vectorises well on every processor.
#[inline(never)]
fn lane_sums(run: &[[u8; 2 * LANES]]) -> ([u16; LANES], [u16; LANES]) {
    let mut pairs = [0u16; LANES];
    let mut seconds = [0u16; LANES];
    for group in run {
        let group = group.as_chunks::<2>().0;
        for lane in 0..LANES {
            let pair = u16::from_le_bytes(group[lane]);
            pairs[lane] = pairs[lane].wrapping_add(pair);
            seconds[lane] += pair >> 8;
        }
    }
    (pairs, seconds)
}

impl Add for Checksum {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::folded(u64::from(self.0) + u64::from(other.0))
    }
}

impl AddAssign for Checksum {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Checksum {
    fn sum<I: Iterator<Item = Self>>(sums: I) -> Self {
        sums.fold(Self::default(), Add::add)
    }
}

pub(crate) fn has_checksums(header: &Header) -> bool {
    header.contains("CHECKSUM") || header.contains("DATASUM")
}

/// Adds whichever of the two cards is missing, for [`update_checksums`] to fill in.
pub(crate) fn add_checksums(header: &mut Header) {
    for keyword in ["CHECKSUM", "DATASUM"] {
        if !header.contains(keyword) {
            header.set(keyword, "");
        }
    }
}

/// Makes true whichever of the two cards the header has, and leaves one alone that is true already.
/// `data` includes the padding.
pub(crate) fn update_checksums(header: &mut Header, data: Checksum) {
    let datasum = data.0.to_string();
    if header.contains("DATASUM") && !header.text_is("DATASUM", &datasum) {
        header.set_commented("DATASUM", datasum, "data unit checksum");
    }
    let whole = |header: &Header| Checksum::of(&header.to_bytes()) + data;
    if header.contains("CHECKSUM") && whole(header) != Checksum(u32::MAX) {
        header.set_commented("CHECKSUM", "0".repeat(16), "HDU checksum");
        header.set_commented("CHECKSUM", whole(header).complement_text(), "HDU checksum");
    }
}
