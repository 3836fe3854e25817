//! Places each statement of a drawing, and joins them into one numbered program.

use std::ops::Range;

use super::program::{self, Kind, Token, group};
use super::thin_rings::ThinRings;
use crate::error::{Error, Result};
use crate::geometry::{Expr, Shape};
use crate::placement::Placer;
use crate::region::{Drawing, Excludes, Figure, Pieces, in_chunks};

/// Trees one after another.
#[derive(Default)]
struct Trees {
    tokens: Vec<Token>,
    ends: Vec<usize>,
}

impl Trees {
    fn get(&self, trees: Range<usize>) -> &[Token] {
        let start_of = |tree: usize| tree.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.tokens[start_of(trees.start)..start_of(trees.end)]
    }

    /// A tree for each statement, as `write` makes it. Their shapes go to the end of `shapes`.
    fn of<T: Sync>(
        statements: &[T],
        shapes: &mut Vec<Shape>,
        write: impl Fn(&T, &mut Vec<Shape>, &mut Vec<Token>) -> Result<()> + Sync,
    ) -> Result<Self> {
        let place = |some: &[T]| {
            let (mut trees, mut shapes) = (Self::default(), Vec::with_capacity(some.len()));
            for statement in some {
                write(statement, &mut shapes, &mut trees.tokens)?;
                trees.ends.push(trees.tokens.len());
            }
            Ok((trees, shapes))
        };
        let mut all = Self::default();
        in_chunks(statements, place, |(trees, own)| {
            let moved = |token: Token| match token.shape() {
                Some(shape) => Token::new(token.kind(), shapes.len() + shape),
                None => token,
            };
            (all.ends).extend(trees.ends.iter().map(|end| all.tokens.len() + end));
            all.tokens.extend(trees.tokens.into_iter().map(moved));
            shapes.extend(own);
        })?;
        Ok(all)
    }
}

/// A drawing's statements on one grid.
#[derive(Default)]
pub(crate) struct Statements {
    /// In the order of the drawing's figures.
    pub shapes: Vec<Shape>,
    /// For each part, its numbered pieces.
    parts: Trees,
    exclusions: Trees,
}

/// An exclusion's index, and the parts that it bears on.
type Reach = (usize, Range<usize>);

impl Statements {
    /// Statements that are assigned to an image other than `tile` become nothing.
    /// With `centres`, the size of an image, only the centres of its pixels need the right numbers.
    pub(crate) fn place(
        drawing: &Drawing,
        placer: &Placer,
        tile: u32,
        centres: Option<[usize; 2]>,
    ) -> Result<Self> {
        let pieces = |figure: &Figure| {
            placer
                .place(figure)
                .map_err(|error| drawing.blame(error, figure.origin))
        };
        Self::place_with(drawing, &pieces, tile, centres)
    }

    pub(crate) fn place_with(
        drawing: &Drawing,
        pieces: &Pieces<Shape>,
        tile: u32,
        centres: Option<[usize; 2]>,
    ) -> Result<Self> {
        let mut shapes = Vec::with_capacity(drawing.parts.len() + drawing.exclusions.len());
        let parts = Trees::of(&drawing.parts, &mut shapes, |part, shapes, tokens| {
            if !part.statement.applies_to(tile) {
                return Ok(());
            }
            let mut add = |index: usize, piece| {
                tokens.push(Token::new(Kind::Number, part.number as usize + index));
                program::compile(piece, shapes, tokens);
            };
            if let Some(rings) = centres.and_then(|size| ThinRings::of(part, size)) {
                return rings.place(pieces, add);
            }
            for (index, piece) in part
                .statement
                .numbered_pieces(pieces)?
                .into_iter()
                .enumerate()
            {
                add(index, piece);
            }
            Ok(())
        })?;
        let exclusions = Trees::of(&drawing.exclusions, &mut shapes, |each, shapes, tokens| {
            let whole = match each.statement.applies_to(tile) {
                true => each.statement.whole(pieces)?,
                false => Expr::NOTHING,
            };
            program::compile(whole, shapes, tokens);
            Ok(())
        })?;
        Ok(Self {
            shapes,
            parts,
            exclusions,
        })
    }

