//! What a check found.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::notice::Notice;

/// What [`check`](super::check) found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// Whether there is no error among the notices; in a strict check, no warning either.
    pub passed: bool,
    /// `table`, `ds9`, `ciao`, `crtf`, `lagrit`, `json` or `mask`.
    pub format: &'static str,
    /// The frames of the shapes, in the order in which they first appear.
    pub frames: Vec<String>,
    /// How many shapes of each kind there are.
    pub shapes: BTreeMap<&'static str, u64>,
    /// The including statements of text, the components of a table, or the masks of a file.
    pub components: u64,
    /// The excluding statements.
    pub exclusions: u64,
    /// How far those reach, if there are any: `global`, `ordered` or `previous`.
    pub excludes: Option<&'static str>,
    /// What the region selects, if it was placed on a grid.
    pub coverage: Option<Coverage>,
    /// The test for a partition, if it was asked for.
    pub partition: Option<Partition>,
    /// All findings, those from reading the region among them.
    pub notices: Vec<Notice>,
}

/// What a region selects on a grid.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// What was counted: `pixel`; or `row`, on a table that has no pixels.
    pub unit: &'static str,
    /// The axes that were examined. Of a cube whose planes all get the same flat region, the first two.
    pub axes: Vec<u64>,
    /// How many pixels or rows are selected.
    pub selected: u64,
    /// Each numbered region, in order.
    pub regions: Vec<RegionCoverage>,
}

/// What one numbered region holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RegionCoverage {
    /// Its number, or a mask's value.
    pub number: u32,
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its pixels or rows, with those that it shares.
    pub selected: u64,
    /// Whether it is empty because it lies wholly beside the data.
    pub off_field: bool,
}

/// How far the numbered regions are from dividing one whole between them.
/// A pixel is given by its number on each axis, from 1.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Partition {
    /// Each pair of regions with pixels in common, in order.
    pub overlaps: Vec<SharedPixels>,
    /// False if there were too many pairs to follow, so that `overlaps` holds only part of them.
    pub overlaps_complete: bool,
    /// The number of separate holes that no path through faces joins to the grid's border.
    pub voids: u64,
    /// The pixels in all of them.
    pub void_pixels: u64,
    /// The first of those.
    pub void_example: Option<Vec<u64>>,
    /// The number of pieces of the selection, pixels being joined through their faces.
    pub pieces: u64,
}

/// The pixels that two regions have in common.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SharedPixels {
    /// The regions' numbers, the lower first.
    pub regions: [u32; 2],
    /// How many pixels they share.
    pub pixels: u64,
    /// The first of those.
    pub example: Vec<u64>,
}
