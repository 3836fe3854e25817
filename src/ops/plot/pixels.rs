//! An image or a mask, reduced to no more cells than the picture has pixels.

use rayon::prelude::*;

use super::view::{Raster, View, Window, rescaled};
use crate::error::Result;
use crate::fits::Image;
use crate::mask::Mask;
use crate::progress::Progress;

fn raster(window: &Window, view: &View, value: f64) -> Raster<f64> {
    let width = window.columns.len().min(view.width);
    Raster::filled(width, window.rows.len().min(view.height), value)
}

/// Each cell is the mean of its finite pixels, or NaN if it has none.
pub(super) fn of_image(
    image: &Image,
    window: &Window,
    view: &View,
    progress: &Progress,
) -> Result<Raster<f64>> {
    let mut means = raster(window, view, f64::NAN);
    let (width, height) = (means.width, means.height);
    // A thread takes several bands at once, so that few compressed tiles are unpacked twice.
    let rows_a_job = (4 * image.band_rows() as usize).div_ceil(window.rows.len() / height);
    progress.expect(height as u64);
    let jobs = means.cells.par_chunks_mut(width * rows_a_job).enumerate();
    let outcomes: Vec<Result<()>> = jobs
        .map(|(job, cells)| {
            let first = job * rows_a_job;
            let last = first + cells.len() / width - 1;
            let mut reader = RowReader::new(image, window, window.rows_of(last, height).end);
            for (y, cells) in (first..).zip(cells.chunks_mut(width)) {
                average(&mut reader, window.rows_of(y, height), cells)?;
                progress.advance(1);
            }
            Ok(())
        })
        .collect();
    outcomes.into_iter().collect::<Result<()>>().map(|()| means)
}

fn average(reader: &mut RowReader, rows: std::ops::Range<usize>, cells: &mut [f64]) -> Result<()> {
    let length = reader.window.columns.len();
    let spans: Vec<_> = (0..cells.len())
        .map(|x| rescaled(x..x + 1, cells.len(), length))
        .collect();
    let mut totals = vec![(0.0, 0u64); cells.len()];
    for row in rows {
        let values = reader.row(row)?;
        for ((sum, count), span) in totals.iter_mut().zip(&spans) {
            for value in values[span.clone()]
                .iter()
                .filter(|value| value.is_finite())
            {
                *sum += value;
                *count += 1;
            }
        }
    }
    for (cell, (sum, count)) in cells.iter_mut().zip(totals) {
        *cell = sum / count as f64;
    }
    Ok(())
}

/// Gives a window's rows in rising order, reading a band at a time.
struct RowReader<'a> {
    image: &'a Image,
    window: &'a Window,
    /// No row from this one on is wanted.
    end: usize,
    held: std::ops::Range<usize>,
    bytes: Vec<u8>,
    values: Vec<f64>,
}

impl<'a> RowReader<'a> {
    fn new(image: &'a Image, window: &'a Window, end: usize) -> Self {
        Self {
            image,
            window,
            end,
            held: 0..0,
            bytes: Vec::new(),
            values: Vec::new(),
        }
    }

    fn row(&mut self, row: usize) -> Result<&[f64]> {
        let (image, row_bytes) = (self.image, self.image.row_bytes() as usize);
        if !self.held.contains(&row) {
            self.held = row..(row + 1)
                .next_multiple_of(image.band_rows() as usize)
                .min(self.end);
            self.bytes.resize(self.held.len() * row_bytes, 0);
            let first = self.window.plane as u64 * image.height() + row as u64;
            image.read_rows(first, &mut self.bytes)?;
        }
        let (columns, size) = (&self.window.columns, image.pixel_type().bytes());
        let bytes = &self.bytes[(row - self.held.start) * row_bytes..];
        image.decode(
            &bytes[columns.start * size..columns.end * size],
            &mut self.values,
        );
        Ok(&self.values)
    }
}

/// Each cell is the largest of its values, so that a lone bad pixel still shows.
pub(super) fn of_mask(mask: &Mask, window: &Window, view: &View) -> Raster<f64> {
    let mut largest = raster(window, view, 0.0);
    let (width, height) = (largest.width, largest.height);
    let first_row = window.plane as u64 * mask.height();
    let mut runs = Vec::new();
    for (y, cells) in largest.cells.chunks_mut(width).enumerate() {
        let rows = window.rows_of(y, height);
        let rows = first_row + rows.start as u64..first_row + rows.end as u64;
        for band in &mask.rows.bands()[mask.rows.positions(rows)] {
            band.line.decode(&mut runs);
            for run in &runs {
                for cell in &mut cells[window.cells_of(run.start..run.end, width)] {
                    *cell = cell.max(run.value.into());
                }
            }
        }
    }
    largest
}
