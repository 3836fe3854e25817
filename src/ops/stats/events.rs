//! Counting a table's rows in each region.

use crate::error::Result;
use crate::ops::target::{Chunk, Events};
use crate::progress::Progress;

use super::blocks::{ByNumber, add_counts, in_order};
use super::layer::{Layer, LayerPoints, WHOLE};

/// Chunks are taken this many at a time, so that gathering costs little beside counting.
const BLOCK_CHUNKS: u64 = 8;

#[derive(Default)]
struct Scratch {
    chunk: Chunk,
    keep: Vec<bool>,
    numbers: Vec<u32>,
}

/// The rows in each layer's regions, in one pass over the table.
pub(super) fn count(
    events: &Events,
    layers: &[Layer],
    progress: &Progress,
) -> Result<Vec<ByNumber<u64>>> {
    let points: Vec<LayerPoints> = layers
        .iter()
        .map(|layer| layer.points(events.table.row_count()))
        .collect();
    let work = |scratch: &mut Scratch, block: u64| {
        let mut counts = vec![ByNumber::default(); layers.len()];
        for chunk in block * BLOCK_CHUNKS..events.chunk_count().min((block + 1) * BLOCK_CHUNKS) {
            events.read_chunk(chunk, &mut scratch.chunk)?;
            for (points, counts) in points.iter().zip(&mut counts) {
                scratch.count(points, counts);
            }
        }
        Ok(counts)
    };
    let mut totals = vec![ByNumber::default(); layers.len()];
    let gather = |counts: Vec<_>| {
        totals
            .iter_mut()
            .zip(counts)
            .for_each(|(all, more)| add_counts(all, more))
    };
    in_order(
        events.chunk_count().div_ceil(BLOCK_CHUNKS),
        progress,
        Scratch::default,
        work,
        gather,
    )?;
    Ok(totals)
}

impl Scratch {
    fn count(&mut self, points: &LayerPoints, counts: &mut ByNumber<u64>) {
        let (xs, ys, zs) = (self.chunk.xs(), self.chunk.ys(), self.chunk.zs());
        if let LayerPoints::Whole(points) = points {
            self.keep.resize(xs.len(), false);
            points.select(xs, ys, zs, &mut self.keep);
            *counts.entry(WHOLE).or_default() +=
                self.keep.iter().filter(|keep| **keep).count() as u64;
            return;
        }
        for (index, (x, y)) in xs.iter().zip(ys).enumerate() {
            points.numbers([*x, *y, zs.map_or(1.0, |zs| zs[index])], &mut self.numbers);
            for number in &self.numbers {
                *counts.entry(*number).or_default() += 1;
            }
        }
    }
}
