//! Raster operations on whole masks, run by run.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::geometry::Run;
use crate::progress::Progress;

use super::codec::push_run;
use super::{Mask, RasterOp, Rows, checked_value, depth_of, describe_size, largest_value};

/// How [`Mask::combine`] applies its operation. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RasterOptions<'a> {
    /// What each non-zero pixel of the source counts as; by default, its own value.
    pub value: Option<u32>,
    /// The number of bits to work on. At 1, every non-zero value counts as 1; otherwise a value
    /// that does not fit is an error. By default, the fewest that hold every value, and no fewer
    /// than the destination's depth if that was set below 27.
    pub depth: Option<u32>,
    /// A mask of the destination's size. Only where it is non-zero does the destination change.
    pub stencil: Option<&'a Mask>,
    /// The destination's column and row, from 0, on which the source's first pixel lies. The
    /// destination then changes only under the source. By default the sizes must be the same.
    pub at: Option<[i64; 2]>,
}

impl Mask {
    /// This mask after a bitwise operation with `source`. A flat source or stencil applies to
    /// every plane of a cube.
    ///
    /// ```
    /// use fitsift::{Mask, RasterOp, RasterOptions};
    ///
    /// let flags = Mask::from_pixels(&[4], &[0, 1, 1, 0])?;
    /// let hot = Mask::from_pixels(&[4], &[0, 0, 1, 1])?;
    /// let mut options = RasterOptions::default();
    /// options.value = Some(4);
    /// let both = flags.combine(&hot, RasterOp::SRC | RasterOp::DST, &options)?;
    /// assert_eq!(both.pixels(0), [0, 1, 5, 4]);
    /// # Ok::<(), fitsift::Error>(())
    /// ```
    pub fn combine(&self, source: &Self, op: RasterOp, options: &RasterOptions) -> Result<Self> {
        let depth = self.working_depth(source, options)?;
        self.combine_at_depth(source, op, options, depth)
    }

    /// `depth` is that of [`Self::working_depth`].
    pub(crate) fn combine_at_depth(
        &self,
        source: &Self,
        op: RasterOp,
        options: &RasterOptions,
        depth: u32,
    ) -> Result<Self> {
        self.check_fit(source, "source", options.at.is_some())?;
        if let Some(stencil) = options.stencil {
            self.check_fit(stencil, "stencil", false)?;
        }
        // Any further is as far off the mask, and would overflow.
        let reach = 1 << 40;
        let job = Job {
            destination: self,
            source,
            stencil: options.stencil,
            at: options
                .at
                .unwrap_or_default()
                .map(|at| at.clamp(-reach, reach)),
            op,
            value: options.value,
            most: largest_value(depth)?,
        };
        let fill = |scratch: &mut _, row, runs: &mut _| Ok(job.row(row, scratch, runs));
        Ok(Self {
            title: self.title.clone(),
            header: self.header.clone(),
            depth: options.depth.unwrap_or(self.depth.max(depth)),
            ..Self::of_rows(
                &self.axes,
                Rows::build(
                    self.row_count(),
                    &Progress::default(),
                    Scratch::default,
                    fill,
                )?,
            )
        })
    }

    /// The number of bits that an operation with `source` works on.
    pub(crate) fn working_depth(&self, source: &Self, options: &RasterOptions) -> Result<u32> {
        let value = options.value.map(checked_value).transpose()?;
        let largest = value
            .unwrap_or_else(|| source.summary().max)
            .max(self.summary().max);
        let Some(depth) = options.depth else {
            let declared = if self.depth < Self::MAX_DEPTH {
                self.depth
            } else {
                1
            };
            return Ok(depth_of(largest).max(declared));
        };
        let most = largest_value(depth)?;
        let must_fit = if depth == 1 {
            value.unwrap_or(0)
        } else {
            largest
        };
        if must_fit > most {
            let cause = format!(
                "the value {must_fit} does not fit a depth of {depth}, which ends at {most}"
            );
            let help = format!("give --depth {} or more", depth_of(largest));
            return Err(Error::limit(cause).with_help(help));
        }
        Ok(depth)
    }

