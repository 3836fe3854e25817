//! One 80-byte header record.

pub(crate) const CARD_BYTES: usize = 80;

/// The characters of a string that fit between the quotes of one card.
const STRING_ROOM: usize = 68;

/// A keyword's value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Logical(bool),
    Integer(i128),
    Real(f64),
    Text(String),
}

macro_rules! integer_values {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value {
            fn from(value: $integer) -> Self {
                Self::Integer(value as i128)
            }
        }
    )*};
}
integer_values!(i32, u32, i64, u64, usize, i128);

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Logical(value)
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self::Real(value)
    }
}

impl From<&str> for Value {
    fn from(value: &str) -> Self {
        Self::Text(value.into())
    }
}

impl From<String> for Value {
    fn from(value: String) -> Self {
        Self::Text(value)
    }
}

/// A record exactly as it was read, so that one that is not understood is still copied whole.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Card(pub(crate) [u8; CARD_BYTES]);

impl std::fmt::Debug for Card {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.line().fmt(f)
    }
}

impl Card {
    /// Pads or cuts a line to one record.
    pub(crate) fn from_line(line: impl AsRef<[u8]>) -> Self {
        let mut bytes = [b' '; CARD_BYTES];
        for (slot, byte) in bytes.iter_mut().zip(line.as_ref()) {
            *slot = *byte;
        }
        Self(bytes)
    }

    /// The cards that hold one value: several only for a long string.
    pub(crate) fn with_value(keyword: &str, value: &Value, comment: &str) -> Vec<Self> {
        let fields = match value {
            Value::Logical(value) => vec![format!("{:>20}", if *value { "T" } else { "F" })],
            Value::Integer(value) => vec![format!("{value:>20}")],
            Value::Real(value) => vec![format!("{:>20}", real_field(*value))],
            Value::Text(text) => string_fields(text),
        };
        let last = fields.len() - 1;
        let lines = fields.iter().enumerate().map(|(index, field)| {
            let mut line = match index {
                0 => format!("{keyword:<8}= {field:<20}"),
                _ => format!("CONTINUE  {field:<20}"),
            };
            if index == last && !comment.is_empty() && line.len() + 3 < CARD_BYTES {
                line = format!("{line} / {}", ascii(comment));
            }
            Self::from_line(line)
        });
        lines.collect()
    }

    /// The HISTORY or COMMENT cards that hold `text`.
    pub(crate) fn commentary(keyword: &str, text: &str) -> Vec<Self> {
        ascii(text)
            .as_bytes()
            .chunks(CARD_BYTES - 8)
            .map(|part| Self::from_line([format!("{keyword:<8}").as_bytes(), part].concat()))
            .collect()
    }

    /// The keyword as written; empty if it is not text.
    pub(crate) fn keyword(&self) -> &str {
        let name = self.0[..8].split(|byte| *byte == b'=').next();
        std::str::from_utf8(name.unwrap_or_default()).map_or("", str::trim_end)
    }

    /// The record without its trailing blanks.
    pub(crate) fn line(&self) -> String {
        latin1(self.0.trim_ascii_end())
    }

    pub(crate) fn value(&self) -> Option<Value> {
        self.value_and_comment().0
    }

    pub(crate) fn comment(&self) -> String {
        self.value_and_comment().1
    }

    fn value_and_comment(&self) -> (Option<Value>, String) {
        let start = match self.keyword() {
            "CONTINUE" => Some(8),
            "" | "COMMENT" | "HISTORY" => None,
            // Careless writers put the sign a column or more early.
            _ => self.0[..9].iter().position(|b| *b == b'=').map(|at| at + 1),
        };
        let Some(start) = start else {
            return (None, String::new());
        };
        let field = latin1(self.0[start..].trim_ascii());
        let (value, rest) = match field.strip_prefix('\'') {
            Some(quoted) => {
                let (text, rest) = unquote(quoted);
                (Some(Value::Text(text)), rest)
            }
            None => {
                let (word, rest) = field.split_at(field.find('/').unwrap_or(field.len()));
                (bare_value(word.trim()), rest)
            }
        };
        let comment = rest.split_once('/').map_or("", |(_, comment)| comment);
        (value, comment.trim().into())
    }
}

fn latin1(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| char::from(*byte)).collect()
}

/// Headers hold printable ASCII only; anything else is spelled out as an escape.
fn ascii(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            ' '..='~' => plain.push(character),
            _ => plain.extend(character.escape_default()),
        }
    }
    plain
}

/// Splits what follows an opening quote into the string and the rest of the card.
fn unquote(quoted: &str) -> (String, &str) {
    let mut text = String::new();
    let mut rest = quoted;
    loop {
        let (part, after) = rest.split_once('\'').unwrap_or((rest, ""));
        text.push_str(part);
        match after.strip_prefix('\'') {
            Some(more) => {
                text.push('\'');
                rest = more;
            }
            None => return (text.trim_end().into(), after),
        }
    }
}

fn bare_value(word: &str) -> Option<Value> {
    match word {
        "" => None,
        "T" => Some(Value::Logical(true)),
        "F" => Some(Value::Logical(false)),
        _ => Some(match (word.parse(), parse_real(word)) {
            (Ok(integer), _) => Value::Integer(integer),
            (_, Some(real)) => Value::Real(real),
            _ => Value::Text(word.into()),
        }),
    }
}

/// Reads a finite number as Fortran writes it, with `D` for the exponent too.
pub(crate) fn parse_real(word: &str) -> Option<f64> {
    let real: f64 = word.trim().replace(['D', 'd'], "E").parse().ok()?;
    real.is_finite().then_some(real)
}

/// The shortest digits that read back exactly, always with a decimal point.
fn real_field(value: f64) -> String {
    let digits = format!("{value:?}");
    match digits.split_once('e') {
        Some((mantissa, exponent)) if mantissa.contains('.') => format!("{mantissa}E{exponent}"),
        Some((mantissa, exponent)) => format!("{mantissa}.0E{exponent}"),
        None => digits,
    }
}

/// Quotes a string, continuing it with `&` over as many cards as it needs.
fn string_fields(text: &str) -> Vec<String> {
    let text = ascii(text);
    let whole = text.replace('\'', "''");
    if whole.len() <= STRING_ROOM {
        return vec![format!("'{whole:<8}'")];
    }
    let mut fields = Vec::new();
    let mut part = String::new();
    for character in text.chars() {
        if part.len() + 3 > STRING_ROOM {
            fields.push(format!("'{}&'", std::mem::take(&mut part)));
        }
        part.push(character);
        if character == '\'' {
            part.push('\'');
        }
    }
    fields.push(format!("'{part}'"));
    fields
}
