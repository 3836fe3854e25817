//! One side of a straight line: the one place where the edge rules of straight shapes are stated.

use super::{Bounds, Edges, Point, TOLERANCE};

/// A half-plane, whose owner supplies the point from which distances are measured.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    /// The unit step straight out of the half-plane.
    pub outward: Point,
    /// The greatest distance along `outward` that is inside, the edge rule included.
    pub limit: f64,
}

impl Side {
    /// The side of a line that lies `offset` along `outward`.
    pub(super) fn new(outward: Point, offset: f64, edges: Edges) -> Self {
        let limit = offset + allowance(outward, edges);
        Self { outward, limit }
    }

    #[inline]
    pub(super) fn contains(&self, step: Point) -> bool {
        self.outward.dot(step) <= self.limit
    }

    /// The x step at which the limit meets the row at `rise`; not finite if they are parallel.
    pub(super) fn crossing(&self, rise: f64) -> f64 {
        (self.limit - self.outward.y * rise) / self.outward.x
    }

    /// Whether the cell is surely all inside, and whether it is surely all outside.
    pub(super) fn holds_and_misses(&self, cell: &Bounds, from: Point) -> (bool, bool) {
        let (middle, spread) = project(cell, from, self.outward);
        (middle + spread < self.limit, middle - spread > self.limit)
    }
}

/// How far a boundary that faces `outward` is moved out so that it is owned, or in so that it is not.
pub(super) fn allowance(outward: Point, edges: Edges) -> f64 {
    let is_owned = match edges {
        Edges::Inclusive => true,
        Edges::Exclusive => false,
        // A step to the left enters the shape; along a level edge, a step down does.
        Edges::HalfOpen if outward.x.abs() > 1e-12 => outward.x > 0.0,
        Edges::HalfOpen => outward.y > 0.0,
    };
    if is_owned { TOLERANCE } else { -TOLERANCE }
}

/// The middle of a cell along `direction`, and how far it spreads each way, with room for rounding.
pub(super) fn project(cell: &Bounds, from: Point, direction: Point) -> (f64, f64) {
    let step = cell.centre() - from;
    let half = cell.size() * 0.5;
    let spread = (direction.x * half.x).abs() + (direction.y * half.y).abs();
    let magnitude = step.x.abs() + step.y.abs() + from.x.abs() + from.y.abs() + spread;
    (
        direction.dot(step),
        spread + 4.0 * TOLERANCE + 1e-14 * magnitude,
    )
}
