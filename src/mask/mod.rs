//! Run-length masks and raster operations.

mod bad_pixels;
pub(crate) mod codec;
mod combine;
mod operation;
mod query;
mod rows;
mod sample;
mod source;
#[cfg(test)]
mod tests;
pub(crate) mod trace;

use std::fmt::Display;

use crate::error::{Error, Result};
use crate::header::Header;
use crate::notice::Notice;
use crate::progress::Progress;

pub(crate) use bad_pixels::{BadPixels, PixelBox};
pub use combine::RasterOptions;
pub use operation::RasterOp;
pub use query::{MaskSummary, Segment};
pub(crate) use rows::{Band, Line, Rows};
pub(crate) use source::MaskSource;

pub(crate) const MAX_AXES: usize = 7;

/// The most pixels in a row, and the most rows: both file formats count them in 32 signed bits.
const MAX_LENGTH: u64 = i32::MAX as u64;

/// An image of whole numbers, stored as runs, with the header cards that place it.
///
/// Memory and time grow with the number of runs, not of pixels. Rows and columns count from 0
/// here, and rows run on through the planes of a cube.
///
/// ```
/// let mask = fitsift::Mask::from_pixels(&[4, 2], &[0, 0, 0, 0, 0, 5, 5, 0])?;
/// assert!(mask.is_row_empty(0));
/// assert_eq!(mask.ranges(1)[0].columns, 1..3);
/// assert_eq!(mask.summary().sum, 10);
/// # Ok::<(), fitsift::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mask {
    axes: Vec<u64>,
    pub(crate) rows: Rows,
    pub(crate) depth: u32,
    pub(crate) title: String,
    /// The cards that describe the pixels, such as the WCS; none that describe their storage.
    pub(crate) header: Header,
    pub(crate) source: Option<MaskSource>,
    pub(crate) notices: Vec<Notice>,
}

impl Mask {
    /// The most bits that a value can have.
    pub const MAX_DEPTH: u32 = 27;

    /// The largest value that a pixel can have.
    pub const MAX_VALUE: u32 = (1 << Self::MAX_DEPTH) - 1;

    /// A mask of zeros with one to seven axes, the width first.
    pub fn new(axes: &[u64]) -> Result<Self> {
        let mut rows = Rows::default();
        rows.push(Line::default(), row_count(axes)?);
        Ok(Self::of_rows(axes, rows))
    }

    /// A mask with the given values, the first axis varying fastest.
    pub fn from_pixels(axes: &[u64], pixels: &[u32]) -> Result<Self> {
        let (count, width) = (row_count(axes)?, axes[0] as usize);
        if count * axes[0] != pixels.len() as u64 {
            let (size, given) = (describe_size(axes), pixels.len());
            return Err(Error::usage(format!(
                "{given} values do not fill a mask of {size}"
            )));
        }
        let fill = |(): &mut (), row: u64, runs: &mut Vec<_>| {
            for (x, value) in pixels[row as usize * width..][..width].iter().enumerate() {
                codec::push_run(runs, x, x + 1, checked_value(*value)?);
            }
            Ok(1)
        };
        Ok(Self::of_rows(
            axes,
            Rows::build(count, &Progress::default(), || (), fill)?,
        ))
    }

    /// A mask that is zero but for `segments`, which come in the order of storage.
    pub fn from_segments(
        axes: &[u64],
        segments: impl IntoIterator<Item = Segment>,
    ) -> Result<Self> {
        let count = row_count(axes)?;
        let (mut rows, mut runs, mut column) = (Rows::default(), Vec::new(), 0);
        for segment in segments {
            let Segment {
                row,
                columns,
                value,
            } = segment;
            let in_order = (row, columns.start) >= (rows.len(), column);
            if !in_order || row >= count || columns.end as u64 > axes[0] {
                return Err(Error::usage(format!(
                    "the segment {columns:?} of row {row} is out of order, or outside the mask"
                )));
            }
            if row > rows.len() {
                rows.push(Line::new(&std::mem::take(&mut runs)), 1);
                rows.push(Line::default(), row - rows.len());
            }
            codec::push_run(&mut runs, columns.start, columns.end, checked_value(value)?);
            column = columns.end.max(columns.start);
        }
        rows.push(Line::new(&runs), 1);
        rows.push(Line::default(), count - rows.len());
        Ok(Self::of_rows(axes, rows))
    }

