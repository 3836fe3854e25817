//! From text to a program. Operators and parentheses wait on a stack of their own.

mod calls;
mod lists;
mod names;
mod shapes;

use std::ops::Range;

use super::cut::Cut;
use super::lex::{Fault, Lexer, Parsed, Token, at};
use super::logic::chain;
use super::operators::{can_follow, level, takes, takes_both};
use super::program::{Field, Program};
use super::ranges::Ranges;
use super::term::Term;
use super::values::Kind;
use crate::error::{Error, Result};
use crate::header::Value;
use crate::notice::Notice;
use crate::region::Region;

/// The longest condition, with the keywords that it expands.
pub(crate) const MOST_BYTES: usize = 8 << 20;

/// The most parentheses and operators that may be open at once.
const MOST_NESTING: usize = 50_000;

/// How deep calls, indices and keywords may nest. Only these take room on the thread's stack.
const MOST_CALLS: usize = 100;

/// The names that a text may use.
pub(crate) trait Columns {
    /// An error is for a column that a condition cannot use.
    fn field(&self, name: &str) -> Option<Result<Field>>;

    fn names(&self) -> Vec<&str>;

    /// `name` is in upper case.
    fn keyword(&self, _name: &str) -> Option<Value> {
        None
    }

    /// Refuses a function that would mislead on this data. `name` is in lower case.
    fn check_call(&self, _name: &str, _arguments: usize) -> Result<()> {
        Ok(())
    }
}

/// Opens what a text names. A text that is given none can use no good times and no regions.
pub(crate) trait Files {
    /// The intervals between two columns of a table, in the time of the data.
    fn times(&self, place: &str, columns: [&str; 2], notices: &mut Vec<Notice>) -> Result<Ranges>;

    fn region(&self, place: &str) -> Result<Region>;

    /// Reads CIAO's region text.
    fn shapes(&self, text: &str) -> Result<Region>;
}

/// Compiles one or more conditions that must all hold, and says what their parts mean.
pub(crate) fn condition(
    texts: &[&str],
    columns: &dyn Columns,
    files: Option<&dyn Files>,
    notices: &mut Vec<Notice>,
) -> Result<(Program, Vec<Cut>), Fault> {
    let mut all: Option<Term> = None;
    for (number, text) in texts.iter().enumerate() {
        let whole = at(&(0..text.len()));
        let and = |term: Term| {
            let term = one_truth(term).map_err(&whole)?;
            match all.take() {
                Some(earlier) => earlier.join(true, term).map_err(&whole),
                None => Ok(term),
            }
        };
        let term = (Parser::new(text, columns, files, notices).whole()).and_then(and);
        all = Some(term.map_err(|fault| Fault {
            text: number,
            ..fault
        })?);
    }
    let finish = || {
        let parts = all.unwrap_or(Term::constant(Kind::Logical, true)).parts()?;
        let cuts = parts.iter().map(Cut::of).collect();
        let steps = chain(parts, true)?.settled()?.steps;
        Ok((Program::new(steps.into_iter().collect()), cuts))
    };
    finish().map_err(at(&(0..0)))
}

/// Compiles an expression that gives one number a row. Unlike a condition, it takes `1/2` for 0.5.
pub(crate) fn formula(text: &str, columns: &dyn Columns) -> Result<Program, Fault> {
    let notices = &mut Vec::new();
    let mut parser = Parser::new(text, columns, None, notices);
    parser.keeps_fractions = true;
    let term = parser.whole()?.numeric();
    let program = term.and_then(|term| match term.width() {
        1 => Ok(Program::new(term.steps.into_iter().collect())),
        _ => Err(Error::usage("it gives several numbers for each row")),
    });
    program.map_err(at(&(0..text.len())))
}

fn one_truth(term: Term) -> Result<Term> {
    match (term.kind, term.width()) {
        (Kind::Logical, 1) => Ok(term),
        (Kind::Logical, _) => Err(Error::usage("it gives several truth values for each row")
            .with_help(
                "pick one element, as in `flags[1]`, or count them, as in `sum(flags) > 0`",
            )),
        _ => Err(Error::usage("it gives a value, not true or false")
            .with_help("compare the value with something, as in `energy > 500`")),
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    columns: &'a dyn Columns,
    files: Option<&'a dyn Files>,
    notices: &'a mut Vec<Notice>,
    depth: usize,
    /// The bytes of the text and of the keywords expanded so far.
    length: usize,
    /// Whether integers divide as real numbers do.
    keeps_fractions: bool,
}

/// Where an expression stands, which decides what ends it.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    /// A comma is "and", or goes on with a list.
    Clauses,
    /// A comma ends it.
    Argument,
    /// The end of a range: so does logic, unless that leads to a number by `?`.
    Bound,
    /// After `=` on what is no number: so does any comparison or logic.
    Value,
}