    /// The numbered program of the whole drawing.
    pub(crate) fn join(&self, drawing: &Drawing) -> Result<Vec<Token>> {
        let count = drawing.parts.len();
        let each = drawing.exclusions.iter().enumerate();
        let reaches = each.map(|(index, each)| (index, drawing.excludes.reach(each.after, count)));
        let mut out = Vec::new();
        self.subtract(0..count, reaches, &mut out);
        if out.len() > Token::MAX_PAYLOAD {
            return Err(Error::limit("the region's logic is too large to index"));
        }
        Ok(out)
    }

    /// All parts less each exclusion whose switch holds. The switches are the shapes from
    /// `first_switch` on, one for each exclusion.
    pub(crate) fn join_switched(&self, first_switch: usize) -> Vec<Token> {
        let mut out = Vec::new();
        group(&mut out, Kind::All, |out| {
            group(out, Kind::Any, |out| out.extend(&self.parts.tokens));
            for exclusion in 0..self.exclusions.ends.len() {
                let start = out.len();
                group(out, Kind::All, |out| {
                    out.push(Token::new(Kind::Inside, first_switch + exclusion));
                    out.extend(self.exclusions.get(exclusion..exclusion + 1));
                });
                program::negate(&mut out[start..]);
            }
        });
        out
    }

    /// Writes some parts less the exclusions that reach them. Halving the parts keeps the tree
    /// shallow however inclusions and exclusions alternate.
    fn subtract(
        &self,
        parts: Range<usize>,
        reaches: impl IntoIterator<Item = Reach>,
        out: &mut Vec<Token>,
    ) {
        let (whole, halves) = divide(&parts, reaches);
        group(out, Kind::All, |out| {
            group(out, Kind::Any, |out| match halves {
                None => out.extend(self.parts.get(parts)),
                Some(halves) => {
                    for (half, reaches) in halves {
                        self.subtract(half, reaches, out);
                    }
                }
            });
            for exclusion in whole {
                let start = out.len();
                out.extend(self.exclusions.get(exclusion..exclusion + 1));
                program::negate(&mut out[start..]);
            }
        });
    }

    /// The points of a part that an exclusion takes under one reading and spares under `other`.
    pub(super) fn disputed(&self, drawing: &Drawing, other: Excludes) -> Vec<Token> {
        let (count, mut reaches) = (drawing.parts.len(), Vec::new());
        for (index, exclusion) in drawing.exclusions.iter().enumerate() {
            let [a, b] = [drawing.excludes, other].map(|rule| rule.reach(exclusion.after, count));
            let ends = [[a.start, b.start], [a.end, b.end]]
                .into_iter()
                .filter(|[a, b]| a != b);
            reaches.extend(ends.map(|[a, b]| (index, a.min(b)..a.max(b))));
        }
        let mut out = Vec::new();
        group(&mut out, Kind::Any, |out| {
            self.intersect(0..count, reaches, out)
        });
        program::unnumbered(&out)
    }

    fn intersect(&self, parts: Range<usize>, reaches: Vec<Reach>, out: &mut Vec<Token>) {
        let (whole, halves) = divide(&parts, reaches);
        if !whole.is_empty() {
            group(out, Kind::All, |out| {
                group(out, Kind::Any, |out| out.extend(self.parts.get(parts)));
                group(out, Kind::Any, |out| {
                    out.extend(whole.iter().flat_map(|at| self.exclusions.get(*at..at + 1)));
                });
            });
        }
        for (half, reaches) in halves.into_iter().flatten() {
            self.intersect(half, reaches, out);
        }
    }
}

type Halves = [(Range<usize>, Vec<Reach>); 2];

/// The exclusions that reach all of `parts`; and, if others reach some, each half with its own.
fn divide(
    parts: &Range<usize>,
    all: impl IntoIterator<Item = Reach>,
) -> (Vec<usize>, Option<Halves>) {
    let (mut whole, mut reaches) = (Vec::new(), Vec::new());
    for (exclusion, reach) in all {
        if reach.start <= parts.start && parts.end <= reach.end {
            whole.push(exclusion);
        } else if !reach.is_empty() {
            reaches.push((exclusion, reach));
        }
    }
    let middle = parts.start + parts.len() / 2;
    let halves = [parts.start..middle, middle..parts.end].map(|half| {
        let meets = |(_, reach): &&Reach| reach.start < half.end && half.start < reach.end;
        let own = reaches.iter().filter(meets).cloned().collect();
        (half, own)
    });
    (whole, (!reaches.is_empty()).then_some(halves))
}
