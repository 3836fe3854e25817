//! Points and steps in space.

use std::ops::{Add, Mul, Neg, Sub};

/// x, y and z.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Vector(pub [f64; 3]);

impl Vector {
    pub(super) const AXES: [Self; 3] = [
        Self([1.0, 0.0, 0.0]),
        Self([0.0, 1.0, 0.0]),
        Self([0.0, 0.0, 1.0]),
    ];

    /// Combines two vectors, component by component.
    #[inline]
    pub(super) fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self(std::array::from_fn(|axis| {
            combine(self.0[axis], other.0[axis])
        }))
    }

    #[inline]
    pub(crate) fn dot(self, other: Self) -> f64 {
        let [x, y, z] = self.zip(other, Mul::mul).0;
        x + (y + z)
    }

    #[inline]
    pub(super) fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        Self([b * z - c * y, c * x - a * z, a * y - b * x])
    }

    pub(super) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// Exact for a step along an axis, and not finite for no step at all.
    pub(super) fn unit(self) -> Self {
        let length = self.length();
        Self(self.0.map(|component| component / length))
    }

    /// Two unit steps at right angles to this unit step and to each other.
    pub(super) fn across(self) -> [Self; 2] {
        let helper = Self::AXES[usize::from(self.0[0].abs() > 0.5)];
        let first = self.cross(helper).unit();
        [first, self.cross(first)]
    }

    /// Whether one, two or three steps span a line, a plane or space, by more than rounding.
    pub(super) fn are_independent(steps: &[Self]) -> bool {
        let size = match steps {
            [a] => a.unit().length(),
            [a, b] => a.unit().cross(b.unit()).length(),
            [a, b, c] => a.unit().cross(b.unit()).dot(c.unit()).abs(),
            _ => 0.0,
        };
        size.is_finite() && size > 1e-12
    }

    pub(super) fn is_within(self, limit: f64) -> bool {
        self.0.iter().all(|component| component.abs() <= limit)
    }
}

impl Add for Vector {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        self.zip(other, Add::add)
    }
}

impl Sub for Vector {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self.zip(other, Sub::sub)
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|component| component * factor))
    }
}

impl Neg for Vector {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}
