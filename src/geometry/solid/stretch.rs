//! The part of a row that lies in a convex body.

use crate::geometry::Span;

/// Far more than the relative error of the few operations behind a crossing.
pub(super) const ROUNDING: f64 = 4e-15;

/// A closed range of x, empty if `from` exceeds `to`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub from: f64,
    pub to: f64,
}

impl Stretch {
    pub(super) const NONE: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub(super) const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub(super) const fn new(from: f64, to: f64) -> Self {
        Self { from, to }
    }

    /// Moves the start up to `x`, unless that is not a number.
    #[inline]
    pub(super) fn start_at(&mut self, x: f64) {
        if x > self.from {
            self.from = x;
        }
    }

    /// Moves the end down to `x`, unless that is not a number.
    #[inline]
    pub(super) fn end_at(&mut self, x: f64) {
        if x < self.to {
            self.to = x;
        }
    }

    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self.from > self.to
    }

    /// The pixels with their centres in a stretch that lies within the row and is not empty.
    #[inline]
    pub(super) fn pixels(self) -> Span {
        let below = self.from as i64;
        let start = below - i64::from(below as f64 == self.from);
        start as usize..self.to as i64 as usize
    }
}

/// What the equations say of a row. Between the two stretches only the point test can tell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub surely: Stretch,
    pub possibly: Stretch,
}
