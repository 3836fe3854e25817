//! The sixteen ways to combine two bits, by name and as expressions.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitXor, Not};
use std::str::FromStr;

use crate::error::{Error, Result, closest};

/// Indexed by opcode.
const NAMES: [&str; 16] = [
    "clear",
    "nor",
    "not-src-and-dst",
    "not-src",
    "src-and-not-dst",
    "not-dst",
    "xor",
    "nand",
    "and",
    "xnor",
    "dst",
    "not-src-or-dst",
    "src",
    "src-or-not-dst",
    "or",
    "set",
];

const MAX_NESTING: usize = 256;

/// One of the sixteen raster operations: what becomes of each bit of a destination mask, given
/// that bit of a source mask. Build one with `!`, `&`, `^` and `|`, or parse it.
///
/// ```
/// use fitsift::RasterOp;
///
/// let erase = !RasterOp::SRC & RasterOp::DST;
/// assert_eq!(erase, "!src & dst".parse()?);
/// assert_eq!(erase, "not-src-and-dst".parse()?);
/// # Ok::<(), fitsift::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RasterOp(
    /// The truth table, which is also IRAF's opcode: bit `2 * src + dst` is the result.
    u8,
);

impl RasterOp {
    /// Clears every bit.
    pub const CLEAR: Self = Self(0b0000);
    /// Sets every bit.
    pub const SET: Self = Self(0b1111);
    /// Copies the source.
    pub const SRC: Self = Self(0b1100);
    /// Leaves the destination as it is.
    pub const DST: Self = Self(0b1010);

    /// The result for all 32 bits of two values.
    #[inline]
    pub(crate) fn apply(self, src: u32, dst: u32) -> u32 {
        let when = |case: u8| 0u32.wrapping_sub(u32::from(self.0 >> case & 1));
        (when(0) & !src & !dst)
            | (when(1) & !src & dst)
            | (when(2) & src & !dst)
            | (when(3) & src & dst)
    }
}

impl Not for RasterOp {
    type Output = Self;
    fn not(self) -> Self {
        self ^ Self::SET
    }
}

impl BitAnd for RasterOp {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for RasterOp {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitXor for RasterOp {
    type Output = Self;
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

/// The operation's name.
impl fmt::Display for RasterOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES[usize::from(self.0)])
    }
}

impl FromStr for RasterOp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let tidy = text.trim().to_ascii_lowercase().replace('_', "-");
        if let Some(opcode) = NAMES.iter().position(|name| *name == tidy) {
            return Ok(Self(opcode as u8));
        }
        let mut parser = Parser {
            rest: &tidy,
            nesting: 0,
        };
        let parsed = parser.chain(0).filter(|_| parser.rest.trim().is_empty());
        parsed.ok_or_else(|| {
            let help = match closest(&tidy, NAMES) {
                Some(name) => format!("did you mean `{name}`?"),
                None => format!(
                    "give an expression such as '!src & dst', or one of: {}",
                    NAMES.join(", ")
                ),
            };
            Error::usage(format!("`{text}` is not a raster operation")).with_help(help)
        })
    }
}

type Join = fn(RasterOp, RasterOp) -> RasterOp;

struct Parser<'a> {
    rest: &'a str,
    nesting: usize,
}

impl Parser<'_> {
    fn take(&mut self, spellings: &[&str]) -> bool {
        let text = self.rest.trim_start();
        let after = spellings.iter().find_map(|word| text.strip_prefix(word));
        self.rest = after.unwrap_or(text);
        after.is_some()
    }

    /// Operands joined by the operator of `level`: `|` binds loosest, then `^`, then `&`.
    fn chain(&mut self, level: usize) -> Option<RasterOp> {
        let (spellings, join): (&[&str], Join) = match level {
            0 => (&["||", "|"], BitOr::bitor),
            1 => (&["^"], BitXor::bitxor),
            2 => (&["&&", "&"], BitAnd::bitand),
            _ => return self.operand(),
        };
        let mut result = self.chain(level + 1)?;
        while self.take(spellings) {
            result = join(result, self.chain(level + 1)?);
        }
        Some(result)
    }

    fn operand(&mut self) -> Option<RasterOp> {
        let mut flip = RasterOp::CLEAR;
        while self.take(&["!", "~"]) {
            flip = !flip;
        }
        if self.nesting < MAX_NESTING && self.take(&["("]) {
            self.nesting += 1;
            let inner = self.chain(0)?;
            self.nesting -= 1;
            return self.take(&[")"]).then_some(inner ^ flip);
        }
        let words: [(&[&str], _); 4] = [
            (&["src"], RasterOp::SRC),
            (&["dst"], RasterOp::DST),
            (&["set"], RasterOp::SET),
            (&["clear", "clr"], RasterOp::CLEAR),
        ];
        let (_, operand) = words
            .into_iter()
            .find(|(spellings, _)| self.take(spellings))?;
        Some(operand ^ flip)
    }
}
