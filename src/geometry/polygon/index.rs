//! A grid over a long polygon, so that a point test visits only the edges nearby.
//!
//! A ray toward +X also crosses edges far from its start. Each cell keeps what those add up to:
//! the parity at the cell's bottom, and the few heights at which it changes.

use super::EDGE_MARGIN;
use super::edge::Edge;
use crate::geometry::{Bounds, Point};

/// The most cells that an edge is listed in, on average. Long edges get a coarser grid.
const CELLS_PER_EDGE: f64 = 24.0;

#[derive(Debug)]
pub(super) struct EdgeIndex {
    origin: Point,
    cell_size: Point,
    /// The number of cells along each axis.
    side: usize,
    bands: Vec<Band>,
}

/// One row of cells.
#[derive(Debug, Default)]
struct Band {
    /// Every edge that reaches into the band.
    edges: Vec<u32>,
    /// From right to left, and one more that marks the end of the lists.
    cells: Vec<Cell>,
    near: Vec<u32>,
    flips: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    /// Where this cell's edges start in `near`, and its heights in `flips`.
    near: u32,
    flips: u32,
    /// The parity of the far edges' ends that lie above the band.
    parity: bool,
}

impl EdgeIndex {
    pub(super) fn new(vertices: &[Point], bounds: &Bounds) -> Self {
        let count = vertices.len() - 1;
        let size = bounds.size();
        let travel: f64 = vertices
            .windows(2)
            .map(|ends| {
                ((ends[1].x - ends[0].x) / size.x).abs() + ((ends[1].y - ends[0].y) / size.y).abs()
            })
            .sum();
        let wanted = (2.0 * (count as f64).sqrt()).min(CELLS_PER_EDGE * count as f64 / travel);
        let side = (wanted as usize).clamp(1, 2048);
        let mut index = Self {
            origin: bounds.min,
            cell_size: size * (1.0 / side as f64),
            side,
            bands: Vec::new(),
        };
        let mut members = vec![Vec::new(); side];
        for number in 0..count as u32 {
            let reach = Edge::of(vertices, number).bounds();
            for band in &mut members[index.band_of(reach.min.y)..=index.band_of(reach.max.y)] {
                band.push(number);
            }
        }
        let bands = members.into_iter().enumerate();
        index.bands = bands
            .map(|(band, edges)| index.divide(vertices, band, edges))
            .collect();
        index
    }

    fn band_of(&self, y: f64) -> usize {
        (((y - self.origin.y) / self.cell_size.y) as usize).min(self.side - 1)
    }

    /// Counted from the right.
    fn cell_of(&self, x: f64) -> usize {
        self.side - 1 - (((x - self.origin.x) / self.cell_size.x) as usize).min(self.side - 1)
    }

    /// Sweeps a band from right to left, moving each edge from "near" to "far" once it is passed.
    fn divide(&self, vertices: &[Point], number: usize, edges: Vec<u32>) -> Band {
        let slack = |size: f64, origin: f64| EDGE_MARGIN + 1e-6 * size + 1e-14 * origin.abs();
        let slack_x = slack(self.cell_size.x, self.origin.x);
        let slack_y = slack(self.cell_size.y, self.origin.y);
        let bottom = self.origin.y + self.cell_size.y * number as f64;
        let mut waiting: Vec<([usize; 2], u32)> = edges
            .iter()
            .filter_map(|&edge| {
                let [left, right] = Edge::of(vertices, edge)
                    .x_range(bottom - slack_y, bottom + self.cell_size.y + slack_y)?;
                Some((
                    [self.cell_of(right + slack_x), self.cell_of(left - slack_x)],
                    edge,
                ))
            })
            .collect();
        waiting.sort_unstable_by(|a, b| b.cmp(a));

        let mut band = Band {
            edges,
            ..Band::default()
        };
        let mut near: Vec<([usize; 2], u32)> = Vec::new();
        let mut flips = std::collections::BTreeSet::new();
        let mut parity = false;
        for cell in 0..=self.side {
            for (_, edge) in near.extract_if(.., |([_, last], _)| *last < cell) {
                for end in Edge::of(vertices, edge).0 {
                    let end_band = self.band_of(end.y);
                    parity ^= end_band > number;
                    // An end that two far edges share cancels out.
                    if end_band == number && !flips.insert(end.y.to_bits()) {
                        flips.remove(&end.y.to_bits());
                    }
                }
            }
            while let Some(arrived) = waiting.pop_if(|([first, _], _)| *first <= cell) {
                near.push(arrived);
            }
            let (near_start, flips_start) = (band.near.len() as u32, band.flips.len() as u32);
            band.cells.push(Cell {
                near: near_start,
                flips: flips_start,
                parity,
            });
            band.near.extend(near.iter().map(|(_, edge)| *edge));
            band.flips
                .extend(flips.iter().map(|bits| f64::from_bits(*bits)));
        }
        band
    }

    /// Whether a ray from `at` crosses an odd number of far edges; and the edges that are near.
    pub(super) fn around(&self, at: Point) -> (bool, &[u32]) {
        let band = &self.bands[self.band_of(at.y)];
        let column = self.cell_of(at.x);
        let (cell, next) = (band.cells[column], band.cells[column + 1]);
        let flips = &band.flips[cell.flips as usize..next.flips as usize];
        let parity = flips
            .iter()
            .fold(cell.parity, |parity, y| parity ^ (*y > at.y));
        (parity, &band.near[cell.near as usize..next.near as usize])
    }

    /// Every edge that may meet `area`, some more than once.
    pub(super) fn near(&self, area: &Bounds) -> impl Iterator<Item = u32> {
        let (first, last) = (self.cell_of(area.max.x), self.cell_of(area.min.x));
        self.bands[self.band_of(area.min.y)..=self.band_of(area.max.y)]
            .iter()
            .flat_map(move |band| {
                &band.near[band.cells[first].near as usize..band.cells[last + 1].near as usize]
            })
            .copied()
    }

    pub(super) fn on_row(&self, y: f64) -> &[u32] {
        &self.bands[self.band_of(y)].edges
    }
}
