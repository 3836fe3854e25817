//! What the selection makes of each spot of the view.

use std::ops::Range;

use rayon::prelude::*;

use super::view::{Raster, View, Window};
use crate::coords::Grid;
use crate::error::Result;
use crate::geometry::{Bounds, Expr, Span};
use crate::region::{Content, Overlap, Region};
use crate::selection::{Rows, Selection};

/// Spots along each side of a pixel of the picture, for smooth outlines.
pub(super) const SPOTS: usize = 2;

/// With more regions than this, none is labelled.
const MOST_LABELS: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Fate {
    #[default]
    Outside,
    Selected,
    /// It would be selected but for an exclusion, a negated shape or a bad pixel.
    Excluded,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Mark {
    pub(super) fate: Fate,
    /// Differs where the set of numbered regions does; 0 if there is none.
    pub(super) regions: u32,
    /// The places among the labels of the first and last of those regions.
    pub(super) labels: Option<[u8; 2]>,
}

/// A region on a grid, with and without what it leaves out.
pub(super) struct Placed {
    pub(super) selection: Selection,
    generous: Option<Selection>,
    /// Where its MOCs lie, if it is drawn with no data to bound them.
    pub(super) cells: Option<Bounds>,
    /// The labels, each with the numbers that it stands for, in rising order.
    pub(super) labels: Vec<(Range<u32>, String)>,
}

impl Placed {
    pub(super) fn new(region: &Region, grid: &Grid) -> Result<Self> {
        let selection = Selection::new(region, grid)?;
        Ok(Self {
            generous: (without_exclusions(region).map(|region| Selection::new(&region, grid)))
                .transpose()?,
            cells: None,
            labels: labels(region, &selection),
            selection,
        })
    }

    /// What is selected, if that is bounded; or else where the shapes are.
    pub(super) fn extent(&self) -> Option<Bounds> {
        let is_drawable = |bounds: &Bounds| {
            !bounds.is_empty() && bounds.min.length().max(bounds.max.length()) < 1e150
        };
        let each = [
            Some(self.selection.bounds()),
            [self.selection.region_extent(), self.cells]
                .into_iter()
                .flatten()
                .reduce(|a, b| a.union(&b)),
        ];
        each.into_iter().flatten().find(is_drawable)
    }

    pub(super) fn count_pixels(&self, height: usize, plane: usize) -> u64 {
        let count = |rows: &mut Rows, row| {
            rows.spans(row, plane)
                .iter()
                .map(|span| span.len() as u64)
                .sum::<u64>()
        };
        (0..height)
            .into_par_iter()
            .map_init(|| self.selection.rows(), count)
            .sum()
    }

    fn add(&self, mark: &mut Mark, number: u32) {
        // Mixing keeps the sums of different sets apart.
        mark.regions = mark.regions.wrapping_add(
            number
                .wrapping_mul(0x9e37_79b9)
                .rotate_left(15)
                .wrapping_mul(0x85eb_ca6b),
        );
        let place = self
            .labels
            .partition_point(|(numbers, _)| numbers.end <= number);
        if self
            .labels
            .get(place)
            .is_some_and(|(numbers, _)| numbers.contains(&number))
        {
            let [first, last] = mark.labels.unwrap_or([place as u8; 2]);
            mark.labels = Some([first.min(place as u8), last.max(place as u8)]);
        }
    }

    /// Marks whole pixels. A spot that covers several shows any that is excluded, or else any that
    /// is selected, so that nothing small is lost.
    pub(super) fn mark_pixels(&self, window: &Window, view: &View) -> Raster<Mark> {
        let mut marks = blank(view);
        let (width, height) = (marks.width, marks.height);
        let readers = || {
            (
                self.selection.rows(),
                self.generous.as_ref().map(Selection::rows),
            )
        };
        let lines = marks.cells.par_chunks_mut(width).enumerate();
        lines.for_each_init(readers, |(kept, generous), (y, line)| {
            let rows = window.rows_of(y, height);
            for run in kept.runs(
                rows.start.midpoint(rows.end - 1),
                window.plane,
                Overlap::All,
            ) {
                for mark in &mut line[window.cells_of(run.start..run.end, width)] {
                    self.add(mark, run.value);
                }
            }
            for row in rows {
                let spans = kept.spans(row, window.plane);
                for mark in spans
                    .iter()
                    .flat_map(|span| window.cells_of(span.clone(), width))
                {
                    if line[mark].fate == Fate::Outside {
                        line[mark].fate = Fate::Selected;
                    }
                }
                let wider = generous
                    .as_mut()
                    .map_or(&[][..], |rows| rows.spans(row, window.plane));
                for span in without(wider, spans) {
                    line[window.cells_of(span, width)]
                        .iter_mut()
                        .for_each(|mark| mark.fate = Fate::Excluded);
                }
            }
        });
        marks
    }

    /// Marks the point at the centre of each spot.
    pub(super) fn mark_points(&self, view: &View, z: f64) -> Raster<Mark> {
        let mut marks = blank(view);
        let size = [marks.width, marks.height];
        let count = marks.cells.len() as u64;
        let kept = self.selection.numbered_points(count);
        let generous = self
            .generous
            .as_ref()
            .map(|selection| selection.points(count));
        let lines = marks.cells.par_chunks_mut(size[0]).enumerate();
        lines.for_each_init(Vec::new, |numbers, (y, line)| {
            for (x, mark) in line.iter_mut().enumerate() {
                let at = view.centre_of([x, y], size);
                kept.numbers(at.x, at.y, z, Overlap::All, numbers);
                numbers.iter().for_each(|number| self.add(mark, *number));
                if !numbers.is_empty() {
                    mark.fate = Fate::Selected;
                } else if generous
                    .as_ref()
                    .is_some_and(|all| all.contains(at.x, at.y, z))
                {
                    mark.fate = Fate::Excluded;
                }
            }
        });
        marks
    }
}

/// The rings and wedges of a figure with a name share it. A lone region needs no number.
fn labels(region: &Region, selection: &Selection) -> Vec<(Range<u32>, String)> {
    let numbers = Vec::from_iter(selection.numbers());
    let parts = region.drawing().map_or(&[][..], |drawing| &drawing.parts);
    let starts_part = |number| {
        parts
            .binary_search_by_key(&number, |part| part.number)
            .is_ok()
    };
    let mut labels: Vec<(Range<u32>, String)> = Vec::new();
    for (number, name) in &numbers {
        let alone = *number..number.saturating_add(1);
        match (name, labels.last_mut()) {
            (Some(_), Some((shared, _))) if !starts_part(*number) => shared.end = alone.end,
            (Some(name), _) => labels.push((alone, name.to_string())),
            (None, _) if numbers.len() > 1 => labels.push((alone, number.to_string())),
            (None, _) => {}
        }
        if labels.len() > MOST_LABELS {
            return Vec::new();
        }
    }
    labels
}

fn blank(view: &View) -> Raster<Mark> {
    Raster::filled(SPOTS * view.width, SPOTS * view.height, Mark::default())
}

/// The parts of some ordered spans that others leave.
fn without(spans: &[Span], taken: &[Span]) -> Vec<Span> {
    let mut left = Vec::new();
    for span in spans {
        let first = taken.partition_point(|other| other.end <= span.start);
        let mut start = span.start;
        for other in taken[first..]
            .iter()
            .take_while(|other| other.start < span.end)
        {
            left.push(start..other.start);
            start = other.end;
        }
        left.push(start..span.end);
    }
    left.retain(|span| !span.is_empty());
    left
}

/// The region with nothing taken out of it, if anything is.
fn without_exclusions(region: &Region) -> Option<Region> {
    let mut generous = region.clone();
    let mut differs = generous.bad_pixels.take().is_some();
    if let Content::Drawing(drawing) = &mut generous.content
        && !region.options.invert
    {
        differs |= !std::mem::take(&mut drawing.exclusions).is_empty();
        for part in &mut drawing.parts {
            differs |= drop_negations(&mut part.statement.expr);
        }
    }
    differs.then_some(generous)
}

fn drop_negations<T>(expr: &mut Expr<T>) -> bool {
    match expr {
        Expr::Not(_) => {
            *expr = Expr::EVERYTHING;
            true
        }
        Expr::All(operands) | Expr::Any(operands) => {
            operands
                .iter_mut()
                .map(drop_negations)
                .filter(|dropped| *dropped)
                .count()
                > 0
        }
        Expr::Leaf(_) | Expr::Odd(_) => false,
    }
}
