//! From a region and a grid to a selection.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::Selection;
use super::ambiguity::{ambiguous_exclusion, may_be_ambiguous};
use super::assemble::Statements;
use super::program::{self, Kind, Token};
use super::rows::RowIndex;
use super::swarm::{Swarm, SwarmRows};
use crate::coords::Grid;
use crate::error::{Error, Result};
use crate::geometry::{Expr, Shape};
use crate::mask::Mask;
use crate::notice::Notice;
use crate::placement::Placer;
use crate::placement::raster::{self, PlacedMask};
use crate::region::{Dialect, Drawing, Labels, Region};

/// The masks that belong to one HDU.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Masks<'a> {
    /// Which of the region's masks to use, if it is made of masks.
    pub region: Option<&'a Mask>,
    pub bad: Option<&'a Mask>,
}

/// A region on a grid, before it is inverted and before anything is ruled out.
#[derive(Default)]
struct Placed {
    shapes: Vec<Shape>,
    numbered: Vec<Token>,
    labels: Vec<(Range<u32>, Option<Arc<Labels>>)>,
    values: Option<Arc<PlacedMask>>,
    /// Sets outside which nothing is selected, even by an inverted region.
    limits: Vec<Expr<Shape>>,
    wraps: bool,
}

impl Selection {
    /// With `centres_only`, a point of an image that is not a pixel's centre may get another number.
    pub(crate) fn build(
        region: &Region,
        grid: &Grid,
        masks: Masks,
        centres_only: bool,
    ) -> Result<Self> {
        let centres = (centres_only && grid.is_image()).then(|| [grid.width(), grid.height()]);
        let mut notices = Vec::new();
        let mut placed = match (region.drawing(), masks.region) {
            (Some(drawing), _) => place_drawing(drawing, region, grid, centres, &mut notices)?,
            (None, Some(mask)) => place_mask(mask, region, grid, &mut notices)?,
            (None, None) => return Err(Error::invalid("it holds no mask").in_file(&region.name)),
        };
        if region.options.invert {
            placed.numbered = program::inverted(&placed.numbered);
            placed.labels = vec![(1..2, None)];
            placed.values = None;
        }
        if let Some(bad) = masks.bad {
            let bad = raster::place(bad, grid, true, &region.options, &mut notices)?;
            placed.limits.push(Expr::Leaf(Shape::Other(bad)).negated());
        }
        let Placed {
            mut shapes,
            mut numbered,
            labels,
            values,
            limits,
            wraps,
        } = placed;
        for limit in limits {
            program::compile(limit, &mut shapes, &mut numbered);
        }
        numbered.insert(0, Token::new(Kind::All, numbered.len()));
        let plain = program::unnumbered(&numbered);
        let swarm = grid
            .is_image()
            .then(|| Swarm::find(&plain, &shapes))
            .flatten();
        let swarm_rows = swarm
            .as_ref()
            .and_then(|it| SwarmRows::new(it, [grid.width(), grid.height()]));
        let rest = swarm.filter(|_| swarm_rows.is_some()).map(|it| it.rest);
        Ok(Self {
            plain_rows: index_rows(rest.as_ref().unwrap_or(&plain), &shapes, grid, true),
            swarm_rows,
            grid: grid.clone(),
            options: region.options.clone(),
            wraps,
            shapes,
            plain,
            numbered,
            values,
            labels,
            overlap: region
                .drawing()
                .map(|drawing| drawing.overlap)
                .unwrap_or_default(),
            notices,
            numbered_rows: OnceLock::new(),
            any_points: OnceLock::new(),
        })
    }
}

pub(super) fn index_rows(
    tree: &[Token],
    shapes: &[Shape],
    grid: &Grid,
    in_parallel: bool,
) -> RowIndex {
    match grid.axes() {
        [] => RowIndex::new(&[Token::FALSE], &[], [0, 0], false),
        _ => RowIndex::new(tree, shapes, [grid.width(), grid.height()], in_parallel),
    }
}

