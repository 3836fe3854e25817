//! Run-length masks and raster operations.

/// An image of whole numbers, stored as runs.
#[derive(Clone, Debug)]
pub struct Mask;

#[derive(Clone, Debug)]
pub(crate) enum BadPixels {}
