//! A few characters of text can ask for millions of rings, and for more than memory holds.

use super::options::{Measure, StatsOptions};
use super::row::RegionStats;
use crate::error::{Error, Result};
use crate::region::{Part, Region};
use crate::selection::ThinRings;

/// About what a region's shapes take, and what its sums take.
const SHAPE_BYTES: usize = 400;
const SUM_BYTES: usize = 350;

fn parts(region: &Region) -> impl Iterator<Item = &Part> {
    region.drawing().into_iter().flat_map(|it| &it.parts)
}

/// Fails before the work, and not in the middle of it. `operands` are the region and any background.
/// `centres` is the size of an image that is measured at its pixels' centres, and each region has
/// a row for each of `planes`.
pub(super) fn check(
    operands: &[&Region],
    options: &StatsOptions,
    centres: Option<[usize; 2]>,
    planes: u64,
) -> Result<()> {
    let placed = |part: &Part| match centres.and_then(|size| ThinRings::of(part, size)) {
        Some(rings) if !options.wants(Measure::Radii) => rings.most_pieces(),
        _ => part.number_count(),
    };
    let pieces = |region: &&Region| parts(region).map(placed).sum::<usize>();
    let (region, all) = (operands[0], operands.iter().map(pieces).sum::<usize>());
    let count: usize = parts(region).map(Part::number_count).sum();
    let [sums, rows] = match options.total || region.options.invert {
        true => [1, 1],
        false if options.fold_empty && planes == 1 => [pieces(&region); 2],
        false => [pieces(&region), count],
    };
    let row_bytes = (rows * size_of::<RegionStats>()).saturating_mul(planes as usize);
    reserve(
        row_bytes.saturating_add(all * SHAPE_BYTES + sums * SUM_BYTES),
        count.max(all),
    )
}

/// Before a ring is made about each of the region's numbers.
pub(super) fn check_annuli(sources: &Region) -> Result<()> {
    let count: usize = parts(sources).map(Part::number_count).sum();
    reserve(count * SHAPE_BYTES, count)
}

fn reserve(bytes: usize, regions: usize) -> Result<()> {
    // The compiler may drop an allocation that nothing looks at.
    let mut room = Vec::<u8>::new();
    let reserved = room.try_reserve(bytes);
    std::hint::black_box(&room);
    reserved.map_err(|_| {
        let cause = format!("there is no memory for the statistics of {regions} regions");
        Error::limit(cause).with_help("each takes about 1 kB; measure fewer at a time")
    })
}
