//! One edge of a polygon.

use super::EDGE_MARGIN;
use crate::geometry::side::project;
use crate::geometry::{Bounds, Point, TOLERANCE};

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge(pub [Point; 2]);

impl Edge {
    pub(super) fn of(vertices: &[Point], number: u32) -> Self {
        Self([vertices[number as usize], vertices[number as usize + 1]])
    }

    pub(super) fn bounds(self) -> Bounds {
        Bounds::of(self.0).padded(EDGE_MARGIN)
    }

    /// Whether `at` is on the edge, to within the tolerance.
    #[inline]
    pub(super) fn touches(self, at: Point) -> bool {
        let [from, to] = self.0;
        let (along, step) = (to - from, at - from);
        if along.cross(step).powi(2) > TOLERANCE * TOLERANCE * along.dot(along) {
            return false;
        }
        Bounds::of(self.0).padded(TOLERANCE).contains(at)
    }

    /// How far left of the upward edge `at` is, times the edge's length, if the edge passes `level`.
    #[inline]
    fn leftness(self, at: Point, level: f64) -> Option<f64> {
        let [from, to] = self.0;
        let upward = if to.y > from.y { 1.0 } else { -1.0 };
        ((from.y > level) != (to.y > level)).then(|| upward * (to - from).cross(at - from))
    }

    /// Whether a ray from `at` toward +X crosses the edge.
    #[inline]
    pub(super) fn passes_right_of(self, at: Point) -> bool {
        self.leftness(at, at.y)
            .is_some_and(|leftness| leftness > 0.0)
    }

    /// The same for a point just left of `at` and a far smaller step below it.
    pub(super) fn passes_right_of_nudged(self, at: Point) -> bool {
        self.leftness(at, at.y - TOLERANCE)
            .is_some_and(|leftness| leftness > 0.0 || self.touches(at))
    }

    /// The least and greatest x of the part of the edge between two heights.
    pub(super) fn x_range(self, bottom: f64, top: f64) -> Option<[f64; 2]> {
        let [from, to] = self.0;
        let (low, high) = if from.y <= to.y {
            (from, to)
        } else {
            (to, from)
        };
        if high.y < bottom || low.y > top {
            return None;
        }
        let x_at = |y: f64| low.x + (high.x - low.x) * ((y - low.y) / (high.y - low.y));
        let first = if low.y >= bottom { low.x } else { x_at(bottom) };
        let last = if high.y <= top { high.x } else { x_at(top) };
        Some([first.min(last), first.max(last)])
    }

    /// Adds where the edge meets a row: one place, or several if it runs along the row.
    pub(super) fn add_crossings(self, y: f64, crossings: &mut Vec<f64>) {
        let Some([left, right]) = self.x_range(y - EDGE_MARGIN, y + EDGE_MARGIN) else {
            return;
        };
        crossings.push(left);
        if right - left > 1e-3 {
            crossings.push(right);
            crossings.extend(
                self.x_range(y - TOLERANCE, y + TOLERANCE)
                    .into_iter()
                    .flatten(),
            );
            crossings.extend(self.x_range(y, y).into_iter().flatten());
        }
    }

    pub(super) fn may_meet(self, cell: &Bounds) -> bool {
        if !self.bounds().meets(cell) {
            return false;
        }
        let along = self.0[1] - self.0[0];
        let (middle, spread) = project(cell, self.0[0], along.left() * (1.0 / along.length()));
        // An edge of no length has no direction, and its bounds have said all there is.
        middle.is_nan() || middle.abs() <= spread
    }
}
