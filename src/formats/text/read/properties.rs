//! What follows `#` or `global`: properties, and free comment.

use std::sync::Arc;

use crate::coords::Frame;
use crate::error::{Error, Result};
use crate::region::Labels;

use super::super::Cursor;
use super::super::detect::Heading;
use super::super::keyword::{Keyword, keyword};

/// How far past a label's first `}` to look for one that balances its braces.
const BRACE_REACH: usize = 256;

/// Properties whose values go on for several words.
const LONG_VALUED: &[&str] = &["ruler", "compass", "point", "line", "dashlist"];
/// Properties that old versions of DS9 and JS9 write without a value.
const FLAGS: &[&str] = &[
    "include", "exclude", "select", "edit", "move", "rotate", "delete", "highlite", "fixed", "dash",
];
const SAOTNG_COLOURS: &[&str] = &[
    "black", "white", "red", "green", "blue", "cyan", "magenta", "yellow",
];

/// The properties of one statement that matter here.
#[derive(Debug, Default)]
pub(super) struct Properties<'a> {
    pub include: Option<bool>,
    /// The world coordinates that `wcs=` names.
    pub world: Option<Option<char>>,
    name: Option<&'a str>,
    tags: Vec<&'a str>,
    colour: Option<&'a str>,
    background: Option<bool>,
}

impl<'a> Properties<'a> {
    /// Reads up to the `;` or line end that ends the statement.
    pub(super) fn read(cursor: &mut Cursor<'a>, heading: Option<Heading>) -> Result<Self> {
        let mut properties = Self::default();
        let (mut in_prose, mut in_long_value) = (false, false);
        loop {
            cursor.take_while(|next| matches!(next, ' ' | ',' | '#'));
            if matches!(cursor.peek(), None | Some('\n' | ';')) {
                return Ok(properties);
            }
            if string(cursor)?.is_some() {
                continue;
            }
            let word = cursor.take_while(|next| !ends_word(next) && next != '=');
            cursor.skip_blanks();
            if cursor.eat('=') {
                properties.read_value(word, cursor)?;
                in_long_value = is_among(word, LONG_VALUED);
            } else if !in_prose && !properties.take_flag(word, heading) {
                in_prose = !in_long_value && word.starts_with(char::is_alphabetic);
            }
        }
    }

    fn read_value(&mut self, key: &str, cursor: &mut Cursor<'a>) -> Result<()> {
        cursor.skip_blanks();
        let start = cursor.offset();
        let value = match string(cursor)? {
            Some(value) => value,
            None => cursor.take_while(|next| !ends_word(next)),
        };
        let is = |name: &str| key.eq_ignore_ascii_case(name);
        if is("text") {
            self.name = Some(value);
        } else if is("tag") {
            self.tags.push(value);
        } else if is("color") {
            self.colour = Some(value);
        } else if is("include") {
            let fault = || cursor.invalid(start..cursor.offset(), "`include` is 0 or 1");
            self.include = Some(truth(value).ok_or_else(fault)?);
        } else if is("source") || is("background") {
            let background = truth(value).map(|value| value == is("background"));
            self.background = background.or(self.background);
        } else if is("wcs")
            && let Some(Keyword::Frame(Frame::World(letter))) = keyword(value)
        {
            self.world = Some(letter);
        }
        Ok(())
    }

    /// Tells whether a word without a value was a property, and not the start of a comment.
    fn take_flag(&mut self, word: &'a str, heading: Option<Heading>) -> bool {
        if is_among(word, &["source", "background"]) {
            self.background = Some(word.eq_ignore_ascii_case("background"));
        } else if heading == Some(Heading::Saotng) && is_among(word, SAOTNG_COLOURS) {
            self.colour = Some(word);
        } else if heading == Some(Heading::Js9) && !is_among(word, FLAGS) {
            self.tags.push(word);
        } else {
            return is_among(word, FLAGS);
        }
        true
    }

    /// These properties laid over the labels that `global` lines gave.
    pub(super) fn labels(&self, global: &Option<Arc<Labels>>) -> Option<Arc<Labels>> {
        let is_silent = self.name.or(self.colour).is_none() && self.background.is_none();
        if is_silent && self.tags.is_empty() {
            return global.clone();
        }
        let mut labels = global.as_deref().cloned().unwrap_or_default();
        let stated = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        labels.name = self.name.map_or(labels.name, stated);
        labels.colour = self.colour.map_or(labels.colour, stated);
        labels.background = self.background.unwrap_or(labels.background);
        if !self.tags.is_empty() {
            labels.tags = self.tags.iter().copied().filter_map(stated).collect();
        }
        (labels != Labels::default()).then(|| Arc::new(labels))
    }
}

fn ends_word(next: char) -> bool {
    matches!(next, ' ' | ',' | ';' | '\n' | '{')
}

fn is_among(word: &str, names: &[&str]) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(word))
}

fn truth(value: &str) -> Option<bool> {
    let is_true = is_among(value, &["1", "yes", "y", "true", "t", "on"]);
    (is_true || is_among(value, &["0", "no", "n", "false", "f", "off"])).then_some(is_true)
}

/// Takes text in braces or quotes, if some starts here, and gives what is inside.
pub(super) fn string<'a>(cursor: &mut Cursor<'a>) -> Result<Option<&'a str>> {
    let Some(opener @ ('{' | '"' | '\'')) = cursor.peek() else {
        return Ok(None);
    };
    let opening = *cursor;
    let closer = if opener == '{' { '}' } else { opener };
    // Typographic quotes inside plain ones are part of the text.
    let is_plain = cursor.rest().starts_with(opener);
    cursor.bump();
    let start = cursor.offset();
    loop {
        cursor.take_while(|next| next != closer && next != '\n');
        if !is_plain || cursor.rest().starts_with(closer) || !cursor.eat(closer) {
            break;
        }
    }
    if opener == '{' {
        let unclosed = cursor.since(start).matches('{').count();
        *cursor = balancing_brace(*cursor, unclosed).unwrap_or(*cursor);
    }
    let inside = cursor.since(start);
    // Left open, it runs to the end of the line, where it might hide a statement or a property.
    if !cursor.eat(closer) && inside.contains([';', '=']) {
        let error = Error::invalid(format!("this `{opener}` is not closed on its line"));
        return Err(opening.locate(error, opening.offset()..start));
    }
    Ok(Some(inside))
}

/// From a first `}`, finds the one that closes a label such as `{$L_{X}$}`.
fn balancing_brace(mut cursor: Cursor, mut unclosed: usize) -> Option<Cursor> {
    for _ in 0..BRACE_REACH {
        match cursor.peek()? {
            '\n' => return None,
            '}' if unclosed == 0 => return Some(cursor),
            '}' => unclosed -= 1,
            '{' => unclosed += 1,
            _ => {}
        }
        cursor.bump();
    }
    None
}

/// Passes the JSON object that JS9 writes after a shape.
pub(super) fn skip_json(cursor: &mut Cursor) -> Result<()> {
    let start = cursor.offset();
    let reader = serde_json::Deserializer::from_str(cursor.rest());
    let mut values = reader.into_iter::<serde::de::IgnoredAny>();
    if !matches!(values.next(), Some(Ok(_))) {
        let error = Error::invalid("only JS9's JSON object can follow a shape in braces")
            .with_help("a label is written `# text={...}`");
        return Err(cursor.locate(error, start..start + 1));
    }
    while cursor.offset() < start + values.byte_offset() {
        cursor.bump();
    }
    Ok(())
}
