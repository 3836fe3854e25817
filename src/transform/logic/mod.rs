//! Converts a drawing's logic to the forms that formats can hold, keeping what it selects.

mod list;
mod products;
mod sketch;

use std::borrow::Cow;

pub(crate) use list::{as_list, is_list};

use super::frame::sketch_grid;
use crate::error::Result;
use crate::geometry::{Expr, Shape};
use crate::notice::Notice;
use crate::placement::Placer;
use crate::region::{Drawing, Excludes, Figure, Outline, Region, RegionOptions, Statement};
use crate::selection::ambiguity::{ambiguous_exclusion, may_be_ambiguous};
use crate::selection::assemble::Statements;
use crate::selection::program::{self, Kind, Token};
use crate::selection::search::{Presence, search};
use products::{Expander, Product};

/// A figure or its complement.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Literal<'a> {
    pub figure: &'a Figure,
    pub negated: bool,
}

/// An intersection of literals, plain ones first. With none, it is the whole field.
#[derive(Debug)]
pub(crate) struct Component<'a> {
    /// The index of the part that it is some of; 0 for all of an inverted drawing.
    pub part: usize,
    pub literals: Vec<Literal<'a>>,
}

/// A drawing's logic over one sketched shape for each figure.
struct Logic<'a> {
    figures: Vec<&'a Figure>,
    shapes: Vec<Shape>,
    tree: Vec<Token>,
    /// For each switch in the tree, the highest number that its exclusion reaches.
    last_reached: Vec<u32>,
}

impl<'a> Logic<'a> {
    /// Statements that are assigned to another image than `tile` are left out.
    fn new(drawing: &'a Drawing, invert: bool, tile: u32) -> Result<Self> {
        let statements = sketch::statements(drawing, tile)?;
        let mut last_reached = Vec::new();
        let tree = if invert {
            program::inverted(&statements.join(drawing)?)
        } else if drawing.excludes == Excludes::Ordered {
            // Joined in order, every part would have to visit all the exclusions after it.
            // Joined like global ones, it meets only those nearby, and switches off the earlier.
            let last_of = |after: usize| {
                after
                    .checked_sub(1)
                    .map_or(0, |last| drawing.parts[last].number)
            };
            last_reached.extend(drawing.exclusions.iter().map(|each| last_of(each.after)));
            statements.join_switched(statements.shapes.len())
        } else {
            statements.join(drawing)?
        };
        let here = drawing
            .statements()
            .filter(|statement| statement.applies_to(tile));
        Ok(Self {
            figures: here.flat_map(|statement| statement.expr.leaves()).collect(),
            shapes: statements.shapes,
            tree,
            last_reached,
        })
    }

    fn products(&self, most_rows: usize) -> Result<Vec<Product>> {
        let is_field = |shape: usize| matches!(self.figures[shape].outline, Outline::Field);
        Expander::expand(
            &self.tree,
            &self.shapes,
            &is_field,
            &self.last_reached,
            most_rows,
        )
    }

    fn literal(&self, token: Token) -> Literal<'a> {
        Literal {
            figure: self.figures[token.payload()],
            negated: token.kind() == Kind::Outside,
        }
    }
}

/// The drawing as a union of intersections of its own figures, in the order of its parts,
/// without the exclusions that cannot touch their component.
pub(crate) fn components(
    drawing: &Drawing,
    invert: bool,
    tile: u32,
    most_rows: usize,
) -> Result<Vec<Component<'_>>> {
    let logic = Logic::new(drawing, invert, tile)?;
    let component = |product: Product| Component {
        part: if invert {
            0
        } else {
            part_numbered(drawing, product.number)
        },
        literals: product
            .literals
            .into_iter()
            .map(|token| logic.literal(token))
            .collect(),
    };
    Ok(logic
        .products(most_rows)?
        .into_iter()
        .map(component)
        .collect())
}

fn part_numbered(drawing: &Drawing, number: u32) -> usize {
    drawing.parts.partition_point(|part| part.number < number)
}

/// The drawing with no exclusions, each part a union of intersections. It must have no tiles.
pub(crate) fn as_sums(drawing: &Drawing, invert: bool) -> Result<Drawing> {
    let components = components(drawing, invert, 1, crate::region::MAX_SHAPES)?;
    let mut sums = drawing.emptied();
    for same_part in components.chunk_by(|a, b| a.part == b.part) {
        let expr = Expr::any(same_part.iter().map(Component::to_expr).collect());
        sums.include(match invert {
            true => Statement::from(expr),
            false => drawing.parts[same_part[0].part].statement.with_expr(expr),
        });
    }
    Ok(sums)
}

/// The drawing with every exclusion taken from every part. It must have no tiles.
pub(crate) fn with_global_exclusions(drawing: &Drawing, invert: bool) -> Result<Cow<'_, Drawing>> {
    let global = match drawing.has_only_global_exclusions() {
        true => Cow::Borrowed(drawing),
        false => Cow::Owned(as_sums(drawing, false)?),
    };
    if !invert {
        return Ok(global);
    }
    let parts = global.parts.iter().map(|part| part.statement.expr.clone());
    let mut left_out = vec![Expr::any(parts.collect()).negated()];
    left_out.extend(
        global
            .exclusions
            .iter()
            .map(|each| each.statement.expr.clone()),
    );
    let mut inverted = drawing.emptied();
    inverted.include(Expr::any(left_out).into());
    Ok(Cow::Owned(inverted))
}

/// The warning about ambiguous exclusions, as far as it can be given with no data.
pub(crate) fn sketched_ambiguity(region: &Region, drawing: &Drawing) -> Result<Option<Notice>> {
    if !may_be_ambiguous(region) {
        return Ok(None);
    }
    Ok(ambiguous_exclusion(
        drawing,
        &sketch::statements(drawing, 1)?,
        &region.name,
    ))
}

impl Component<'_> {
    fn to_expr(&self) -> Expr<Figure> {
        if self.literals.is_empty() {
            return Expr::Leaf(Figure::field());
        }
        let literal = |literal: &Literal| match Expr::Leaf(literal.figure.clone()) {
            leaf if literal.negated => leaf.negated(),
            leaf => leaf,
        };
        Expr::all(self.literals.iter().map(literal).collect())
    }
}

/// Whether a point is found that the drawing selects.
pub(crate) fn selects_a_point(drawing: &Drawing) -> Result<bool> {
    let grid = sketch_grid(drawing);
    let placer = Placer::new(drawing, &RegionOptions::default(), &grid, &mut Vec::new())?;
    let statements = Statements::place(drawing, &placer, 1, None)?;
    Ok(search(&statements.join(drawing)?, &statements.shapes) == Presence::Present)
}
