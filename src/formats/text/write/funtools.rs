//! Funtools text, kept to the forms that Funtools itself reads rightly: `!` only on a shape that
//! follows another in a product, `^` only between shapes and outside any product, and `-` only on
//! a lone shape.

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
            let expr = writer.without_awkward_xor(with_negations_on_leaves(product, false));
            writer.statement(&part.statement, "", &expr)?;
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

/// The most shapes that one statement may gain by having its exclusive ors multiplied out.
const MOST_ADDED: usize = 10_000;

fn is_shape(expr: &Expr<Call>) -> bool {
    matches!(expr, Expr::Leaf(_))
}

fn has_awkward_xor(expr: &Expr<Call>, in_product: bool) -> bool {
    let in_product = in_product || matches!(expr, Expr::All(_));
    match expr {
        Expr::Odd(terms) => in_product || !terms.iter().all(is_shape),
        _ => expr
            .operands()
            .iter()
            .any(|each| has_awkward_xor(each, in_product)),
    }
}

/// How many shapes `multiplied_out` gives, or a few more.
fn multiplied_size(expr: &Expr<Call>) -> usize {
    let sizes = expr.operands().iter().map(multiplied_size);
    let size = sizes.fold(usize::from(is_shape(expr)), usize::saturating_add);
    match expr {
        Expr::Odd(terms) => size.saturating_mul(terms.len().next_power_of_two()),
        _ => size,
    }
}

fn multiplied_out(expr: &Expr<Call>) -> Expr<Call> {
    match expr {
        Expr::All(factors) => Expr::All(factors.iter().map(multiplied_out).collect()),
        Expr::Any(terms) => Expr::Any(terms.iter().map(multiplied_out).collect()),
        Expr::Odd(terms) => odd_of(terms),
        _ => expr.clone(),
    }
}

fn odd_of(terms: &[Expr<Call>]) -> Expr<Call> {
    if terms.len() < 2 {
        return Expr::any(terms.iter().map(multiplied_out).collect());
    }
    let halves: [_; 2] = terms.split_at(terms.len() / 2).into();
    let [left, right] = halves.map(odd_of);
    Expr::Any(vec![
        Expr::All(vec![left.clone(), right.clone().negated()]),
        Expr::All(vec![right, left.negated()]),
    ])
}

impl Writer<'_> {
    fn without_awkward_xor(&mut self, expr: Expr<Call>) -> Expr<Call> {
        if !has_awkward_xor(&expr, false) {
            return expr;
        }
        if multiplied_size(&expr) > expr.leaves().count() + MOST_ADDED {
            self.warn_once(
                "funtools-xor",
                "fitsift reads this text rightly, but Funtools misreads `^` beside `&` or parentheses",
            );
            return expr;
        }
        with_negations_on_leaves(multiplied_out(&expr), false)
    }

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

    /// Shapes come first, then complements, then groups.
    fn product(&mut self, factors: &[Expr<Call>], depth: usize) -> Result<()> {
        let field = Expr::Leaf(Call::field());
        let mut factors: Vec<_> = factors.iter().collect();
        factors.sort_by_key(|factor| (!is_shape(factor), !matches!(factor, Expr::Not(_))));
        if matches!(factors.first(), None | Some(Expr::Not(_))) {
            factors.insert(0, &field);
        }
        for (index, factor) in factors.into_iter().enumerate() {
            self.text.push_str(if index > 0 { " & " } else { "" });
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
