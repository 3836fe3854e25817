//! How a plane of data lies on the sky.

use crate::error::{Error, Result};
use crate::geometry::Point;

#[derive(Clone, Debug)]
pub(crate) struct Sky;

#[derive(Clone, Debug)]
pub(crate) struct Transfer(Sky);

impl Transfer {
    pub(crate) fn new(from: &Sky, _to: &Sky) -> Result<Self> {
        Ok(Self(from.clone()))
    }

    pub(crate) fn apply(&self, _at: Point) -> Option<Point> {
        None
    }
}
