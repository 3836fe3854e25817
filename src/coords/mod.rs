//! Coordinate frames, and how each maps onto a grid of data.

mod frame;

pub(crate) use frame::{Frame, SkyFrame};

/// A date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Epoch;
