//! The logic between shapes: Funtools' operators, and CIAO's sums of products.
//! Chains are read in loops, so that only parentheses use the stack.

use crate::error::{Error, Result};
use crate::geometry::Expr;
use crate::region::Figure;

use super::super::keyword::{Keyword, ShapeKind, keyword, names};
use super::super::{Cursor, MAX_NESTING, too_deep, unknown};
use super::Parser;

type Operand = Result<Expr<Figure>>;

/// Passes blanks, line ends and comments: what may lie between an operator and its operand.
fn skip_to_operand(cursor: &mut Cursor) {
    loop {
        cursor.take_while(|next| matches!(next, ' ' | '\n' | '\\'));
        if cursor.peek() != Some('#') {
            return;
        }
        cursor.take_line();
    }
}

/// Operands of one operator, with no allocation while there is only one.
struct Chain {
    first: Expr<Figure>,
    more: Vec<Expr<Figure>>,
}

impl Chain {
    fn new(first: Expr<Figure>) -> Self {
        let more = Vec::new();
        Self { first, more }
    }

    fn join(mut self, operator: fn(Vec<Expr<Figure>>) -> Expr<Figure>) -> Expr<Figure> {
        if self.more.is_empty() {
            return self.first;
        }
        self.more.insert(0, self.first);
        self.more.shrink_to_fit();
        operator(self.more)
    }
}

impl Parser<'_, '_> {
    /// What a statement holds after its sign. A `-` takes in a product, but not a bare union.
    pub(super) fn signed_expression(&mut self, is_excluded: bool) -> Operand {
        if !is_excluded {
            return self.union();
        }
        let product = self.product()?;
        let mut ahead = self.cursor;
        ahead.skip_blanks();
        let is_joined = ['|', '^', '+']
            .into_iter()
            .any(|sign| self.at_operator(sign));
        let is_subtracted = self.is_ciao && matches!(product, Expr::All(_)) && self.subtracted;
        if is_joined || is_subtracted {
            let error = Error::ambiguous("it is not clear how much the leading `-` excludes")
                .with_help("write `-(...)`, or put each shape on a line of its own");
            let start = ahead.offset();
            return Err(self.cursor.locate(error, start..start + 1));
        }
        Ok(product)
    }

    fn union(&mut self) -> Operand {
        let mut chain = Chain::new(self.exclusive_or()?);
        while self.eat_operator('|')
            || self.is_ciao && (self.eat_operator('+') || self.at_operand())
        {
            chain.more.push(self.exclusive_or()?);
        }
        Ok(chain.join(Expr::Any))
    }

    fn exclusive_or(&mut self) -> Operand {
        let mut chain = Chain::new(self.product()?);
        while self.eat_operator('^') {
            chain.more.push(self.product()?);
        }
        Ok(chain.join(Expr::Odd))
    }

    fn product(&mut self) -> Operand {
        let mut chain = Chain::new(self.factor()?);
        let mut subtracted = false;
        loop {
            if self.eat_operator('&') || self.is_ciao && self.eat_operator('*') {
                chain.more.push(self.factor()?);
            } else if self.is_ciao && self.eat_operator('-') {
                chain.more.push(self.factor()?.negated());
                subtracted = true;
            } else {
                self.subtracted = subtracted;
                return Ok(chain.join(Expr::All));
            }
        }
    }

    fn factor(&mut self) -> Operand {
        let mut is_negated = false;
        self.cursor.skip_blanks();
        while self.cursor.eat('!') {
            is_negated = !is_negated;
            self.cursor.skip_blanks();
        }
        let operand = match self.cursor.peek() {
            Some('(') => self.parenthesised(),
            _ => self.named(),
        }?;
        Ok(if is_negated {
            operand.negated()
        } else {
            operand
        })
    }

