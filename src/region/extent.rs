//! The coordinates that a grid spans, for three-dimensional surfaces.

/// The coordinates of the first and last pixel centres along each axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent(pub(crate) Vec<[f64; 2]>);
