//! The description of a mask.

use std::collections::BTreeMap;

use serde::Serialize;

use super::InfoOptions;
use super::coordinates::SkyInfo;
use crate::mask::{Band, Mask};
use crate::notice::Notice;

/// What a mask holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MaskInfo {
    /// The lengths of its axes, the width first.
    pub axes: Vec<u64>,
    /// Its title, which may be empty.
    pub title: String,
    /// The number of bits that a value may have.
    pub depth: u32,
    /// The number of pixels that are not zero.
    pub nonzero: u64,
    /// Each value other than zero, in rising order, with its number of pixels.
    pub values: Vec<(u32, u64)>,
    /// Where it lies on the sky.
    pub sky: Option<SkyInfo>,
    /// Its rows, if either kind of list was asked for.
    pub rows: Vec<MaskRows>,
}

/// Neighbouring rows of a mask that are all alike.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MaskRows {
    /// The first of them, from 1, counted on through the planes of a cube.
    pub first: u64,
    /// The last of them.
    pub last: u64,
    /// IRAF's instructions, such as `Z5` for five zeros and `H3` for three high pixels.
    pub line_list: Option<Vec<String>>,
    /// For each run that is not zero: its first and last column, from 1, and its value.
    pub range_list: Option<Vec<(usize, usize, u32)>>,
}

impl MaskInfo {
    pub(super) fn of(mask: &Mask, options: &InfoOptions, notices: &mut Vec<Notice>) -> Self {
        notices.extend_from_slice(mask.notices());
        let mut values = BTreeMap::new();
        for band in mask.set_bands() {
            for run in band.line.runs() {
                *values.entry(run.value).or_insert(0) +=
                    (run.end - run.start) as u64 * band.height();
            }
        }
        let rows = |band: &Band| MaskRows {
            first: band.rows.start + 1,
            last: band.rows.end,
            line_list: (options.line_lists).then(|| spell(&mask.line_list(band.rows.start))),
            range_list: options.range_lists.then(|| {
                let runs = band.line.runs().into_iter();
                runs.map(|run| (run.start + 1, run.end, run.value))
                    .collect()
            }),
        };
        let bands = mask.rows.bands().iter();
        Self {
            axes: mask.axes().into(),
            title: mask.title().into(),
            depth: mask.depth(),
            nonzero: values.values().sum(),
            values: values.into_iter().collect(),
            sky: SkyInfo::of(&mask.grid(), notices),
            rows: (bands.filter(|_| options.line_lists || options.range_lists))
                .map(rows)
                .collect(),
        }
    }
}

/// Names each instruction as IRAF does. SH takes the rest of its value from the next word.
fn spell(words: &[u16]) -> Vec<String> {
    const NAMES: [&str; 8] = ["Z", "SH", "IH", "DH", "H", "P", "IS", "DS"];
    let mut words = words.iter().map(|word| u32::from(*word));
    let instructions = std::iter::from_fn(|| {
        let word = words.next()?;
        let name = NAMES[(word >> 12) as usize % NAMES.len()];
        let high = if name == "SH" { words.next()? } else { 0 };
        Some(format!("{name}{}", high << 12 | word & 0xfff))
    });
    instructions.collect()
}
