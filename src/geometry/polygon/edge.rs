//! One edge of a polygon.

use super::EDGE_MARGIN;
use crate::geometry::side::project;
use crate::geometry::{Bounds, Point, TOLERANCE};

/// Along a longer edge, rounding in the step from one end can pass the tolerance at the other.
const LONG: f64 = 1e6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge(pub [Point; 2]);

impl Edge {
    pub(super) fn of(vertices: &[Point], number: u32) -> Self {
        Self([vertices[number as usize], vertices[number as usize + 1]])
    }

    pub(super) fn bounds(self) -> Bounds {
        Bounds::of(self.0).padded(EDGE_MARGIN)
    }

    #[inline]
    fn is_long(self) -> bool {
        let along = self.0[1] - self.0[0];
        along.dot(along) > LONG * LONG
    }

    /// A point on the edge's line from which `at` is well measured, and a step along the edge.
    #[inline]
    fn line_near(self, at: Point) -> (Point, Point) {
        match self.is_long() {
            true => self.long_line_near(at),
            false => (self.0[0], self.0[1] - self.0[0]),
        }
    }

    #[cold]
    fn long_line_near(self, at: Point) -> (Point, Point) {
        let [from, to] = self.0;
        let size = |step: Point| step.x.abs().max(step.y.abs());
        let half = to * 0.5 - from * 0.5;
        // A power of two keeps every digit, and this one keeps products in range.
        let scale = (-3.0 - size(half).log2().floor()).exp2();
        let along = half * scale;
        let end = if size(at - from) <= size(at - to) {
            from
        } else {
            to
        };
        // Both ends may be far. The point nearest the origin needs their cross product unrounded.
        let small = from * (0.5 * scale);
        let product = small.y * to.x;
        let cross = small.x.mul_add(to.y, -product) - small.y.mul_add(to.x, -product);
        let foot = match (along.x, along.y) {
            (0.0, _) => Point::new(from.x, 0.0),
            (_, 0.0) => Point::new(0.0, from.y),
            _ => along.left() * (-cross / along.dot(along)),
        };
        // An end has no error of its own.
        let is_better = 1024.0 * (size(foot) + size(at - foot)) < size(at - end);
        (
            if is_better && foot.is_finite() {
                foot
            } else {
                end
            },
            along,
        )
    }

    /// The edge; if it is long, only the part about `cell`.
    pub(super) fn ends_about(self, cell: &Bounds) -> [Point; 2] {
        if !self.is_long() {
            return self.0;
        }
        let (base, along) = self.long_line_near(cell.centre());
        let along = along * (1.0 / along.length());
        let (middle, reach) = (along.dot(cell.centre() - base), cell.size().length());
        self.0.map(|end| match along.dot(end - base) - middle {
            beyond if beyond.abs() <= reach => end,
            beyond => base + along * (middle + reach.copysign(beyond)),
        })
    }

    /// Whether `at` is on the edge, to within the tolerance.
    #[inline]
    pub(super) fn touches(self, at: Point) -> bool {
        let (base, along) = self.line_near(at);
        if along.cross(at - base).powi(2) > TOLERANCE * TOLERANCE * along.dot(along) {
            return false;
        }
        Bounds::of(self.0).padded(TOLERANCE).contains(at)
    }

    /// How far left of the upward edge `at` is, in some unit, if the edge passes `level`.
    #[inline]
    fn leftness(self, at: Point, level: f64) -> Option<f64> {
        let [from, to] = self.0;
        let upward = if to.y > from.y { 1.0 } else { -1.0 };
        ((from.y > level) != (to.y > level)).then(|| {
            // Past the end of a nearly level edge, its line may be too near to tell the sides apart.
            if self.is_long() && (at.x < from.x.min(to.x) || at.x > from.x.max(to.x)) {
                return from.x - at.x;
            }
            let (base, along) = self.line_near(at);
            upward * along.cross(at - base)
        })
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
        let x_at = |y: f64| {
            let (base, along) = Self([low, high]).line_near(Point::new(0.0, y));
            base.x + along.x * ((y - base.y) / along.y)
        };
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
