//! What the engine asks of every shape.

use super::fraction::Stroke;
use super::{Bounds, Point, Span};

/// A point this near to a boundary is on it, so that ties follow the decimals the user wrote and
/// not the rounding in a sine.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// About a centre that is farther off than this, rounding moves a shape's near side by a
/// noticeable part of a pixel.
pub(crate) const FAR_OFF: f64 = 1e12;

/// Whether shapes own their boundaries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edges {
    /// The boundary is inside, as the ASC specification has it.
    #[default]
    Inclusive,
    /// The boundary is outside.
    Exclusive,
    /// Neighbouring shapes tile: a round boundary is outside, and a straight one is inside where
    /// a point just to its left (and a far smaller step below) is.
    HalfOpen,
}

impl Edges {
    /// The rule for the hole of a ring, whose edge belongs to the ring when it is not the hole's.
    pub(crate) fn of_hole(self) -> Self {
        match self {
            Self::Inclusive => Self::Exclusive,
            Self::Exclusive => Self::Inclusive,
            Self::HalfOpen => Self::HalfOpen,
        }
    }
}

/// How much of a rectangle lies in a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cover {
    Nothing,
    /// Some of it, or it is not known.
    Part,
    Whole,
}

/// The pixel centres `(1, y)` to `(width, y)` of plane `z`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub y: f64,
    pub z: f64,
    pub width: usize,
}

/// A set of points on the data's grid.
///
/// `z` is a table's third position column or the number of an image's plane, counted from 1
/// through all the axes after the second. It is 1 on flat data.
pub(crate) trait Area: std::fmt::Debug + Send + Sync {
    /// The point test, which defines the shape. `at` and `z` are finite.
    fn contains(&self, at: Point, z: f64) -> bool;

    /// A rectangle that holds every point of the shape, on all planes.
    fn bounds(&self) -> Bounds;

    /// How much of the finite rectangle `cell` the shape covers, on all planes.
    /// [`Cover::Part`] is always a safe answer; the others must hold for every point of the cell.
    fn cover(&self, cell: &Bounds) -> Cover;

    /// Appends the runs of `row` that pass the point test, in order and without overlap.
    /// What `spans` already holds must stay as it is.
    fn spans(&self, row: Row, spans: &mut Vec<Span>);

    fn varies_by_plane(&self) -> bool {
        false
    }

    /// For exact areas: appends the outline as far as it may cross `cell`, and tells whether it is
    /// known. Where it is not, it is traced with the point test.
    fn add_strokes(&self, _cell: &Bounds, _strokes: &mut Vec<Stroke>) -> bool {
        false
    }

    /// Whether exact areas take each pixel as its centre is, because the shape has no outline.
    fn has_whole_pixels(&self) -> bool {
        self.varies_by_plane()
    }
}