fn place_mask(
    mask: &Mask,
    region: &Region,
    grid: &Grid,
    notices: &mut Vec<Notice>,
) -> Result<Placed> {
    let placed = raster::place(mask, grid, false, &region.options, notices)?;
    Ok(Placed {
        shapes: vec![Shape::Other(placed.clone())],
        numbered: vec![Token::new(Kind::Number, 1), Token::new(Kind::Inside, 0)],
        values: Some(placed),
        ..Placed::default()
    })
}

fn place_drawing(
    drawing: &Drawing,
    region: &Region,
    grid: &Grid,
    centres: Option<[usize; 2]>,
    notices: &mut Vec<Notice>,
) -> Result<Placed> {
    check_axes(drawing, grid).map_err(|error| error.in_file(&region.name))?;
    let tile = choose_tile(drawing, grid, notices);
    let placer = Placer::new(drawing, &region.options, grid, notices)?;
    let statements = Statements::place(drawing, &placer, tile, centres)?;
    if region.dialect == Some(Dialect::Crtf)
        && let Some(turned) = drawing.figures().find(|it| placer.is_turned_on_pixels(it))
    {
        let message = format!(
            "{}: the data is rotated or mirrored on the sky, and the shape's angle was taken from north; CASA takes it from the pixel axes",
            drawing.describe(turned.origin)
        );
        notices.push(Notice::warning("casa-angles", message));
    }
    notices.extend(placer.remarks.sorted());
    if may_be_ambiguous(region) {
        notices.extend(ambiguous_exclusion(drawing, &statements, &region.name));
    }
    let here = drawing
        .parts
        .iter()
        .filter(|part| part.statement.applies_to(tile));
    let labels = here.map(|part| {
        let numbers = part.number..part.number + part.number_count() as u32;
        (numbers, part.statement.labels.clone())
    });
    Ok(Placed {
        numbered: statements.join(drawing)?,
        shapes: statements.shapes,
        labels: labels.collect(),
        values: None,
        wraps: placer.wraps,
        limits: placer.domain().into_iter().collect(),
    })
}

/// Refuses a table in other coordinates than those an image says it has.
fn check_axes(drawing: &Drawing, grid: &Grid) -> Result<()> {
    let Some([x, y]) = drawing.columns.as_ref().filter(|_| !grid.axes().is_empty()) else {
        return Ok(());
    };
    let header = grid.header();
    let pair = |first, second| Some(format!("{},{}", header.text(first)?, header.text(second)?));
    let stated = [
        pair("CTYPE1P", "CTYPE2P"),
        pair("CTYPE1L", "CTYPE2L"),
        header.text("MFORM1"),
        pair("CTYPE1", "CTYPE2"),
    ];
    let stated: Vec<String> = stated.into_iter().flatten().collect();
    let wanted = format!("{x},{y}");
    match stated.first() {
        Some(axes)
            if !stated
                .iter()
                .any(|pair| pair.replace(' ', "").eq_ignore_ascii_case(&wanted)) =>
        {
            let cause = format!(
                "the region is in the coordinates {wanted}, but the image's axes are {axes}"
            );
            Err(Error::mismatch(cause)
                .with_help(format!("apply it to a table that has the columns {wanted}")))
        }
        _ => Ok(()),
    }
}

fn choose_tile(drawing: &Drawing, grid: &Grid, notices: &mut Vec<Notice>) -> u32 {
    let tile = grid.tile().unwrap_or(1);
    let mut tiles = drawing.statements().filter_map(|statement| statement.tile);
    if grid.tile().is_none() && tiles.any(|its| its != tile) {
        let message = "the region assigns shapes to several images with `tile`, but there is only one grid here: \
                       those of tile 1 are used";
        notices.push(Notice::warning("tile-assumed", message));
    }
    tile
}
