//! Decides whether a table with a WCS keeps its numbers.

use std::sync::Arc;

use crate::coords::{Conversion, Frame, Grid, Sky, states_frame};
use crate::error::{ErrorKind, Result};
use crate::geometry::{Bounds, Point};
use crate::notice::Notice;
use crate::region::{Drawing, RegionOptions};

use super::local_plane::ForeignWcs;

/// Two WCS that are nowhere farther apart than this, in pixels, are the same.
const SAME_PLACE: f64 = 0.005;

/// From a corner that stands for no limit, the way to the sky and back ends somewhere else.
const FARTHEST_SAMPLE: f64 = 1e6;

/// The table's own plane, if its figures must be carried from there through the sky.
pub(super) fn reprojected_from(
    drawing: &Drawing,
    options: &RegionOptions,
    grid: &Grid,
    notices: &mut Vec<Notice>,
) -> Result<Option<Arc<ForeignWcs>>> {
    let Some(wcs) = drawing.wcs.as_ref().filter(|_| grid.has_sky()) else {
        return Ok(None);
    };
    let own = Grid::unbounded_with(wcs.clone());
    let physical = drawing
        .figures()
        .filter(|figure| figure.frame.is_physical());
    let mut positions = physical
        .flat_map(|figure| figure.outline.positions())
        .peekable();
    if positions.peek().is_none() {
        return Ok(None);
    }
    let first = positions
        .find(|at| at.length() < FARTHEST_SAMPLE)
        .copied()
        .unwrap_or_default();
    if !own.has_sky() || (options.no_reproject && grid.has_pixels()) {
        return Ok(None);
    }
    let [own, data] = [&own, grid].map(|grid| grid.sky_of(None, options.ignore_distortion));
    let (own, data) = match (own, data) {
        (Ok(own), Ok(data)) => (own, data),
        (_, Err(error)) if error.kind() == ErrorKind::Unsupported || !grid.has_pixels() => {
            return Err(error);
        }
        (own, _) => {
            let whose = if own.is_err() { "table's" } else { "data's" };
            let message = format!(
                "the {whose} WCS is incomplete or wrong, so the table's numbers were used as physical pixels"
            );
            notices.push(Notice::warning("tie-unusable", message));
            return Ok(None);
        }
    };
    let plane = ForeignWcs::new(own.clone(), own.conversion_to(data)?);
    if !grid.has_pixels() {
        return Ok(Some(plane));
    }
    let to_pixels = grid.plane_map(Frame::Physical)?;
    let shift =
        |conversion: &Conversion, at: Point| shift(own, conversion, data, at, to_pixels.apply(at));
    let to_physical = to_pixels.inverse().unwrap_or(to_pixels);
    let field = grid.extent().unwrap_or(Bounds::around(
        to_pixels.apply(first),
        Point::new(1000.0, 1000.0),
    ));
    let samples = || {
        field
            .corners()
            .into_iter()
            .chain([field.centre()])
            .map(|at| to_physical.apply(at))
            .chain([first])
    };
    let agrees = |conversion: &Conversion| samples().all(|at| shift(conversion, at) <= SAME_PLACE);
    // Many tables copy the WCS of their data and leave out its frame.
    let borrows_frame = !states_frame(wcs)
        && [own, data]
            .iter()
            .all(|sky| sky.frame().is_some_and(|frame| frame.is_equatorial()));
    if agrees(&plane.to_data) || (borrows_frame && agrees(&Conversion::default())) {
        return Ok(None);
    }
    notices.push(moved(shift(&plane.to_data, first)));
    Ok(Some(plane))
}

/// The pixels between where the sky puts a point of the table and `unmoved`, where its numbers do.
fn shift(own: &Sky, conversion: &Conversion, data: &Sky, at: Point, unmoved: Point) -> f64 {
    match own.to_sky(at) {
        Some(direction) => data
            .to_plane_near(conversion.apply(direction), Some(unmoved))
            .map_or(f64::INFINITY, |moved| (moved - unmoved).length()),
        None if data.to_sky(unmoved).is_none() => 0.0,
        None => f64::INFINITY,
    }
}

fn moved(pixels: f64) -> Notice {
    let distance = if pixels.is_finite() {
        format!("{pixels:.2} pixels")
    } else {
        "out of the data's sight".into()
    };
    let message = format!(
        "the table's WCS differs from the data's, so its shapes were carried through the sky: \
         the first moved {distance} (--no-reproject keeps the numbers)"
    );
    Notice::note("reprojected", message)
}
