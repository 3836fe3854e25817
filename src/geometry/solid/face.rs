//! The flat sides of a body.

use super::Vector;
use super::stretch::{Estimate, ROUNDING, Stretch};

/// A half-space, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Face {
    /// A point on the face. Measuring from it keeps the tolerance alive among large coordinates.
    anchor: Vector,
    /// The unit step straight out.
    outward: Vector,
    /// The greatest distance out that is still inside: the tolerance, with either sign.
    allowance: f64,
    /// The step along a row that goes out by one.
    run: f64,
}

impl Face {
    pub(super) fn new(anchor: Vector, outward: Vector, allowance: f64) -> Self {
        let mut outward = outward.unit();
        if outward.0[0].abs() < 1e-100 {
            outward.0[0] = 0.0;
        }
        Self {
            anchor,
            outward,
            allowance,
            run: 1.0 / outward.0[0],
        }
    }

    pub(super) fn is_sound(&self) -> bool {
        self.anchor.is_within(super::LARGEST) && self.outward.is_within(2.0)
    }

    pub(super) fn varies_with_z(&self) -> bool {
        self.outward.0[2] != 0.0
    }

    #[inline]
    pub(super) fn contains(&self, at: Vector) -> bool {
        self.outward.dot(at - self.anchor) <= self.allowance
    }

    /// Whether a point is outside by more than rounding.
    pub(super) fn surely_misses(&self, at: Vector) -> bool {
        let step = at - self.anchor;
        let size = self.outward.zip(step, |a, b| (a * b).abs()).length();
        self.outward.dot(step) > self.allowance + ROUNDING * size
    }

    /// Narrows the estimate for the row through `at`.
    #[inline]
    pub(super) fn clip(&self, at: Vector, estimate: &mut Estimate) {
        let [_, y, z] = self.outward.zip(at - self.anchor, |a, b| a * b).0;
        // The same sum as in the point test, to the last bit.
        let room = self.allowance - (y + z);
        let slope = self.outward.0[0];
        if slope == 0.0 {
            if room < 0.0 {
                estimate.possibly = Stretch::NONE;
            }
            return;
        }
        let step = room * self.run;
        let crossing = self.anchor.0[0] + step;
        let size = step.abs() + crossing.abs() + (self.allowance * self.run).abs();
        let doubt = ROUNDING * size;
        if slope > 0.0 {
            estimate.surely.end_at(crossing - doubt);
            estimate.possibly.end_at(crossing + doubt);
        } else {
            estimate.surely.start_at(crossing + doubt);
            estimate.possibly.start_at(crossing - doubt);
        }
    }
}
