//! Restates figures in another frame.

use crate::coords::{Frame, Grid};
use crate::error::{Error, Result};
use crate::notice::Notice;
use crate::region::{Drawing, RegionOptions};

/// The same selection with every figure in `target`.
pub(crate) fn reframe(
    drawing: &Drawing,
    _options: &RegionOptions,
    target: Frame,
    _like: Option<&Grid>,
    _notices: &mut Vec<Notice>,
) -> Result<Drawing> {
    let is_there = |frame| frame == target || (frame, target) == (Frame::Unstated, Frame::Physical);
    if drawing.figures().all(|figure| is_there(figure.frame)) {
        return Ok(drawing.clone());
    }
    Err(Error::unsupported("changing frames is not available"))
}

/// A grid with no data on which a drawing's figures can be placed, to test whether they touch.
pub(crate) fn sketch_grid(_drawing: &Drawing) -> Grid {
    Grid::unbounded()
}
