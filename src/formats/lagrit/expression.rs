//! The expression of a `region` command.

use crate::error::{Error, Result};
use crate::formats::text::{MAX_NESTING, abridged, unknown};
use crate::geometry::Expr;
use crate::geometry::solid::{Relation, Surface};

use super::command::Command;
use super::{Definition, Named};

const RELATIONS: [(&str, Relation); 4] = [
    ("lt", Relation::Lt),
    ("le", Relation::Le),
    ("gt", Relation::Gt),
    ("ge", Relation::Ge),
];

/// What an expression is made of, with the index of the surface or the earlier region.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Side(Relation, usize),
    Region(usize),
}

/// Reads the rest of the command.
pub(super) fn read(
    command: &mut Command,
    surfaces: &Named<Surface>,
    regions: &Named<Definition>,
) -> Result<Expr<Operand>> {
    let mut parser = Parser {
        command,
        surfaces,
        regions,
    };
    let expr = parser.union(0)?;
    match command.remaining() {
        0 => Ok(expr),
        _ => Err(command.expected("`and`, `or` or the end of the command")),
    }
}

/// The region that an operand names, with or without `not`.
pub(super) fn reference(expr: &Expr<Operand>) -> Option<usize> {
    match expr {
        Expr::Leaf(Operand::Region(index)) => Some(*index),
        Expr::Not(operand) => reference(operand),
        _ => None,
    }
}

pub(super) fn too_deep() -> Error {
    Error::limit(format!(
        "parentheses and regions within regions may nest only {MAX_NESTING} deep"
    ))
}

struct Parser<'a, 'text> {
    command: &'a mut Command<'text>,
    surfaces: &'a Named<Surface>,
    regions: &'a Named<Definition>,
}

impl Parser<'_, '_> {
    fn union(&mut self, depth: usize) -> Result<Expr<Operand>> {
        let term = |parser: &mut Self| {
            parser
                .chain("and", |parser| parser.factor(depth))
                .map(Expr::all)
        };
        self.chain("or", term).map(Expr::any)
    }

    /// Regions come first and oldest first, so that each can simplify those defined from it.
    fn chain(
        &mut self,
        operator: &str,
        operand: impl Fn(&mut Self) -> Result<Expr<Operand>>,
    ) -> Result<Vec<Expr<Operand>>> {
        let mut operands = vec![operand(self)?];
        while self.command.eat(operator) {
            operands.push(operand(self)?);
        }
        operands.sort_by_key(|operand| reference(operand).unwrap_or(usize::MAX));
        Ok(operands)
    }

    fn factor(&mut self, depth: usize) -> Result<Expr<Operand>> {
        let mut is_negated = false;
        while self.command.eat("not") {
            is_negated = !is_negated;
        }
        let expr = if !self.command.eat("(") {
            Expr::Leaf(self.operand()?)
        } else if depth == MAX_NESTING {
            return Err(self.command.blame(too_deep()));
        } else {
            let inner = self.union(depth + 1)?;
            if !self.command.eat(")") {
                return Err(self.command.expected("`and`, `or` or `)`"));
            }
            inner
        };
        Ok(if is_negated { expr.negated() } else { expr })
    }

    fn operand(&mut self) -> Result<Operand> {
        if let Some((_, relation)) = RELATIONS.iter().find(|(word, _)| self.command.eat(word)) {
            let name = self.command.take("a surface's name")?;
            return match self.surfaces.indices.get(&name) {
                Some(index) => Ok(Operand::Side(*relation, *index)),
                None => Err(self
                    .command
                    .blame(undefined("surface", &name, self.surfaces))),
            };
        }
        let name = self
            .command
            .take("`lt`, `le`, `gt`, `ge` or a region's name")?;
        if let Some(index) = self.regions.indices.get(&name) {
            return Ok(Operand::Region(*index));
        }
        let shown = abridged(&name);
        Err(self
            .command
            .blame(if self.surfaces.indices.contains_key(&name) {
                Error::invalid(format!(
                    "`{shown}` is a surface, so it needs `lt`, `le`, `gt` or `ge` before it"
                ))
            } else if ["and", "or", ")"].contains(&&*name) {
                Error::invalid(format!(
                    "expected `lt`, `le`, `gt`, `ge` or a region's name, found `{shown}`"
                ))
            } else {
                undefined("region", &name, self.regions)
            }))
    }
}

fn undefined<T>(what: &str, name: &str, known: &Named<T>) -> Error {
    unknown(
        what,
        name,
        known.in_order().into_iter().map(|(_, name)| name),
    )
}
