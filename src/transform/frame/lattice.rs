//! Tries a converted figure on the data's pixel centres, and chooses a margin that keeps them.

use crate::coords::{Frame, Grid};
use crate::geometry::{Edges, Expr, Point, Shape};
use crate::notice::Notice;
use crate::placement::Placer;
use crate::region::{Drawing, Figure, Origin, Outline, RegionOptions};
use crate::selection::rows::pixels_by_row;

/// In pixels, the least first. The first two mend rounding. The others mend a shape that only
/// nearly keeps its kind, and would move the edge too far for events, which lie anywhere.
const MARGINS: [f64; 7] = [1e-6, 1e-4, -1e-6, 1e-3, -1e-3, 5e-3, -5e-3];

/// Beyond these, a trial would cost far more than the conversion.
const MOST_ROWS: f64 = 131_072.0;
pub(crate) const MOST_PIECES: usize = 64;

/// Recording must cost little beside selecting, so an outline of more vertices is traced only once.
const MOST_RECORDED_VERTICES: usize = 64;

/// What becomes of pixel centres that lie on an edge, or within the conversion's error of one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ties {
    /// They fall as the rounding has it, which costs nothing.
    Rounded,
    /// Each figure is tried on the grid, and given a margin if that keeps them.
    Kept,
    /// The same for the record of a filter, which is not read back: a note says if one is not kept.
    Recorded,
}

pub(crate) fn inexact_record() -> Notice {
    let message = "the shapes of the appended REGION table only come near to those on the sky, so as a \
                   region it may differ at an edge from what was kept; an image's MASK is exact";
    Notice::note("record-inexact", message)
}

type Pieces = Vec<Expr<Figure>>;

pub(super) struct Lattice {
    /// The last pixel centre; the first is (1, 1).
    last: Point,
    ties: Ties,
    /// For figures in the target frame: with the region's edge rule, and with edges left out.
    placers: [Placer; 2],
}

impl Lattice {
    pub(super) fn new(
        grid: &Grid,
        target: Frame,
        options: &RegionOptions,
        ties: Ties,
    ) -> Option<Self> {
        let last = grid.extent()?.max;
        let mut sample = Drawing::default();
        let point = Figure::new(Outline::Point(Point::default()), target, Origin::NOWHERE);
        sample.include(Expr::Leaf(point).into());
        let placer = |edges| {
            let options = RegionOptions {
                edges,
                ..options.clone()
            };
            Placer::new(&sample, &options, grid, &mut Vec::new()).ok()
        };
        let placers = [placer(options.edges)?, placer(Edges::Exclusive)?];
        (last.y <= MOST_ROWS).then_some(Self {
            last,
            ties,
            placers,
        })
    }

    /// `plain`, or else what `grown` makes with the margin that comes nearest to `expected`.
    /// With `is_wary`, a centre that is kept only by lying on an edge also calls for a margin.
    /// Gives too whether a centre is known to change sides.
    pub(super) fn best(
        &self,
        expected: &[Expr<Shape>],
        plain: Pieces,
        is_wary: bool,
        grown: impl Fn(f64) -> Option<Pieces>,
    ) -> (Pieces, bool) {
        let [own, without_edges] = &self.placers;
        let errors = |placer: &Placer, pieces: &Pieces| {
            let place =
                |piece: &Expr<Figure>| piece.expand(&mut |it| placer.place(it).map(Expr::any));
            let found: Result<Vec<_>, _> = pieces.iter().map(place).collect();
            found.map_or(usize::MAX, |found| self.differences(expected, found))
        };
        if expected.len() > MOST_PIECES {
            return (plain, false);
        }
        let mut best = (errors(own, &plain), plain);
        if best.0 == 0 && !(is_wary && errors(without_edges, &best.1) > 0) {
            return (best.1, false);
        }
        let figures = best.1.iter().flat_map(Expr::leaves);
        let vertices: usize = figures.map(|it| it.outline.positions().len()).sum();
        if self.ties == Ties::Recorded && vertices > MOST_RECORDED_VERTICES {
            return (best.1, true);
        }
        let count = if own.grid.is_image() {
            MARGINS.len()
        } else {
            3
        };
        let sign = if own.options.edges == Edges::Exclusive {
            -1.0
        } else {
            1.0
        };
        for pieces in MARGINS[..count].iter().filter_map(|it| grown(it * sign)) {
            match errors(own, &pieces) {
                0 => return (pieces, false),
                count if count < best.0 => best = (count, pieces),
                _ => {}
            }
        }
        (best.1, best.0 > 0)
    }

    /// The pixel centres that are in one union and not in the other. For a record, one is enough.
    fn differences(&self, first: &[Expr<Shape>], second: Vec<Expr<Shape>>) -> usize {
        let either = Expr::Odd(vec![Expr::Any(first.into()), Expr::Any(second)]);
        let mut counts = pixels_by_row(either, [self.last.x, self.last.y].map(|it| it as usize));
        match self.ties {
            Ties::Recorded => counts.find(|count| *count > 0).unwrap_or(0),
            Ties::Kept | Ties::Rounded => counts.sum(),
        }
    }
}
