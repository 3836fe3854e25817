//! Region text: DS9 and Funtools, and CIAO; and the decoding, lexing and errors of every dialect.

mod cursor;
mod decode;
mod diagnostic;
mod include;
mod number;

pub(crate) use cursor::Cursor;
pub(crate) use decode::{MAX_TEXT_BYTES, decode, tidy};
pub(crate) use diagnostic::{abridged, locate, unknown};
pub(crate) use include::Includes;
pub(crate) use number::{Notation, Number};

/// How deep parentheses may nest.
pub(crate) const MAX_NESTING: usize = 256;
