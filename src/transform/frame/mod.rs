//! Converts figures to another frame.

mod lattice;
mod mapping;
mod margin;
mod plan;
mod plane;
mod rigid;
mod rings;
mod target;

pub(crate) use lattice::{MOST_PIECES, Ties, inexact_record};
pub(crate) use plane::sketch_grid;
pub(crate) use rigid::VERTEX_MARGIN;

use crate::coords::{Frame, Grid};
use crate::error::{Error, Result};
use crate::geometry::Expr;
use crate::notice::Notice;
use crate::region::{Drawing, RegionOptions};

use plan::Plan;

/// The same selection with every figure in `target`, its sizes in that frame's bare unit and its
/// angles from that frame's axes. What no shape of the same kind can say becomes polygons.
///
/// A physical drawing gets the WCS of `like`; without that, figures on the sky are put on a
/// plane that is made for them.
pub(crate) fn to_frame(
    drawing: &Drawing,
    options: &RegionOptions,
    target: Frame,
    like: Option<&Grid>,
    ties: Ties,
    notices: &mut Vec<Notice>,
) -> Result<Drawing> {
    if let Some([x, y]) = drawing
        .columns
        .as_ref()
        .filter(|_| !matches!(target, Frame::Physical | Frame::Unstated))
    {
        return Err(Error::unsupported(format!(
            "the region is in the columns {x},{y}, which cannot be converted to {target}"
        )));
    }
    let plan = Plan::new(drawing, options, target, like, ties, notices)?;
    let mut converted = drawing.map_figures(|figure| {
        if figure.outline.as_moc().is_some() {
            return Ok(vec![Expr::Leaf(figure.clone())]);
        }
        plan.convert(figure)
    })?;
    converted.wcs = plan.wcs(drawing);
    notices.extend(plan.notices(drawing));
    Ok(converted)
}
