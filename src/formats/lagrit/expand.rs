//! Puts each region's definition in the place of its name.
//!
//! Decks often say `le c and not a and not b`, where `b` itself ends in `and not a`. Copied out,
//! that doubles with each region. But beside `not a`, every other mention of `a` is known to be
//! false, and with that the copies stay as short as the deck.

use crate::coords::Frame;
use crate::error::{Error, Result};
use crate::formats::text::MAX_NESTING;
use crate::geometry::solid::{Relation, Surface};
use crate::geometry::{Expr, Solid};
use crate::region::{Figure, Origin, Outline};

use super::Definition;
use super::expression::{Operand, reference, too_deep};

/// The regions at `indices`, in terms of surfaces alone. An error comes with the region at fault.
pub(super) fn regions(
    definitions: &[Definition],
    indices: &[usize],
    surfaces: &[Surface],
    max_shapes: usize,
) -> Result<Vec<Expr<Figure>>, (Error, Origin)> {
    let run = |is_trial| -> Result<Vec<_>, _> {
        let mut expansion = Expansion {
            definitions,
            surfaces,
            known: vec![None; definitions.len()],
            operands_left: max_shapes,
            origin: Origin::default(),
            is_trial,
        };
        indices
            .iter()
            .map(|index| expansion.region(*index))
            .collect()
    };
    run(true).and_then(|_| run(false))
}

struct Expansion<'a> {
    definitions: &'a [Definition],
    surfaces: &'a [Surface],
    /// For each region, whether it must hold for the operand in hand to matter.
    known: Vec<Option<bool>>,
    operands_left: usize,
    origin: Origin,
    /// A trial keeps next to nothing, so that a deck past the limits is refused before it fills memory.
    is_trial: bool,
}

impl Expansion<'_> {
    fn region(&mut self, index: usize) -> Result<Expr<Figure>, (Error, Origin)> {
        let definition = &self.definitions[index];
        self.origin = definition.origin;
        self.expand(&definition.expr, 0)
            .map_err(|error| (error, definition.origin))
    }

    /// `depth` counts nodes. One level of parentheses holds at most a `not`, an `or` and an `and`.
    fn expand(&mut self, expr: &Expr<Operand>, depth: usize) -> Result<Expr<Figure>> {
        if depth > 3 * (MAX_NESTING + 1) {
            return Err(too_deep());
        }
        match expr {
            Expr::Leaf(operand) => self.operand(*operand, depth),
            Expr::Not(operand) => {
                let inner = self.expand(operand, depth + 1)?;
                Ok(value_of(&inner).map_or_else(|| inner.negated(), |value| constant(!value)))
            }
            chain => self.chain(chain.operands(), matches!(chain, Expr::All(_)), depth + 1),
        }
    }

    fn operand(&mut self, operand: Operand, depth: usize) -> Result<Expr<Figure>> {
        self.operands_left = self.operands_left.checked_sub(1).ok_or_else(too_many)?;
        match operand {
            Operand::Side(relation, index) => Ok(self.side(relation, index)),
            Operand::Region(index) => match self.known[index] {
                Some(value) => Ok(constant(value)),
                None => self.expand(&self.definitions[index].expr, depth + 1),
            },
        }
    }

    fn side(&self, relation: Relation, index: usize) -> Expr<Figure> {
        let outline = if self.is_trial {
            Outline::Field
        } else {
            let surface = self.surfaces[index].clone();
            Outline::Solid(Box::new(Solid { relation, surface }))
        };
        Expr::Leaf(Figure::new(outline, Frame::Unstated, self.origin))
    }

    /// An operand of an intersection matters only where those before it hold, and one of a union
    /// only where they do not.
    fn chain(
        &mut self,
        operands: &[Expr<Operand>],
        is_all: bool,
        depth: usize,
    ) -> Result<Expr<Figure>> {
        let (mut kept, mut assumed, mut is_decided) = (Vec::new(), Vec::new(), false);
        for operand in operands {
            match (self.expand(operand, depth)?, is_all) {
                (Expr::All(inner), true) | (Expr::Any(inner), false) => kept.extend(inner),
                (other, _) if value_of(&other).is_some() => is_decided = true,
                (other, _) => kept.push(other),
            }
            if is_decided {
                break;
            }
            if self.is_trial {
                kept.truncate(1);
            }
            if reference(operand).is_some() {
                self.assume(operand, is_all, &mut assumed);
            }
        }
        assumed
            .into_iter()
            .for_each(|index| self.known[index] = None);
        Ok(match (is_decided, is_all) {
            (true, _) => constant(!is_all),
            (false, true) => Expr::all(kept),
            (false, false) => Expr::any(kept),
        })
    }

    /// Notes the regions whose values follow from that of `expr`, and adds them to `assumed`.
    fn assume(&mut self, expr: &Expr<Operand>, value: bool, assumed: &mut Vec<usize>) {
        let mut facts = vec![(expr, value)];
        while let Some(fact) = facts.pop() {
            match fact {
                (&Expr::Leaf(Operand::Region(index)), value) if self.known[index].is_none() => {
                    self.known[index] = Some(value);
                    assumed.push(index);
                    facts.push((&self.definitions[index].expr, value));
                }
                (Expr::Not(operand), value) => facts.push((operand, !value)),
                (Expr::All(operands), value @ true) | (Expr::Any(operands), value @ false) => {
                    facts.extend(operands.iter().map(|operand| (operand, value)));
                }
                _ => {}
            }
        }
    }
}

fn constant(value: bool) -> Expr<Figure> {
    if value {
        Expr::EVERYTHING
    } else {
        Expr::NOTHING
    }
}

fn value_of(expr: &Expr<Figure>) -> Option<bool> {
    match expr {
        Expr::All(operands) if operands.is_empty() => Some(true),
        Expr::Any(operands) if operands.is_empty() => Some(false),
        _ => None,
    }
}

fn too_many() -> Error {
    Error::limit(
        "with each region's name replaced by its definition, the deck passes the limit of 10 million shapes",
    )
}
