//! The curved side of an ellipsoid, a cylinder or a cone.

use super::stretch::{Estimate, ROUNDING, Stretch};
use super::{LARGEST, Vector};

/// The points `origin + step`, in pixels, at which `|M step| <= radius + flare . step`.
#[derive(Clone, Debug)]
pub(super) struct Quadric {
    origin: Vector,
    /// The columns of M.
    columns: [Vector; 3],
    radius: f64,
    flare: Vector,
    /// How fast the two sides can part along each axis.
    rates: Vector,
    /// The greatest distance out that is still inside: the tolerance, with either sign.
    allowance: f64,
    /// The most by which the two sides differ within the tolerance of the surface, with room to spare.
    doubt: f64,
}

impl Quadric {
    /// `rows` are those of M. A cone has a `flare` and no radius; the others have a radius of 1.
    pub(super) fn new(
        origin: Vector,
        rows: [Vector; 3],
        flare: Option<Vector>,
        allowance: f64,
    ) -> Self {
        let columns = [0, 1, 2].map(|axis| Vector(rows.map(|row| row.0[axis])));
        let radius = if flare.is_some() { 0.0 } else { 1.0 };
        let flare = flare.unwrap_or_default();
        let rates = Vector(columns.map(Vector::length)).zip(flare, |a, b| a + b.abs());
        Self {
            origin,
            columns,
            radius,
            flare,
            rates,
            allowance,
            doubt: 2.0 * allowance.abs() * rates.length(),
        }
    }

    pub(super) fn is_sound(&self) -> bool {
        self.origin.is_within(LARGEST)
            && self.rates.is_within(LARGEST)
            && self.rates.length() > 1e-70
    }

    /// The two sides of the inequality, the left one before its length is taken.
    #[inline]
    fn sides(&self, step: Vector) -> (Vector, f64) {
        let [x, y, z] = step.0;
        let image = self.columns[0] * x + (self.columns[1] * y + self.columns[2] * z);
        (image, self.radius + self.flare.dot(step))
    }

    #[inline]
    pub(super) fn contains(&self, at: Vector) -> bool {
        let (image, radius) = self.sides(at - self.origin);
        let length = image.length();
        let excess = length - radius;
        if excess.abs() > self.doubt {
            return excess < 0.0;
        }
        // Near the surface, decide by the distance to it, to first order.
        let rate = if length > 0.0 {
            let gradient = Vector(self.columns.map(|column| column.dot(image) / length));
            (gradient - self.flare).length()
        } else {
            self.rates.length()
        };
        excess <= self.allowance * rate
    }

    /// Narrows the estimate for the row through `at`, whose x is the row's last.
    #[inline]
    pub(super) fn clip(&self, at: Vector, estimate: &mut Estimate) {
        let [_, y, z] = (at - self.origin).0;
        let centre = self.origin.0[0];
        let (image, radius) = self.sides(Vector([0.0, y, z]));
        let size = self
            .rates
            .dot(Vector([centre.abs() + at.0[0], y.abs(), z.abs()]));
        let margin = self.doubt + 4.0 * ROUNDING * (1.0 + size);

        let possibly = self.solve(image, radius + margin).unwrap_or(Stretch::ALL);
        estimate.possibly.start_at(centre + possibly.from);
        estimate.possibly.end_at(centre + possibly.to);
        if !estimate.possibly.is_empty() {
            let surely = self.solve(image, radius - margin).unwrap_or(Stretch::NONE);
            estimate.surely.start_at(centre + surely.from);
            estimate.surely.end_at(centre + surely.to);
        }
    }

    /// The steps `t` along a row with `|image + t along| <= radius + t flare`, if that can be told.
    #[inline]
    fn solve(&self, image: Vector, radius: f64) -> Option<Stretch> {
        let (along, flare) = (self.columns[0], self.flare.0[0]);
        // Squared, this is `a t² + 2 b t + c <= 0`.
        let a = along.dot(along) - flare * flare;
        let b = image.dot(along) - radius * flare;
        let c = image.dot(image) - radius * radius;
        if a == 0.0 && flare == 0.0 {
            let is_inside = radius >= 0.0 && c <= 0.0;
            return Some(if is_inside {
                Stretch::ALL
            } else {
                Stretch::NONE
            });
        }
        // `b² - a c` in a form that does not cancel far from the origin.
        let (gain, loss) = (along * radius - image * flare, image.cross(along));
        let discriminant = gain.dot(gain) - loss.dot(loss);
        // The other half of a double cone is where the right side is negative.
        if a > 0.0 && (discriminant < 0.0 || radius * a < b * flare) {
            return Some(Stretch::NONE);
        }
        let root = discriminant.max(0.0).sqrt();
        if flare == 0.0 {
            let scale = 1.0 / a;
            let stretch = Stretch::new((-b - root) * scale, (root - b) * scale);
            return (stretch.from.is_finite() && stretch.to.is_finite()).then_some(stretch);
        }
        if a > 0.0 && root == 0.0 {
            return None;
        }
        // Each root is taken in the form that stays accurate as `a` passes through zero.
        let a_or_less = if a == 0.0 { -f64::MIN_POSITIVE } else { a };
        let (entry, exit) = if b > 0.0 {
            (-(b + root) / a_or_less, -c / (b + root))
        } else {
            (c / (root - b), (root - b) / a_or_less)
        };
        // A row that is steeper than the cone's side goes in and stays in.
        let stretch = match (a > 0.0, flare > 0.0) {
            (true, _) => Stretch::new(entry, exit),
            (false, true) => Stretch::new(entry, f64::INFINITY),
            (false, false) => Stretch::new(f64::NEG_INFINITY, exit),
        };
        (root != 0.0 || b != 0.0).then_some(stretch)
    }
}
