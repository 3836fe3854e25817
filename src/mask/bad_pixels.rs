//! The forms that a set of bad pixels takes before it meets the data.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use crate::error::Result;

use super::codec::push_run;
use super::{Line, Mask, Rows, row_count};

/// Pixels that are never selected.
#[derive(Clone, Debug)]
pub(crate) enum BadPixels {
    /// The name `EMPTY`.
    None,
    /// The name `BPM`: the file that the data's keyword of that name gives.
    Keyword,
    /// Every mask of a file, to be paired with the HDUs that are filtered.
    Masks(Vec<Mask>),
    /// A text list, which takes its size from the data.
    List { file: PathBuf, boxes: Vec<PixelBox> },
}

/// A rectangle of pixels, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PixelBox {
    pub columns: Range<u64>,
    pub rows: Range<u64>,
}

impl Mask {
    /// A flat mask that is 1 in each box. Boxes may overlap, and are cut at the mask's edges.
    pub(crate) fn from_boxes([width, height]: [u64; 2], boxes: &[PixelBox]) -> Result<Self> {
        row_count(&[width, height])?;
        let mut corners = Vec::with_capacity(4 * boxes.len());
        for PixelBox { columns, rows } in boxes {
            for (row, change) in [(rows.start, 1), (rows.end, -1)] {
                corners.push((row.min(height), columns.start.min(width), change));
                corners.push((row.min(height), columns.end.min(width), -change));
            }
        }
        corners.sort_unstable();
        // By how much the number of boxes over the current row changes at each column.
        let mut steps = BTreeMap::<u64, i64>::new();
        let (mut rows, mut line) = (Rows::default(), Line::default());
        for on_row in corners.chunk_by(|a, b| a.0 == b.0) {
            rows.push(line, on_row[0].0 - rows.len());
            for (_, column, change) in on_row {
                let step = steps.remove(column).unwrap_or(0) + change;
                steps.extend((step != 0).then_some((*column, step)));
            }
            line = covered(&steps);
        }
        rows.push(line, height - rows.len());
        Ok(Self::of_rows(&[width, height], rows))
    }
}

fn covered(steps: &BTreeMap<u64, i64>) -> Line {
    let (mut runs, mut from, mut boxes) = (Vec::new(), 0, 0);
    for (column, step) in steps {
        push_run(&mut runs, from, *column as usize, u32::from(boxes > 0));
        (from, boxes) = (*column as usize, boxes + step);
    }
    Line::new(&runs)
}