    /// `axes` have passed [`row_count`], and `rows` fill them.
    pub(crate) fn of_rows(axes: &[u64], rows: Rows) -> Self {
        debug_assert_eq!(rows.len(), axes[1..].iter().product::<u64>());
        Self {
            axes: axes.into(),
            rows,
            depth: Self::MAX_DEPTH,
            title: String::new(),
            header: Header::default(),
            source: None,
            notices: Vec::new(),
        }
    }

    /// The lengths of the axes, the width first.
    pub fn axes(&self) -> &[u64] {
        &self.axes
    }

    /// The number of pixels in a row.
    pub fn width(&self) -> usize {
        self.axes[0] as usize
    }

    /// The number of rows in all planes.
    pub fn row_count(&self) -> u64 {
        self.rows.len()
    }

    /// The number of rows in one plane.
    pub(crate) fn height(&self) -> u64 {
        self.axes.get(1).copied().unwrap_or(1)
    }

    pub(crate) fn planes(&self) -> u64 {
        self.row_count() / self.height()
    }

    /// The number of bits that a value may have: 27, unless it was set lower.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// Sets the depth, from 1 to 27. It is an error if a value does not fit.
    pub fn set_depth(&mut self, depth: u32) -> Result<()> {
        let (most, found) = (largest_value(depth)?, self.summary().max);
        if found > most {
            return Err(Error::limit(format!(
                "the mask holds {found}, but a depth of {depth} allows at most {most}"
            )));
        }
        self.depth = depth;
        Ok(())
    }

    /// The title of a `.pl` file, which in FITS is OBJECT.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Sets the title.
    pub fn set_title(&mut self, title: impl Into<String>) {
        self.title = title.into();
    }

    /// What was unusual in the file that the mask was read from. Show these to the user.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }
}

/// Masks are equal when they have the same axes and values.
impl PartialEq for Mask {
    fn eq(&self, other: &Self) -> bool {
        self.axes == other.axes && self.rows == other.rows
    }
}

impl Eq for Mask {}

/// The number of rows in a mask with these axes, if there can be one.
pub(crate) fn row_count(axes: &[u64]) -> Result<u64> {
    if !(1..=MAX_AXES).contains(&axes.len()) {
        let count = axes.len();
        return Err(Error::limit(format!(
            "a mask has 1 to {MAX_AXES} axes, not {count}"
        )));
    }
    let size = describe_size(axes);
    if axes.contains(&0) {
        return Err(Error::invalid(format!("a mask of {size} has no pixels")));
    }
    let rows = axes[1..]
        .iter()
        .fold(1u64, |n, axis| n.saturating_mul(*axis));
    if axes[0].max(rows) > MAX_LENGTH {
        return Err(Error::limit(format!(
            "a mask of {size} is too large: the limit is {MAX_LENGTH} columns, and as many rows"
        )));
    }
    Ok(rows)
}

/// The value with all of `depth` bits set.
pub(crate) fn largest_value(depth: u32) -> Result<u32> {
    match depth {
        1..=Mask::MAX_DEPTH => Ok((1 << depth) - 1),
        _ => Err(Error::usage(format!(
            "a mask's depth is from 1 to {} bits, not {depth}",
            Mask::MAX_DEPTH
        ))),
    }
}

/// The least depth that holds `value`.
pub(crate) fn depth_of(value: u32) -> u32 {
    value.max(1).ilog2() + 1
}

pub(crate) fn checked_value(value: u32) -> Result<u32> {
    match value {
        0..=Mask::MAX_VALUE => Ok(value),
        _ => Err(out_of_range(value)),
    }
}

pub(crate) fn out_of_range(value: impl Display) -> Error {
    Error::limit(format!(
        "{value} cannot be a mask value: those are whole numbers from 0 to {} (2^27 - 1)",
        Mask::MAX_VALUE
    ))
}

/// Axes as in "512 x 512".
pub(crate) fn describe_size(axes: &[u64]) -> String {
    let lengths: Vec<String> = axes.iter().map(u64::to_string).collect();
    lengths.join(" x ")
}
