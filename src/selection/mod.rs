//! A region placed on one grid, and indexed.
//!
//! A selection answers two questions, which always agree: which runs of this row are inside, and
//! is this point inside.

pub(crate) mod ambiguity;
pub(crate) mod assemble;
mod batch;
mod buffers;
mod build;
mod cells;
mod concentric;
pub(crate) mod exact;
mod moc;
pub(crate) mod program;
mod query;
mod render;
pub(crate) mod rows;
pub(crate) mod search;
mod swarm;
#[cfg(test)]
mod tests;
mod thin_rings;

use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, OnceLock};

pub(crate) use build::Masks;
pub(crate) use concentric::Concentric;
pub(crate) use query::{NumberedPoints, Points, Rows};
pub(crate) use thin_rings::ThinRings;

use crate::coords::Grid;
use crate::geometry::{Area, Bounds, Point, Shape};
use crate::notice::Notice;
use crate::placement::raster::PlacedMask;
use crate::region::{Labels, Overlap, RegionOptions};
use cells::PointIndex;
use program::Token;
use rows::RowIndex;

/// A region placed on one grid, ready to be asked about points and rows from any thread.
#[derive(Debug)]
pub struct Selection {
    grid: Grid,
    options: RegionOptions,
    /// Whether the shapes expect longitudes that were brought into one turn.
    wraps: bool,
    shapes: Vec<Shape>,
    plain: Vec<Token>,
    numbered: Vec<Token>,
    /// The mask whose values stand in for region numbers.
    values: Option<Arc<PlacedMask>>,
    /// The numbers of each statement, with its labels.
    labels: Vec<(Range<u32>, Option<Arc<Labels>>)>,
    overlap: Overlap,
    notices: Vec<Notice>,
    /// It leaves out the shapes of any swarm.
    plain_rows: RowIndex,
    swarm_rows: Option<swarm::SwarmRows>,
    numbered_rows: OnceLock<RowIndex>,
    /// For callers who test points one at a time, without saying how many there will be.
    any_points: OnceLock<PointIndex>,
}

impl Selection {
    /// Whether a position is selected: a pixel position on an image's first plane, where the
    /// first pixel's centre is (1, 1), or the values of a table's position columns.
    pub fn contains(&self, x: f64, y: f64) -> bool {
        (self.any_points()).holds(&self.shapes, self.position(x, y), 1.0)
    }

    /// The selected pixels of row `y` of an image's first plane, from left to right.
    /// Rows and pixels count from 1; a row that is not on the grid has none.
    pub fn row(&self, y: u64) -> Vec<RangeInclusive<u64>> {
        if self.grid.axes().is_empty() || !(1..=self.grid.height() as u64).contains(&y) {
            return Vec::new();
        }
        let mut rows = self.rows();
        let spans = rows.spans(y as usize - 1, 0).iter();
        spans
            .map(|span| span.start as u64 + 1..=span.end as u64)
            .collect()
    }

    /// What was ambiguous or unusual in placing the region. Show these to the user.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// A rectangle that holds everything selected. It may be infinite, or larger than need be.
    pub(crate) fn bounds(&self) -> Bounds {
        program::bounds(&self.plain, &self.shapes)
    }

    /// Where the region's shapes lie on the grid, for saying why nothing was selected.
    pub(crate) fn region_extent(&self) -> Option<Bounds> {
        let each = self
            .shapes
            .iter()
            .map(Area::bounds)
            .filter(Bounds::is_finite);
        each.reduce(|so_far, next| so_far.union(&next))
    }

    pub(crate) fn varies_by_plane(&self) -> bool {
        self.shapes.iter().any(Area::varies_by_plane)
    }

    /// The region numbers or mask values in rising order, each with its name.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = (u32, Option<&str>)> {
        let values = self.values.iter().flat_map(|mask| mask.values());
        let drawn = self.labels.iter().flat_map(|(numbers, labels)| {
            let name = labels.as_ref().and_then(|it| it.name.as_deref());
            numbers.clone().map(move |number| (number, name))
        });
        values.map(|value| (value, None)).chain(drawn)
    }

    /// The numbers at a point beside the centres of a row, from 0, whose runs have been asked for.
    pub(crate) fn numbers_near_row(&self, row: usize, [x, y, z]: [f64; 3]) -> Vec<u32> {
        let (mut numbers, index) = (Vec::new(), self.numbered_rows.get());
        let tree = index.map_or(&self.numbered[..], |index| index.program(row));
        program::numbers_at(tree, &self.shapes, Point::new(x, y), z, &mut numbers);
        numbers
    }

    /// Who gets a shared point in the format that the region was read from.
    pub(crate) fn overlap(&self) -> Overlap {
        self.overlap
    }

    #[inline]
    fn position(&self, x: f64, y: f64) -> Point {
        let at = Point::new(x, y);
        if self.wraps { self.grid.wrap(at) } else { at }
    }

    fn any_points(&self) -> &PointIndex {
        (self.any_points).get_or_init(|| self.index_points(&self.plain, 1 << 16, false))
    }

    fn index_points(&self, tree: &[Token], expected: u64, in_parallel: bool) -> PointIndex {
        PointIndex::new(
            tree,
            &self.shapes,
            self.grid.extent(),
            expected,
            in_parallel,
        )
    }
}
