//! Shapes in three dimensions.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Solid;
