//! Polygons, by the even-odd rule.

mod edge;
mod index;

use super::fraction::Stroke;
use super::span::settle;
use super::{Area, Bounds, Cover, Edges, Point, Row, Span, TOLERANCE};
use edge::Edge;
use index::EdgeIndex;

/// Up to this many edges, visiting them all is quicker than an index.
const FEW_EDGES: usize = 12;

/// How far around an edge a point may count as on it, with room for rounding.
const EDGE_MARGIN: f64 = 4.0 * TOLERANCE;

#[derive(Debug)]
pub(super) struct Polygon {
    /// With the first repeated at the end.
    vertices: Vec<Point>,
    bounds: Bounds,
    edges: Edges,
    index: Option<Box<EdgeIndex>>,
}

impl Polygon {
    pub(super) fn new(mut vertices: Vec<Point>, edges: Edges) -> Self {
        vertices.extend(vertices.first().copied());
        vertices.shrink_to_fit();
        let bounds = Bounds::of(vertices.iter().copied()).padded(EDGE_MARGIN);
        let index = (vertices.len() > FEW_EDGES && bounds.size().is_finite())
            .then(|| Box::new(EdgeIndex::new(&vertices, &bounds)));
        Self {
            vertices,
            bounds,
            edges,
            index,
        }
    }

    fn edge(&self, number: u32) -> Edge {
        Edge::of(&self.vertices, number)
    }

    fn all_edges(&self) -> impl Iterator<Item = Edge> + Clone {
        self.vertices
            .windows(2)
            .map(|ends| Edge([ends[0], ends[1]]))
    }

    /// Finishes the even-odd count over the edges that may pass near `at`.
    fn decide(&self, at: Point, mut inside: bool, near: impl Iterator<Item = Edge>) -> bool {
        for edge in near {
            match self.edges {
                Edges::HalfOpen => inside ^= edge.passes_right_of_nudged(at),
                rule if edge.touches(at) => return rule == Edges::Inclusive,
                _ => inside ^= edge.passes_right_of(at),
            }
        }
        inside
    }
}

impl Area for Polygon {
    fn add_strokes(&self, cell: &Bounds, strokes: &mut Vec<Stroke>) -> bool {
        let mut near: Vec<u32> = match &self.index {
            Some(index) => index.near(cell).collect(),
            None => (1..self.vertices.len() as u32).map(|end| end - 1).collect(),
        };
        near.sort_unstable();
        near.dedup();
        let edges = near.into_iter().map(|number| self.edge(number));
        strokes.extend(
            edges
                .filter(|edge| edge.may_meet(cell))
                .map(|edge| Stroke::Line(edge.ends_about(cell))),
        );
        true
    }

    fn contains(&self, at: Point, _: f64) -> bool {
        if !self.bounds.contains(at) {
            return false;
        }
        let Some(index) = &self.index else {
            return self.decide(at, false, self.all_edges());
        };
        let level = match self.edges {
            Edges::HalfOpen => at.y - TOLERANCE,
            _ => at.y,
        };
        let (far_parity, near) = index.around(Point::new(at.x, level));
        self.decide(at, far_parity, near.iter().map(|number| self.edge(*number)))
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn cover(&self, cell: &Bounds) -> Cover {
        if !self.bounds.meets(cell) {
            return Cover::Nothing;
        }
        let is_crossed = match &self.index {
            Some(index) => index
                .near(cell)
                .any(|number| self.edge(number).may_meet(cell)),
            None => self.all_edges().any(|edge| edge.may_meet(cell)),
        };
        match (is_crossed, is_crossed || self.contains(cell.centre(), 1.0)) {
            (true, _) => Cover::Part,
            (_, true) => Cover::Whole,
            (_, false) => Cover::Nothing,
        }
    }

    fn spans(&self, row: Row, spans: &mut Vec<Span>) {
        if row.y < self.bounds.min.y || row.y > self.bounds.max.y {
            return;
        }
        let mut crossings = Vec::new();
        let add = |edge: Edge| edge.add_crossings(row.y, &mut crossings);
        match &self.index {
            Some(index) => index
                .on_row(row.y)
                .iter()
                .map(|n| self.edge(*n))
                .for_each(add),
            None => self.all_edges().for_each(add),
        }
        crossings.sort_unstable_by(f64::total_cmp);
        settle(self, row, crossings, spans);
    }
}