/// What waits for the term to its right.
enum Pending {
    Open,
    Prefix(&'static str),
    Binary(Term, &'static str),
    /// `test ?`
    Then(Term),
    /// `test ? yes :`
    Else(Term, Term),
}

/// The state of one expression.
struct Stack {
    pending: Vec<(Pending, Range<usize>)>,
    /// How many parentheses are open.
    open: usize,
    outer: Context,
}

impl Stack {
    fn context(&self) -> Context {
        if self.open > 0 {
            Context::Clauses
        } else {
            self.outer
        }
    }

    fn top(&self) -> Option<&Pending> {
        self.pending.last().map(|(pending, _)| pending)
    }

    fn push(&mut self, pending: Pending, span: Range<usize>) -> Parsed<()> {
        if self.pending.len() == MOST_NESTING {
            let cause = format!("a condition may nest only {MOST_NESTING} deep");
            return Err(at(&span)(Error::limit(cause)));
        }
        self.open += usize::from(matches!(pending, Pending::Open));
        self.pending.push((pending, span));
        Ok(())
    }

    /// Gives `term` to the operators that bind it before `next` does; with no `next`, to all that
    /// wait since the last `(` or `?`.
    fn reduce(&mut self, mut term: Term, next: Option<&str>) -> Parsed<Term> {
        while let Some((pending, span)) = (self.pending).pop_if(|it| it.0.binds(term.kind, next)) {
            term = match pending {
                Pending::Binary(_, "||") if next == Some(",") => Err(comma_beside_or()),
                Pending::Prefix(symbol) => term.prefixed(symbol),
                Pending::Binary(left, symbol) => left.binary(symbol, term),
                Pending::Else(test, yes) => test.choose(yes, term),
                Pending::Open | Pending::Then(_) => Ok(term),
            }
            .map_err(at(&span))?;
        }
        Ok(term)
    }
}

impl Pending {
    fn binds(&self, right: Kind, next: Option<&str>) -> bool {
        let (own, applies) = match self {
            Self::Open | Self::Then(_) => return false,
            Self::Prefix("exclude") => return next.is_none(),
            // `!status=0` is about the test, and not about the bits.
            Self::Prefix("!") if next == Some("=") => return false,
            Self::Prefix(symbol) => return next.is_none_or(|it| it == "," || takes(symbol, right)),
            Self::Binary(left, symbol) => (*symbol, takes_both(symbol, left.kind, right)),
            Self::Else(..) => ("?", true),
        };
        match next {
            None | Some(",") => true,
            Some(next) if !can_follow(next, right) => applies,
            Some("=") if right == Kind::Logical => applies && level(own) >= level("=="),
            Some(next @ ("?" | "**")) => applies && level(own) > level(next),
            Some(next) => applies && level(own) >= level(next),
        }
    }
}

fn comma_beside_or() -> Error {
    Error::usage("a comma and `||` side by side can be read in two ways")
        .with_help("put parentheses round the parts that belong together")
}

impl<'a> Parser<'a> {
    fn new(
        text: &'a str,
        columns: &'a dyn Columns,
        files: Option<&'a dyn Files>,
        notices: &'a mut Vec<Notice>,
    ) -> Self {
        Self {
            lexer: Lexer { text, offset: 0 },
            columns,
            files,
            notices,
            depth: 0,
            length: 0,
            keeps_fractions: false,
        }
    }

    /// All of the text.
    fn whole(&mut self) -> Parsed<Term> {
        self.length += self.lexer.text.len();
        if self.length > MOST_BYTES {
            let cause = format!("a condition may be at most {} MiB long", MOST_BYTES >> 20);
            return Err(at(&(0..0))(Error::limit(cause)));
        }
        // ESAS keeps fragments that are meant to follow another condition.
        self.lexer.eat("&&");
        if self.lexer.rest().is_empty() {
            return Err(at(&(0..0))(Error::usage("the condition is empty")));
        }
        let term = self.expression(Context::Clauses)?;
        match self.lexer.rest() {
            "" => Ok(term),
            _ => Err(self.lexer.unexpected("an operator")),
        }
    }

    fn expression(&mut self, outer: Context) -> Parsed<Term> {
        if self.depth == MOST_CALLS {
            let cause = format!("functions and keywords may nest only {MOST_CALLS} deep");
            let offset = self.lexer.offset;
            return Err(at(&(offset..offset))(Error::limit(cause)));
        }
        self.depth += 1;
        let mut stack = Stack {
            pending: Vec::new(),
            open: 0,
            outer,
        };
        loop {
            self.prefixes(&mut stack)?;
            let mut term = self.operand(&stack)?;
            if self.keeps_fractions && term.kind == Kind::Integer {
                term.kind = Kind::Wide;
            }
            if let Some(whole) = self.operators(&mut stack, term)? {
                self.depth -= 1;
                return Ok(whole);
            }
        }
    }

    fn prefixes(&mut self, stack: &mut Stack) -> Parsed<()> {
        loop {
            let pending = match self.lexer.peek() {
                [Token::Symbol("(")] if !self.is_at_pair() => Pending::Open,
                [Token::Symbol(symbol @ ("!" | "-" | "+" | "(int)" | "(float)" | "(double)"))] => {
                    Pending::Prefix(symbol)
                }
                [word] if word.is_word("exclude") && !self.is_known("exclude") => match stack.top()
                {
                    None | Some(Pending::Open) => Pending::Prefix("exclude"),
                    Some(_) => Pending::Prefix("!"),
                },
                _ => return Ok(()),
            };
            stack.push(pending, self.lexer.take()?.1)?;
        }
    }

    /// Reads on until another operand is due, or else to the end, and then gives the whole.
    fn operators(&mut self, stack: &mut Stack, mut term: Term) -> Parsed<Option<Term>> {
        loop {
            let mut after = self.lexer;
            let (token, span) = after.take()?;
            let symbol = match token {
                Token::Symbol(symbol) => symbol,
                _ if token.is_word("in") => "in",
                _ => "",
            };
            let loosest = match stack.context() {
                Context::Clauses => ",",
                Context::Argument => "=",
                Context::Bound if matches!(symbol, "&&" | "||" | "?") => {
                    term = stack.reduce(term, Some(symbol))?;
                    if term.kind == Kind::Logical {
                        "?"
                    } else {
                        "=="
                    }
                }
                Context::Bound => "==",
                Context::Value => "+",
            };
            if symbol == "[" {
                self.lexer = after;
                term = term.index(self.arguments("]")?).map_err(at(&span))?;
            } else if level(symbol) < level(loosest) {
                term = stack.reduce(term, None)?;
                match (stack.pending.pop(), symbol) {
                    (None, _) => return Ok(Some(term)),
                    (Some((Pending::Open, _)), ")") => stack.open -= 1,
                    (Some((Pending::Then(test), span)), ":") => {
                        self.lexer = after;
                        return stack.push(Pending::Else(test, term), span).map(|()| None);
                    }
                    (Some((Pending::Then(_), _)), _) => return Err(self.lexer.unexpected("`:`")),
                    _ => return Err(self.lexer.unexpected("an operator or `)`")),
                }
                self.lexer = after;
            } else {
                (self.lexer, term) = (after, stack.reduce(term, Some(symbol))?);
                let pending = match (symbol, stack.top()) {
                    ("=" | "in", _) => {
                        term = self.list(term, symbol, stack.context(), span)?;
                        continue;
                    }
                    ("||", Some(Pending::Binary(_, ","))) => {
                        return Err(at(&span)(comma_beside_or()));
                    }
                    ("?", _) => Pending::Then(term),
                    _ => Pending::Binary(term, symbol),
                };
                return stack.push(pending, span).map(|()| None);
            }
        }
    }

    /// One or more expressions with commas between them, and the bracket after the last.
    fn arguments(&mut self, closing: &'static str) -> Parsed<Vec<Term>> {
        let mut all = vec![self.expression(Context::Argument)?];
        while self.lexer.eat(",") {
            all.push(self.expression(Context::Argument)?);
        }
        self.lexer.expect(closing).map(|()| all)
    }

    fn warn(&mut self, notice: Notice) {
        if self.notices.iter().all(|known| known.code != notice.code) {
            self.notices.push(notice);
        }
    }
}