    fn check_fit(&self, other: &Self, role: &str, is_positioned: bool) -> Result<()> {
        let same_plane = (self.width(), self.height()) == (other.width(), other.height());
        if (same_plane || is_positioned) && [1, self.planes()].contains(&other.planes()) {
            return Ok(());
        }
        let [own, others] = [self, other].map(|mask| describe_size(&mask.axes));
        Err(other.blame(Error::mismatch(format!(
            "the {role} is {others}, but the destination is {own}"
        ))))
    }
}

struct Job<'a> {
    destination: &'a Mask,
    source: &'a Mask,
    stencil: Option<&'a Mask>,
    at: [i64; 2],
    op: RasterOp,
    value: Option<u32>,
    most: u32,
}

#[derive(Default)]
struct Scratch {
    destination: Vec<Run>,
    source: Vec<Run>,
    stencil: Vec<Run>,
    changes: Vec<Run>,
    allowed: Vec<Run>,
}

impl Job<'_> {
    /// Fills `runs` with a row of the result, and returns how many rows from there are the same.
    fn row(&self, row: u64, scratch: &mut Scratch, runs: &mut Vec<Run>) -> u64 {
        let (width, height) = (self.destination.width(), self.destination.height());
        let (plane, y) = (row / height, row % height);
        let mut repeats = read_row(self.destination, plane, y, &mut scratch.destination);
        for run in &mut scratch.destination {
            run.value = run.value.min(self.most);
        }
        let source_y = y as i64 - self.at[1];
        let mut window = 0..0;
        scratch.source.clear();
        if source_y < 0 {
            repeats = repeats.min(source_y.unsigned_abs());
        } else if source_y < self.source.height() as i64 {
            repeats = repeats.min(read_row(
                self.source,
                plane,
                source_y as u64,
                &mut scratch.source,
            ));
            let moved = |x: usize| (x as i64 + self.at[0]).clamp(0, width as i64) as usize;
            window = moved(0)..moved(self.source.width());
            for run in &mut scratch.source {
                (run.start, run.end) = (moved(run.start), moved(run.end));
                run.value = self.value.unwrap_or(run.value).min(self.most);
            }
        }
        let result = |src, dst| self.op.apply(src, dst) & self.most;
        let Scratch {
            destination,
            source,
            stencil,
            changes,
            allowed,
        } = scratch;
        if self.stencil.is_none() && window == (0..width) {
            merge(source, destination, window, result, runs);
            return repeats;
        }
        merge(
            source,
            destination,
            window.clone(),
            |src, dst| result(src, dst) ^ dst,
            changes,
        );
        if let Some(mask) = self.stencil {
            repeats = repeats.min(read_row(mask, plane, y, stencil));
            merge(
                changes,
                stencil,
                window,
                |change, open| change * open.min(1),
                allowed,
            );
            std::mem::swap(changes, allowed);
        }
        merge(
            changes,
            destination,
            0..width,
            |change, dst| change ^ dst,
            runs,
        );
        repeats
    }
}

/// Returns how many rows of the plane, from this one on, are the same.
fn read_row(mask: &Mask, plane: u64, y: u64, runs: &mut Vec<Run>) -> u64 {
    let row = plane % mask.planes() * mask.height() + y;
    let band = mask.rows.band(row);
    band.line.decode(runs);
    (band.rows.end - row).min(mask.height() - y)
}

/// Replaces `merged` by `join` of two rows' values, zeros included, within `columns`.
fn merge(
    mut first: &[Run],
    mut second: &[Run],
    columns: Range<usize>,
    join: impl Fn(u32, u32) -> u32,
    merged: &mut Vec<Run>,
) {
    merged.clear();
    let mut at = columns.start;
    while at < columns.end {
        let (a, a_end) = stretch_at(&mut first, at);
        let (b, b_end) = stretch_at(&mut second, at);
        let end = a_end.min(b_end).min(columns.end);
        push_run(merged, at, end, join(a, b));
        at = end;
    }
}

/// Drops the runs before `at`, and gives the value there and where it may next change.
#[inline]
fn stretch_at(runs: &mut &[Run], at: usize) -> (u32, usize) {
    while let [run, rest @ ..] = *runs {
        if run.start > at {
            return (0, run.start);
        } else if run.end > at {
            return (run.value, run.end);
        }
        *runs = rest;
    }
    (0, usize::MAX)
}
