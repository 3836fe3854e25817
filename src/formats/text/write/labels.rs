//! A statement's labels as DS9 properties.

use crate::region::Statement;

use super::super::cursor::plain;
use super::Writer;

impl Writer<'_> {
    /// Ends a line with `lead` and the statement's properties, if it has any.
    pub(super) fn end_line(&mut self, statement: &Statement, lead: &str) {
        let start = self.text.len();
        if let Some(labels) = &statement.labels {
            self.text.push_str(lead);
            if let Some(colour) = &labels.colour {
                self.push_colour(colour);
            }
            if let Some(name) = &labels.name {
                self.push_property("text", name);
            }
            for tag in &labels.tags {
                self.push_property("tag", tag);
            }
            if labels.background {
                self.text.push_str(" background");
            }
            if self.text.len() == start + lead.len() {
                self.text.truncate(start);
            }
        }
        self.text.push('\n');
    }

    /// A colour must be one word; CRTF's six bare digits get their `#`.
    fn push_colour(&mut self, colour: &str) {
        let digits = colour.strip_prefix('#').unwrap_or(colour);
        let is_hex = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        if is_hex && [3, 6, 9, 12].contains(&digits.len()) {
            self.text.extend([" color=#", digits]);
        } else if colour.starts_with(char::is_alphabetic)
            && colour.bytes().all(|byte| byte.is_ascii_alphanumeric())
        {
            self.text.extend([" color=", colour]);
        } else {
            self.push_property("color", colour);
        }
    }

    /// DS9 has no escapes: a label stays text only inside delimiters that it does not hold.
    fn push_property(&mut self, key: &str, value: &str) {
        let delimiters = [['{', '}'], ['"', '"'], ['\'', '\'']];
        let unused = delimiters.into_iter().find(|pair| !value.contains(*pair));
        let [opener, closer] = unused.unwrap_or(delimiters[0]);
        let harmless = |next: char| match next {
            '{' if unused.is_none() => '(',
            '}' if unused.is_none() => ')',
            _ if next.is_control() || plain(next) == '\n' => ' ',
            _ => next,
        };
        let written: String = value.chars().map(harmless).collect();
        if written != value {
            self.warn_once(
                "label-changed",
                "a label held braces or control characters that this format cannot quote, \
                 and they were replaced; `--to json` keeps them",
            );
        }
        self.text += &format!(" {key}={opener}{written}{closer}");
    }
}
