//! Funtools text, kept to the forms that Funtools itself reads rightly: `!` only on a shape that
//! something precedes in a product, and `-` only on a lone shape.

use crate::error::Result;
use crate::geometry::Expr;
use crate::notice::Notice;
use crate::region::{Drawing, Statement};

use super::super::{MAX_NESTING, too_deep};
use super::{Call, Target, Writer, as_union, with_negations_on_leaves};

/// The exclusions are taken as global.
pub(crate) fn write_funtools(drawing: &Drawing, notices: &mut Vec<Notice>) -> Result<String> {
    let mut writer = Writer::new(Target::Funtools, drawing, notices)?;
    let (mut lone_shapes, mut factors) = (Vec::new(), Vec::new());
    for exclusion in &drawing.exclusions {
        let statement = &exclusion.statement;
        match as_union(writer.lower(&statement.expr)?) {
            Ok(calls) => lone_shapes.extend(calls.into_iter().map(|call| (call, statement))),
            Err(expr) => factors.push(expr.negated()),
        }
    }
    for part in &drawing.parts {
        let lowered = match &part.statement.expr {
            Expr::Leaf(figure) if !factors.is_empty() => writer.pieces(figure, false)?,
            _ => writer.lower_part(&part.statement)?,
        };
        for expr in lowered {
            let product = Expr::all([expr].into_iter().chain(factors.clone()).collect());
            writer.statement(
                &part.statement,
                "",
                &with_negations_on_leaves(product, false),
            )?;
        }
    }
    // With no part written, exclusions would start from the whole field.
    if writer.shapes > 0 {
        for (call, statement) in lone_shapes {
            writer.statement(statement, "-", &Expr::Leaf(call))?;
        }
    }
    Ok(writer.text)
}

impl Writer<'_> {
    fn statement(&mut self, statement: &Statement, sign: &str, expr: &Expr<Call>) -> Result<()> {
        if let Some(first) = expr.leaves().find(|call| call.frame.is_some()) {
            self.enter_frame(first, '\n');
        }
        self.text.push_str(sign);
        self.expression(expr, 0)?;
        self.end_line(statement, " #");
        Ok(())
    }

    fn expression(&mut self, expr: &Expr<Call>, depth: usize) -> Result<()> {
        let (sign, operands) = match expr {
            Expr::Leaf(call) => {
                self.enter_frame(call, ';');
                return self.push_call(call);
            }
            Expr::Not(_) => return self.product(std::slice::from_ref(expr), depth),
            Expr::All(factors) => return self.product(factors, depth),
            Expr::Any(terms) => (" | ", terms),
            Expr::Odd(terms) => (" ^ ", terms),
        };
        if operands.is_empty() {
            let field = Expr::Leaf(Call::field());
            return self.product(&[field.clone(), field.negated()], depth);
        }
        for (index, operand) in operands.iter().enumerate() {
            self.text.push_str(if index > 0 { sign } else { "" });
            self.operand(operand, depth)?;
        }
        Ok(())
    }

    fn product(&mut self, factors: &[Expr<Call>], depth: usize) -> Result<()> {
        let is_plain = |factor: &Expr<Call>| !matches!(factor, Expr::Not(_));
        let lead = factors.iter().position(is_plain);
        match lead {
            Some(index) => self.operand(&factors[index], depth)?,
            None => self.push_call(&Call::field())?,
        }
        let others = factors.iter().enumerate();
        for (_, factor) in others.filter(|(index, _)| Some(*index) != lead) {
            self.text.push_str(" & ");
            match factor {
                Expr::Not(shape) => {
                    shape.leaves().for_each(|call| self.enter_frame(call, ';'));
                    self.text.push('!');
                    self.expression(shape, depth)?;
                }
                _ => self.operand(factor, depth)?,
            }
        }
        Ok(())
    }

    /// A product needs no parentheses, since it binds tightest.
    fn operand(&mut self, expr: &Expr<Call>, depth: usize) -> Result<()> {
        if !matches!(expr, Expr::Any(_) | Expr::Odd(_)) {
            return self.expression(expr, depth);
        }
        if depth == MAX_NESTING {
            return Err(too_deep());
        }
        self.text.push('(');
        self.expression(expr, depth + 1)?;
        self.text.push(')');
        Ok(())
    }
}
