//! Asking a selection about many rows or many points.

use super::Selection;
use super::build::index_rows;
use super::cells::{Cell, IN_DOUBT, INSIDE, PointIndex};
use super::program;
use super::rows::RowSolver;
use crate::geometry::{Point, Row, Run, Span};
use crate::region::Overlap;

/// Points are sorted into cells this many at a time, before those in doubt are tested.
const BATCH: usize = 512;

impl Selection {
    /// A reader of rows, for one thread.
    pub(crate) fn rows(&self) -> Rows<'_> {
        Rows {
            selection: self,
            solver: RowSolver::default(),
        }
    }

    /// An index for about `expected` points, which threads may share.
    pub(crate) fn points(&self, expected: u64) -> Points<'_> {
        Points {
            selection: self,
            index: self.index_points(&self.plain, expected, true),
        }
    }

    pub(crate) fn numbered_points(&self, expected: u64) -> NumberedPoints<'_> {
        NumberedPoints {
            selection: self,
            index: self.index_points(&self.numbered, expected, true),
        }
    }
}

/// Rows and planes count from 0, and must be on the grid.
pub(crate) struct Rows<'a> {
    selection: &'a Selection,
    solver: RowSolver,
}

impl Rows<'_> {
    fn row(&self, row: usize, plane: usize) -> Row {
        Row {
            y: row as f64 + 1.0,
            z: plane as f64 + 1.0,
            width: self.selection.grid.width(),
        }
    }

    /// The selected spans in order, with a gap between each two.
    pub(crate) fn spans(&mut self, row: usize, plane: usize) -> &[Span] {
        let tree = self.selection.plain_rows.program(row);
        self.solver
            .solve(tree, &self.selection.shapes, self.row(row, plane));
        &self.solver.spans
    }

    /// The selected runs with their region numbers or mask values, in the order of their starts.
    /// They overlap only under [`Overlap::All`].
    pub(crate) fn runs(&mut self, row: usize, plane: usize, overlap: Overlap) -> &[Run] {
        let (selection, line) = (self.selection, self.row(row, plane));
        if let Some(mask) = &selection.values {
            self.spans(row, plane);
            self.solver.runs.clear();
            mask.runs(line, &mut self.solver.runs);
            self.solver.clip_runs(0);
        } else {
            let build = || {
                index_rows(
                    &selection.numbered,
                    &selection.shapes,
                    &selection.grid,
                    false,
                )
            };
            let tree = selection.numbered_rows.get_or_init(build).program(row);
            self.solver
                .solve_numbered(tree, &selection.shapes, line, overlap);
        }
        &self.solver.runs
    }
}

/// A position that is not finite is never selected. `z` is 1 where the data has none.
pub(crate) struct Points<'a> {
    selection: &'a Selection,
    index: PointIndex,
}

impl Points<'_> {
    pub(crate) fn contains(&self, x: f64, y: f64, z: f64) -> bool {
        let at = self.selection.position(x, y);
        at.is_finite() && z.is_finite() && self.decide(self.index.top.cell(at), at, z)
    }

    #[inline]
    fn decide(&self, cell: Cell, at: Point, z: f64) -> bool {
        let shapes = &self.selection.shapes;
        program::holds(self.index.program(cell, at, shapes), shapes, at, z)
    }

    /// Sets `keep` for each point. The slices have one length.
    pub(crate) fn select(&self, xs: &[f64], ys: &[f64], zs: Option<&[f64]>, keep: &mut [bool]) {
        for (number, keep) in keep.chunks_mut(BATCH).enumerate() {
            let batch = number * BATCH..number * BATCH + keep.len();
            let zs = zs.map(|zs| &zs[batch.clone()]);
            self.select_batch(&xs[batch.clone()], &ys[batch], zs, keep);
        }
        for (keep, z) in keep.iter_mut().zip(zs.unwrap_or_default()) {
            *keep &= z.is_finite();
        }
    }

    /// Each step is a loop of its own with no branch on the data, so that its reads from memory
    /// overlap where one point at a time would wait for each in turn.
    fn select_batch(&self, xs: &[f64], ys: &[f64], zs: Option<&[f64]>, keep: &mut [bool]) {
        let (selection, top) = (self.selection, &self.index.top);
        let mut places = [0; BATCH];
        let each = places.iter_mut().zip(xs.iter().zip(ys));
        match selection.wraps {
            true => {
                each.for_each(|(place, (x, y))| *place = top.locate(selection.position(*x, *y)))
            }
            false => each.for_each(|(place, (x, y))| *place = top.locate(Point::new(*x, *y))),
        }
        let (mut doubtful, mut count) = ([0; BATCH], 0);
        for (index, (keep, place)) in keep.iter_mut().zip(&places).enumerate() {
            let verdict = self.index.verdicts[*place as usize];
            *keep = Cell::from(verdict) == INSIDE;
            doubtful[count % BATCH] = index as u16;
            count += usize::from(verdict / IN_DOUBT);
        }
        let doubtful = doubtful[..count].iter().map(|index| usize::from(*index));
        for index in doubtful.clone() {
            places[index] = top.cells[places[index] as usize];
        }
        doubtful
            .clone()
            .for_each(|index| self.index.fetch_ahead(places[index], &selection.shapes));
        for index in doubtful {
            let z = zs.map_or(1.0, |zs| zs[index]);
            keep[index] = z.is_finite()
                && self.decide(places[index], selection.position(xs[index], ys[index]), z);
        }
    }
}

pub(crate) struct NumberedPoints<'a> {
    selection: &'a Selection,
    index: PointIndex,
}

impl NumberedPoints<'_> {
    /// Replaces `numbers` by the region numbers or the mask value at a point.
    pub(crate) fn numbers(&self, x: f64, y: f64, z: f64, overlap: Overlap, numbers: &mut Vec<u32>) {
        numbers.clear();
        let (at, shapes) = (self.selection.position(x, y), &self.selection.shapes);
        if !(at.is_finite() && z.is_finite()) {
            return;
        }
        let tree = self.index.program(self.index.top.cell(at), at, shapes);
        program::numbers_at(tree, shapes, at, z, numbers);
        if let (Some(mask), [number]) = (&self.selection.values, &mut numbers[..]) {
            *number = mask.value(at, z);
        }
        match overlap {
            Overlap::First => numbers.truncate(1),
            Overlap::Last => drop(numbers.drain(..numbers.len().saturating_sub(1))),
            Overlap::All => {}
        }
    }
}
