//! Splits a deck into commands, and those into tokens.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use crate::error::{Error, Result};
use crate::formats::text::{Cursor, abridged};

struct Token {
    text: Rc<str>,
    span: Range<usize>,
}

/// The tokens of one command, taken from the left. The keyword counts as taken.
pub(super) struct Command<'a> {
    /// At the keyword.
    start: Cursor<'a>,
    tokens: Vec<Token>,
    taken: usize,
}

impl<'a> Command<'a> {
    /// The next command that has any tokens.
    pub(super) fn next(cursor: &mut Cursor<'a>) -> Option<Self> {
        skip_to_command(cursor);
        cursor.peek()?;
        let mut command = Self {
            start: *cursor,
            tokens: Vec::new(),
            taken: 1,
        };
        loop {
            cursor.take_while(is_separator);
            match cursor.peek() {
                None | Some('\n' | ';' | '#') => return Some(command),
                Some('&') if !command.tokens.is_empty() && continues(*cursor) => {
                    cursor.take_line();
                    skip_to_command(cursor);
                }
                Some(first) => command.tokens.push(token(cursor, first)),
            }
        }
    }

    pub(super) fn line(&self) -> u32 {
        self.start.line()
    }

    pub(super) fn keyword(&self) -> String {
        self.tokens[0].text.to_lowercase()
    }

    /// Replaces defined tokens, but for the keyword and the name that `define` is about to set.
    pub(super) fn substitute(&mut self, defines: &HashMap<Rc<str>, Rc<str>>) {
        let kept = if self.keyword() == "define" { 2 } else { 1 };
        for token in self.tokens.iter_mut().skip(kept) {
            if let Some(value) = defines.get(&token.text) {
                token.text = value.clone();
            }
        }
    }

    pub(super) fn holds(&self, keyword: &str) -> bool {
        let mut tokens = self.tokens.iter();
        tokens.any(|token| token.text.eq_ignore_ascii_case(keyword))
    }

    pub(super) fn remaining(&self) -> usize {
        self.tokens.len() - self.taken
    }

    /// Takes the next token if it is `keyword`, in any case.
    pub(super) fn eat(&mut self, keyword: &str) -> bool {
        let next = self.tokens.get(self.taken);
        let is_next = next.is_some_and(|token| token.text.eq_ignore_ascii_case(keyword));
        self.taken += usize::from(is_next);
        is_next
    }

    /// Takes the next token, which must be there.
    pub(super) fn take(&mut self, what: &str) -> Result<Rc<str>> {
        let next = self.tokens.get(self.taken);
        let text = next.ok_or_else(|| self.expected(what))?.text.clone();
        self.taken += 1;
        Ok(text)
    }

    /// Takes a number, which may have Fortran's `d` for its exponent.
    pub(super) fn number(&mut self) -> Result<f64> {
        let text = self.take("a number")?;
        let number = text.replace(['d', 'D'], "e").parse().ok();
        number
            .filter(|number: &f64| number.is_finite())
            .ok_or_else(|| {
                let cause = format!("expected a number, found `{}`", abridged(&text));
                self.blame(Error::invalid(cause))
            })
    }

    /// Whether all that is left is the word that forgets a name.
    pub(super) fn is_release(&mut self) -> bool {
        self.remaining() == 1
            && ["release", "delete", "remove"]
                .iter()
                .any(|word| self.eat(word))
    }

    /// Takes the rest as a path, in which `/` parts folders and not tokens.
    pub(super) fn file_name(&mut self) -> Result<Rc<str>> {
        let first = self.take("a file name")?;
        if self.remaining() == 0 {
            return Ok(first);
        }
        let end = self.tokens[self.tokens.len() - 1].span.end;
        let base = self.start.offset();
        Ok(self.start.rest()[self.tokens[1].span.start - base..end - base].into())
    }

    pub(super) fn end(&self) -> Result<()> {
        match self.remaining() {
            0 => Ok(()),
            _ => Err(self.expected("the end of the command")),
        }
    }

    /// The error for finding the next token instead of `what`.
    pub(super) fn expected(&self, what: &str) -> Error {
        let end = self.tokens[self.taken - 1].span.end;
        let (found, span) = match self.tokens.get(self.taken) {
            Some(token) => (format!("`{}`", abridged(&token.text)), token.span.clone()),
            None => ("the end of the command".into(), end..end),
        };
        self.start
            .invalid(span, format!("expected {what}, found {found}"))
    }

    /// Places an error at the token last taken.
    pub(super) fn blame(&self, error: Error) -> Error {
        self.start
            .locate(error, self.tokens[self.taken - 1].span.clone())
    }

    /// Places an error at the whole command.
    pub(super) fn blame_all(&self, error: Error) -> Error {
        let end = self.tokens[self.tokens.len() - 1].span.end;
        self.start.locate(error, self.start.offset()..end)
    }
}

fn is_separator(character: char) -> bool {
    matches!(character, ' ' | ',' | '/' | '=')
}

/// Passes comments and whatever else holds no token.
fn skip_to_command(cursor: &mut Cursor) {
    loop {
        cursor.take_while(|next| is_separator(next) || matches!(next, '\n' | ';'));
        if !matches!(cursor.peek(), Some('#' | '*')) {
            return;
        }
        cursor.take_line();
    }
}

/// Whether the `&` here is the last token of its line.
fn continues(mut ahead: Cursor) -> bool {
    ahead.bump();
    ahead.take_while(is_separator);
    matches!(ahead.peek(), None | Some('\n' | '#'))
}

fn token(cursor: &mut Cursor, first: char) -> Token {
    let start = cursor.offset();
    let mut text = String::new();
    cursor.bump();
    if first == '"' {
        text += cursor.take_while(|next| !matches!(next, '"' | '\n'));
        cursor.eat('"');
    } else {
        text.push(first);
        let stands_alone = |character| matches!(character, '(' | ')' | '&');
        let ends = |next| is_separator(next) || stands_alone(next) || matches!(next, '\n' | ';');
        while let Some(next) = cursor
            .peek()
            .filter(|next| !stands_alone(first) && !ends(*next))
        {
            text.push(next);
            cursor.bump();
        }
    }
    Token {
        text: text.into(),
        span: start..cursor.offset(),
    }
}
