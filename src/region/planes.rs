//! Limits on the planes of a cube.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlaneLimit;
