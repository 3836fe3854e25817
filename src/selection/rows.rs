//! The row index: what is left of a program in each band of rows, and the spans of one row.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::program::{self, Kind, Token, operands};
use crate::geometry::span::{complement, merge};
use crate::geometry::{Area, Bounds, Cover, Expr, Point, Row, Run, Shape, Span};
use crate::region::Overlap;

/// A program this short is as quick to run as to look up.
const SHORT_PROGRAM: usize = 8;
const LEAST_BAND_ROWS: usize = 8;
const SMALL_SHAPE_ROWS: f64 = 64.0;
const PARALLEL_PROGRAM: usize = 4096;

#[derive(Debug)]
pub(super) struct RowIndex {
    /// Each band's first row, from 0, and its program.
    bands: Vec<(usize, Vec<Token>)>,
}

impl RowIndex {
    /// `in_parallel` must be false under a lock, since a waiting rayon worker takes on other jobs.
    pub(super) fn new(
        tree: &[Token],
        shapes: &[Shape],
        size: [usize; 2],
        in_parallel: bool,
    ) -> Self {
        Self::with_margin(tree, shapes, size, 0.0, in_parallel)
    }

    /// An index that holds as far as `margin` from the pixels' centres.
    pub(super) fn with_margin(
        tree: &[Token],
        shapes: &[Shape],
        [width, height]: [usize; 2],
        margin: f64,
        in_parallel: bool,
    ) -> Self {
        let divider = Divider {
            shapes,
            heights: shapes
                .iter()
                .map(Area::bounds)
                .map(|reach| [reach.min.y, reach.max.y])
                .collect(),
            width,
            height,
            margin,
            in_parallel,
        };
        Self {
            bands: divider.divide(tree, 0..height.max(1)),
        }
    }

    pub(super) fn program(&self, row: usize) -> &[Token] {
        let after = self.bands.partition_point(|(first, _)| *first <= row);
        &self.bands[after - 1].1
    }
}

struct Divider<'a> {
    shapes: &'a [Shape],
    /// The least and greatest y of each shape, close together in memory.
    heights: Vec<[f64; 2]>,
    width: usize,
    height: usize,
    margin: f64,
    in_parallel: bool,
}

impl Divider<'_> {
    fn divide(&self, tree: &[Token], rows: Range<usize>) -> Vec<(usize, Vec<Token>)> {
        let band = Bounds {
            min: Point::new(1.0, rows.start as f64 + 1.0),
            max: Point::new(self.width.max(1) as f64, rows.end as f64),
        }
        .padded(self.margin);
        let cover = |shape: usize| match self.heights[shape] {
            [low, high] if high < band.min.y || low > band.max.y => Cover::Nothing,
            // A small shape that reaches the grid has nothing more to tell than its height.
            [low, high] if high - low < SMALL_SHAPE_ROWS && rows.len() < self.height => Cover::Part,
            _ => self.shapes[shape].cover(&band),
        };
        let mut left = Vec::with_capacity(tree.len() / 2);
        program::restrict(tree, &cover, &mut left);
        let mut tree = left;
        if !self.is_worth_halving(&tree, &rows, &band) {
            tree.shrink_to_fit();
            return vec![(rows.start, tree)];
        }
        let middle = rows.start + rows.len() / 2;
        let lower = || self.divide(&tree, rows.start..middle);
        let upper = || self.divide(&tree, middle..rows.end);
        let (mut bands, more) = if self.in_parallel && tree.len() > PARALLEL_PROGRAM {
            rayon::join(lower, upper)
        } else {
            (lower(), upper())
        };
        bands.extend(more);
        bands
    }

    /// Halving stops once most shapes are met by every row, which keeps the index in proportion.
    fn is_worth_halving(&self, tree: &[Token], rows: &Range<usize>, band: &Bounds) -> bool {
        if tree.len() <= SHORT_PROGRAM || rows.len() < 2 * LEAST_BAND_ROWS {
            return false;
        }
        // Bounds say nothing of a shape without end, so the first few halvings are made on trust.
        if rows.len() > self.height / 8 {
            return true;
        }
        let sample = tree
            .iter()
            .step_by(1 + tree.len() / 64)
            .filter_map(|token| token.shape());
        let votes = sample.map(|shape| {
            let [low, high] = self.heights[shape];
            if low > band.min.y || high < band.max.y {
                1
            } else {
                -1
            }
        });
        votes.sum::<i32>() >= 0
    }
}

/// How many pixel centres a set holds on each row of an image that it may reach.
pub(crate) fn pixels_by_row(
    set: Expr<Shape>,
    [width, height]: [usize; 2],
) -> impl Iterator<Item = usize> {
    let (mut shapes, mut tree, mut solver) = (Vec::new(), Vec::new(), RowSolver::default());
    program::compile(set, &mut shapes, &mut tree);
    let bounds = program::bounds(&tree, &shapes);
    ((bounds.min.y as usize).max(1)..=height.min((bounds.max.y + 1.0) as usize)).map(move |y| {
        let (y, z) = (y as f64, 1.0);
        solver.solve(&tree, &shapes, Row { y, z, width });
        solver.spans.iter().map(|span| span.len()).sum()
    })
}

/// Works out the spans and runs of rows, reusing its buffers.
#[derive(Debug, Default)]
pub(crate) struct RowSolver {
    pub spans: Vec<Span>,
    pub runs: Vec<Run>,
    spare_runs: Vec<Run>,
    ends: Vec<usize>,
}

