//! A region placed on one grid, and indexed.

pub(crate) mod place;
pub(crate) mod raster;
pub(crate) mod reframe;
mod volume;
