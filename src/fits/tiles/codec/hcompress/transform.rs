//! The inverse H-transform.
//!
//! Each level turns a sum, two slopes and a twist into four sums of the level below. The forward
//! transform drops low bits that the parities of the other terms imply, and they are restored here.

use super::{Matrix, halved, levels};

/// Below this, no sum in this file can overflow, over any number of levels.
pub(super) const LARGEST: u64 = 1 << 52;

/// The terms of one 2 x 2 group. Those that would reach past an odd edge are zero.
#[derive(Clone, Copy, Default)]
struct Terms {
    sum: i64,
    slope_x: i64,
    slope_y: i64,
    twist: i64,
}

/// The pixels. Smoothing may move a term by up to `leeway`.
pub(super) fn invert(coefficients: &Matrix<i64>, leeway: i64) -> Matrix<i64> {
    let top = levels(coefficients.width, coefficients.height);
    let mut sums = Matrix::default();
    sums.reset(1, 1);
    sums.cells[0] = match top {
        0 => coefficients.cells[0],
        _ => round(coefficients.cells[0], 2 << top),
    };
    let mut finer = Matrix::default();
    for level in (0..top).rev() {
        finer.reset(
            halved(coefficients.width, level),
            halved(coefficients.height, level),
        );
        refine(coefficients, &sums, level, leeway, &mut finer);
        std::mem::swap(&mut sums, &mut finer);
    }
    sums
}

fn refine(all: &Matrix<i64>, sums: &Matrix<i64>, level: u32, leeway: i64, finer: &mut Matrix<i64>) {
    for y in 0..sums.height {
        for x in 0..sums.width {
            let (wide, tall) = (2 * x + 1 < finer.width, 2 * y + 1 < finer.height);
            let stored = |exists: bool, x, y| if exists { all.at(x, y) } else { 0 };
            let mut terms = Terms {
                sum: sums.at(x, y),
                slope_x: stored(wide, sums.width + x, y),
                slope_y: stored(tall, x, sums.height + y),
                twist: stored(wide && tall, sums.width + x, sums.height + y),
            };
            if leeway > 0 {
                terms.smooth(sums, x, y, leeway);
            }
            let [first, right, above, diagonal] = terms.expand(level);
            *finer.at_mut(2 * x, 2 * y) = first;
            if wide {
                *finer.at_mut(2 * x + 1, 2 * y) = right;
            }
            if tall {
                *finer.at_mut(2 * x, 2 * y + 1) = above;
            }
            if wide && tall {
                *finer.at_mut(2 * x + 1, 2 * y + 1) = diagonal;
            }
        }
    }
}

/// The nearest multiple of a power of two; ties go away from zero.
fn round(value: i64, step: i64) -> i64 {
    (value + (step - i64::from(value < 0)) / 2) & -step
}

/// Moves a value towards zero, or down from zero itself.
fn shrink(value: i64, amount: i64) -> i64 {
    if value >= 0 {
        value - amount
    } else {
        value + amount
    }
}

impl Terms {
    fn expand(self, level: u32) -> [i64; 4] {
        let unit = 1 << level;
        let twist = round(self.twist, unit);
        let odd = twist & unit;
        let x = shrink(round(self.slope_x, 2 * unit), odd);
        let y = shrink(round(self.slope_y, 2 * unit), odd);
        let carry = (twist ^ x ^ y) & (2 * unit);
        let sum = match odd {
            0 => shrink(self.sum, carry),
            _ => self.sum + odd - carry,
        };
        let shift = if level == 0 { 2 } else { 1 };
        [-y - x + twist, -y + x - twist, y - x - twist, y + x + twist].map(|d| (sum + d) >> shift)
    }

    /// Brings the terms nearer to what the neighbouring sums suggest, making no new peak or pit.
    fn smooth(&mut self, sums: &Matrix<i64>, x: usize, y: usize, leeway: i64) {
        let inner_x = x > 0 && x + 1 < sums.width;
        let inner_y = y > 0 && y + 1 < sums.height;
        let nudge = |term: i64, wanted: i64, least: i64, most: i64, unit: i64| {
            if least >= most {
                return term;
            }
            term + ((wanted.clamp(least, most) - term * unit) / unit).clamp(-leeway, leeway)
        };
        let slope = |term: i64, before: i64, after: i64| {
            let (into, out) = (self.sum - before, after - self.sum);
            let (least, most) = (into.max(out).min(0), into.min(out).max(0));
            nudge(term, after - before, 4 * least, 4 * most, 8)
        };
        if inner_y {
            self.slope_y = slope(self.slope_y, sums.at(x, y - 1), sums.at(x, y + 1));
        }
        if inner_x {
            self.slope_x = slope(self.slope_x, sums.at(x - 1, y), sums.at(x + 1, y));
        }
        if inner_x && inner_y {
            let (mut wanted, mut least, mut most) = (0, i64::MIN, i64::MAX);
            for (dx, dy) in [(-1, -1), (1, -1), (-1, 1), (1, 1)] {
                let corner = sums.at(x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
                let (dx, dy) = (dx as i64, dy as i64);
                let rise = dx * dy * (corner - self.sum);
                let explained = 2 * (dx * self.slope_y + dy * self.slope_x);
                wanted += rise;
                least = least.max(rise.min(0) - explained);
                most = most.min(rise.max(0) - explained);
            }
            self.twist = nudge(self.twist, wanted, 16 * least, 16 * most, 64);
        }
    }
}