impl RowSolver {
    /// Leaves in `spans` the ordered spans of a tree.
    pub(crate) fn solve(&mut self, tree: &[Token], shapes: &[Shape], row: Row) {
        self.spans.clear();
        self.add(tree, false, shapes, row);
        merge(&mut self.spans, 0);
    }

    /// Appends spans, in any order, whose union is the tree or its complement.
    #[inline]
    fn add(&mut self, tree: &[Token], negated: bool, shapes: &[Shape], row: Row) {
        let Some(shape) = tree[0].shape() else {
            return self.add_operator(tree, negated, shapes, row);
        };
        let from = self.spans.len();
        shapes[shape].spans(row, &mut self.spans);
        if negated != (tree[0].kind() == Kind::Outside) {
            complement(&mut self.spans, from, row.width);
        }
    }

    fn add_operator(&mut self, tree: &[Token], negated: bool, shapes: &[Shape], row: Row) {
        let from = self.spans.len();
        let kind = tree[0].kind();
        // An intersection is the complement of the union of its operands' complements, so that
        // thousands of holes cost one sort.
        let needs_complement = negated != (kind == Kind::All);
        if kind == Kind::Odd {
            self.add_parity(tree, shapes, row);
        } else {
            for operand in operands(tree) {
                self.add(operand, kind == Kind::All, shapes, row);
                if self.spans[from..].last() == Some(&(0..row.width)) {
                    break;
                }
            }
        }
        if needs_complement {
            merge(&mut self.spans, from);
            complement(&mut self.spans, from, row.width);
        }
    }

    fn add_parity(&mut self, tree: &[Token], shapes: &[Shape], row: Row) {
        let from = self.spans.len();
        for operand in operands(tree) {
            let operand_from = self.spans.len();
            self.add(operand, false, shapes, row);
            merge(&mut self.spans, operand_from);
        }
        self.ends.clear();
        self.ends.extend(
            self.spans
                .drain(from..)
                .flat_map(|span| [span.start, span.end]),
        );
        self.ends.sort_unstable();
        let pairs = self.ends.chunks_exact(2).map(|pair| pair[0]..pair[1]);
        self.spans.extend(pairs.filter(|span| !span.is_empty()));
    }

    /// Leaves in `runs` those of a numbered tree, ordered by their starts.
    pub(super) fn solve_numbered(
        &mut self,
        tree: &[Token],
        shapes: &[Shape],
        row: Row,
        overlap: Overlap,
    ) {
        self.runs.clear();
        self.add_numbered(tree, shapes, row);
        self.runs.sort_unstable_by_key(|run| (run.start, run.value));
        if overlap != Overlap::All && self.runs.windows(2).any(|pair| pair[1].start < pair[0].end) {
            self.give_each_pixel_once(overlap == Overlap::Last);
        }
    }

    fn add_numbered(&mut self, tree: &[Token], shapes: &[Shape], row: Row) {
        let mut operands = operands(tree);
        match tree[0].kind() {
            Kind::Number => {
                self.solve(&tree[1..], shapes, row);
                let value = tree[0].payload() as u32;
                let runs = self.spans.iter().map(|span| Run {
                    start: span.start,
                    end: span.end,
                    value,
                });
                self.runs.extend(runs);
            }
            Kind::All => {
                let from = self.runs.len();
                operands
                    .next()
                    .into_iter()
                    .for_each(|first| self.add_numbered(first, shapes, row));
                if self.runs.len() > from {
                    self.spans.clear();
                    operands.for_each(|gate| self.add(gate, true, shapes, row));
                    merge(&mut self.spans, 0);
                    complement(&mut self.spans, 0, row.width);
                    self.clip_runs(from);
                }
            }
            _ => operands.for_each(|operand| self.add_numbered(operand, shapes, row)),
        }
    }

    /// Cuts the runs from index `from` on down to `spans`.
    pub(super) fn clip_runs(&mut self, from: usize) {
        self.spare_runs.clear();
        self.spare_runs.extend(self.runs.drain(from..));
        for run in &self.spare_runs {
            let first = self.spans.partition_point(|span| span.end <= run.start);
            let met = self.spans[first..]
                .iter()
                .take_while(|span| span.start < run.end);
            self.runs.extend(met.map(|span| Run {
                start: span.start.max(run.start),
                end: span.end.min(run.end),
                value: run.value,
            }));
        }
    }

    /// Sweeps ordered runs, giving each pixel to the lowest or the highest number that holds it.
    fn give_each_pixel_once(&mut self, highest_wins: bool) {
        std::mem::swap(&mut self.runs, &mut self.spare_runs);
        self.runs.clear();
        let mut waiting = self.spare_runs.iter().peekable();
        let mut open = BinaryHeap::new();
        let mut at = 0;
        loop {
            while let Some(run) = waiting.next_if(|run| run.start <= at) {
                open.push((
                    if highest_wins { run.value } else { !run.value },
                    run.end,
                    run.value,
                ));
            }
            while open.peek().is_some_and(|(_, end, _)| *end <= at) {
                open.pop();
            }
            let next_start = waiting.peek().map(|run| run.start);
            let Some(&(_, end, value)) = open.peek() else {
                match next_start {
                    Some(start) => at = start,
                    None => return,
                }
                continue;
            };
            let end = end.min(next_start.unwrap_or(end));
            match self.runs.last_mut() {
                Some(last) if last.end == at && last.value == value => last.end = end,
                _ => self.runs.push(Run {
                    start: at,
                    end,
                    value,
                }),
            }
            at = end;
        }
    }
}
