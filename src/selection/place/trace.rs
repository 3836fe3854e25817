//! Follows a curve with straight segments.

use crate::geometry::Point;

/// A segment this many halvings short that is still not straight lies across a seam.
const DEEPEST: u32 = 24;

/// A segment this many halvings short of which no point has a place is not searched further.
const DEEPEST_UNSEEN: u32 = 6;

const MOST_SEGMENTS: usize = 100_000;

#[derive(Default)]
pub(crate) struct Trace {
    pub segments: Vec<[Point; 2]>,
    /// Whether the curve jumps, or has no place somewhere.
    pub is_broken: bool,
}

impl Trace {
    /// Adds segments within `tolerance` of the curve from 0 to 1.
    pub(crate) fn follow(&mut self, curve: &impl Fn(f64) -> Option<Point>, tolerance: f64) {
        self.halve(curve, tolerance, [0.0, 1.0], 0);
    }

    fn halve(
        &mut self,
        curve: &impl Fn(f64) -> Option<Point>,
        tolerance: f64,
        [from, to]: [f64; 2],
        depth: u32,
    ) {
        let third = (to - from) / 3.0;
        let points = [from, from + third, to - third, to].map(curve);
        if let [Some(start), Some(early), Some(late), Some(end)] = points
            && is_straight([start, end], [early, late], tolerance)
        {
            return self.segments.push([start, end]);
        }
        let is_unseen = depth >= DEEPEST_UNSEEN && points.iter().all(Option::is_none);
        if is_unseen || depth == DEEPEST || self.segments.len() >= MOST_SEGMENTS {
            self.is_broken = true;
            return;
        }
        let middle = (from + to) / 2.0;
        self.halve(curve, tolerance, [from, middle], depth + 1);
        self.halve(curve, tolerance, [middle, to], depth + 1);
    }
}

fn is_straight([start, end]: [Point; 2], thirds: [Point; 2], tolerance: f64) -> bool {
    let (along, length) = (end - start, (end - start).length());
    let is_on_it = |at: Point, share: f64| {
        let step = at - start;
        // A jump puts both points near the ends, however well they line up.
        (step - along * share).length() <= tolerance + 0.25 * length
            && along.cross(step).abs() <= 0.8 * tolerance * length
    };
    is_on_it(thirds[0], 1.0 / 3.0) && is_on_it(thirds[1], 2.0 / 3.0)
}
