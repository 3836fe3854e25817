//! A selection as statistics see it: numbered, or taken as one.

use crate::geometry::Run;
use crate::region::Overlap;
use crate::selection::{NumberedPoints, Points, Rows, Selection};

/// The number under which a selection that is taken as one is counted.
pub(super) const WHOLE: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct Layer<'a> {
    pub selection: &'a Selection,
    /// Who gets a shared pixel, if regions are told apart.
    pub overlap: Option<Overlap>,
}

impl<'a> Layer<'a> {
    pub(super) fn rows(&self) -> LayerRows<'a> {
        LayerRows {
            rows: self.selection.rows(),
            overlap: self.overlap,
            runs: Vec::new(),
        }
    }

    pub(super) fn points(&self, expected: u64) -> LayerPoints<'a> {
        match self.overlap {
            Some(overlap) => {
                LayerPoints::Numbered(self.selection.numbered_points(expected), overlap)
            }
            None => LayerPoints::Whole(self.selection.points(expected)),
        }
    }
}

pub(super) struct LayerRows<'a> {
    rows: Rows<'a>,
    overlap: Option<Overlap>,
    runs: Vec<Run>,
}

impl LayerRows<'_> {
    /// In the order of their starts.
    pub(super) fn runs(&mut self, row: u64, plane: u64) -> &[Run] {
        let (row, plane) = (row as usize, plane as usize);
        if let Some(overlap) = self.overlap {
            return self.rows.runs(row, plane, overlap);
        }
        let spans = self.rows.spans(row, plane).iter();
        self.runs.clear();
        self.runs.extend(spans.map(|span| Run {
            start: span.start,
            end: span.end,
            value: WHOLE,
        }));
        &self.runs
    }
}

pub(super) enum LayerPoints<'a> {
    Numbered(NumberedPoints<'a>, Overlap),
    Whole(Points<'a>),
}

impl LayerPoints<'_> {
    /// Replaces `numbers` by those that a point counts for.
    #[inline]
    pub(super) fn numbers(&self, [x, y, z]: [f64; 3], numbers: &mut Vec<u32>) {
        match self {
            Self::Numbered(points, overlap) => points.numbers(x, y, z, *overlap, numbers),
            Self::Whole(points) => {
                numbers.clear();
                numbers.extend(points.contains(x, y, z).then_some(WHOLE));
            }
        }
    }
}
