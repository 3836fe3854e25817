//! The outlines of a mask's patches.
//!
//! Each run starts as a rectangle with its own loop of corners. Rectangles that touch are glued
//! by splicing their loops, unless they are already joined some other way. That leaves one loop
//! for each patch, which reaches each of its holes through a slit of no width.

use crate::geometry::{Point, Run};

use super::Band;

/// Pixels of one value that are joined by their sides.
pub(crate) struct Patch {
    pub value: u32,
    /// A polygon along the pixels' edges, in coordinates where the first pixel's centre is (1, 1).
    pub vertices: Vec<Point>,
}

/// A rectangle's corners are numbered counter-clockwise from the lower left.
const CORNERS: usize = 4;
const UPPER_RIGHT: usize = 2;

struct Rectangle {
    run: Run,
    rows: [u64; 2],
}

#[derive(Default)]
struct Loops {
    rectangles: Vec<Rectangle>,
    /// For each corner, the one after it in its loop.
    next: Vec<usize>,
    /// For each rectangle, an earlier one of the same patch, or itself.
    parent: Vec<usize>,
}

/// The patches of the first `height` rows, in the order of their first pixels.
pub(crate) fn patches(bands: &[Band], height: u64) -> Vec<Patch> {
    let mut loops = Loops::default();
    let mut below = 0;
    for band in bands.iter().take_while(|band| band.rows.start < height) {
        let first = loops.rectangles.len();
        for run in band.line.runs() {
            loops.add(run, [band.rows.start, band.rows.end.min(height)]);
        }
        loops.glue(below, first);
        below = first;
    }
    let firsts = (0..loops.parent.len()).filter(|index| loops.parent[*index] == *index);
    firsts.map(|index| loops.patch(index)).collect()
}

impl Loops {
    fn add(&mut self, run: Run, rows: [u64; 2]) {
        let first = self.next.len();
        self.next.extend([first + 1, first + 2, first + 3, first]);
        self.parent.push(self.rectangles.len());
        self.rectangles.push(Rectangle { run, rows });
    }

    /// Glues the newest band, whose rectangles start at `upper`, to the one from `lower` on.
    fn glue(&mut self, mut lower: usize, mut upper: usize) {
        let lower_end = upper;
        // The corner from which the free part of the upper rectangle's lower side is reached.
        let mut side = upper * CORNERS;
        while lower < lower_end && upper < self.rectangles.len() {
            let [under, over] = [lower, upper].map(|index| self.rectangles[index].run);
            let touch = under.start < over.end && over.start < under.end;
            if touch && under.value == over.value && self.unite(lower, upper) {
                let top = lower * CORNERS + UPPER_RIGHT;
                self.next.swap(top, side);
                side = top;
            }
            if under.end < over.end {
                lower += 1;
            } else {
                upper += 1;
                side = upper * CORNERS;
            }
        }
    }

    /// Returns whether the two were in different patches.
    fn unite(&mut self, a: usize, b: usize) -> bool {
        let [a, b] = [a, b].map(|mut index| {
            while self.parent[index] != index {
                self.parent[index] = self.parent[self.parent[index]];
                index = self.parent[index];
            }
            index
        });
        self.parent[a.max(b)] = a.min(b);
        a != b
    }

    fn position(&self, corner: usize) -> Point {
        let Rectangle { run, rows } = &self.rectangles[corner / CORNERS];
        let x = [run.start, run.end, run.end, run.start][corner % CORNERS];
        Point::new(x as f64 + 0.5, rows[corner % CORNERS / 2] as f64 + 0.5)
    }

    fn patch(&self, rectangle: usize) -> Patch {
        let first = rectangle * CORNERS;
        let following = |corner: &usize| Some(self.next[*corner]).filter(|next| *next != first);
        let mut vertices = Vec::new();
        for vertex in std::iter::successors(Some(first), following).map(|c| self.position(c)) {
            // Two corners coincide only where a side runs straight on into the next rectangle.
            if vertices.pop_if(|last| *last == vertex).is_none() {
                vertices.push(vertex);
            }
        }
        Patch {
            value: self.rectangles[rectangle].run.value,
            vertices,
        }
    }
}