    fn parenthesised(&mut self) -> Operand {
        let start = self.cursor.offset();
        self.cursor.bump();
        if self.reading.nesting == MAX_NESTING {
            return Err(self.cursor.locate(too_deep(), start..start + 1));
        }
        self.reading.nesting += 1;
        self.open_parentheses += 1;
        self.prepare_operand();
        let inside = self.union()?;
        self.open_parentheses -= 1;
        self.reading.nesting -= 1;
        let mut ahead = self.cursor;
        skip_to_operand(&mut ahead);
        if !ahead.eat(')') {
            self.cursor.skip_blanks();
            return Err(self.cursor.expected("an operator or `)`"));
        }
        self.cursor = ahead;
        Ok(inside)
    }

    /// A shape or an included file.
    #[inline(never)]
    fn named(&mut self) -> Operand {
        let start = self.cursor.offset();
        if let Some(file) = self.included_name()? {
            return self.include_as_operand(file, start);
        }
        let word = self.cursor.word();
        if self.eat_point_after(word) {
            return self.shape(ShapeKind::Point, start);
        }
        let error = match keyword(word) {
            Some(Keyword::Shape(kind)) => return self.shape(kind, start),
            Some(Keyword::Annotation) => Error::invalid(format!(
                "`{word}` has no area to combine with another shape"
            )),
            Some(_) => Error::invalid(format!("expected a shape, found `{word}`")),
            None if word.is_empty() => return Err(self.no_shape()),
            None if word.eq_ignore_ascii_case("wcs0") => {
                Error::unsupported("this is a DS9 template, which has no place of its own")
                    .with_help("load it in DS9, and save it as a region")
            }
            None => unknown("shape or frame", word, names()),
        };
        Err(self.cursor.locate(error, start..self.cursor.offset()))
    }

    fn no_shape(&self) -> Error {
        let error = self.cursor.expected("a shape");
        match self.cursor.peek() {
            Some('-') => error.with_help("within an expression, `!` takes the complement"),
            _ if self.cursor.at_number() => {
                error.with_help("a list of positions needs a shape on each line, as in `point 5 7`")
            }
            _ => error,
        }
    }

    /// Where an operator would be. Only inside parentheses may it begin a line.
    #[inline]
    fn operator_place(&self) -> Cursor<'_> {
        let mut ahead = self.cursor;
        ahead.skip_blanks();
        if self.open_parentheses > 0 || ahead.peek() == Some('\\') {
            skip_to_operand(&mut ahead);
        }
        ahead
    }

    /// In a composite, an operator that ends a member belongs to the composite.
    #[inline]
    fn at_operator(&self, sign: char) -> bool {
        let mut ahead = self.operator_place();
        if ahead.peek() != Some(sign) {
            return false;
        }
        ahead.take_while(|next| next == sign || next == ' ');
        let ends_member = matches!(ahead.peek(), None | Some('\n' | ';' | '#'));
        !(ends_member && self.composite.is_some() && self.open_parentheses == 0)
    }

    #[inline]
    fn eat_operator(&mut self, sign: char) -> bool {
        if !self.at_operator(sign) {
            return false;
        }
        skip_to_operand(&mut self.cursor);
        self.cursor.bump();
        if matches!(sign, '&' | '|') {
            self.cursor.eat(sign);
        }
        self.prepare_operand();
        true
    }

    /// CIAO joins shapes that merely stand side by side.
    fn at_operand(&mut self) -> bool {
        let next = self.operator_place().peek();
        let is_there = next.is_some_and(|next| next.is_alphabetic() || matches!(next, '!' | '('));
        if is_there {
            skip_to_operand(&mut self.cursor);
        }
        is_there
    }

    /// Moves to an operand. As in Funtools, a new frame may be named before it.
    fn prepare_operand(&mut self) {
        loop {
            let mut ahead = self.cursor;
            skip_to_operand(&mut ahead);
            if ahead.peek().is_some() {
                self.cursor = ahead;
            }
            let Some(Keyword::Frame(frame)) = keyword(ahead.word()) else {
                return;
            };
            ahead.take_while(|next| matches!(next, ' ' | ';' | ','));
            self.cursor = ahead;
            self.set_frame(frame);
        }
    }
}
