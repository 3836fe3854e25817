//! The six types of number that FITS stores, and how stored numbers become physical values.

use crate::error::{Error, Result};
use crate::header::Header;

/// A type of big-endian number, in an image or a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PixelType {
    U8,
    I16,
    I32,
    I64,
    F32,
    F64,
}

impl PixelType {
    pub(crate) fn from_bitpix(bitpix: i64) -> Option<Self> {
        use PixelType::*;
        let mut all = [U8, I16, I32, I64, F32, F64].into_iter();
        all.find(|kind| kind.bitpix() == bitpix)
    }

    /// The type that BITPIX names.
    pub(crate) fn of(header: &Header) -> Result<Self> {
        let bitpix = header.integer("BITPIX");
        bitpix.and_then(Self::from_bitpix).ok_or_else(|| {
            let found = bitpix.map_or("missing or not a number".into(), |n| n.to_string());
            Error::invalid(format!(
                "BITPIX is {found}; it must be 8, 16, 32, 64, -32 or -64"
            ))
        })
    }

    pub(crate) fn bitpix(self) -> i64 {
        8 * self.bytes() as i64 * if self.is_integer() { 1 } else { -1 }
    }

    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 => 2,
            Self::I32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }

    pub(crate) fn is_integer(self) -> bool {
        !matches!(self, Self::F32 | Self::F64)
    }
}

/// BSCALE, BZERO and BLANK, or a column's TSCAL, TZERO and TNULL.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scaling {
    pub scale: f64,
    pub zero: f64,
    /// The stored integer that means "no value".
    pub null: Option<i64>,
}

impl Scaling {
    pub(super) fn read(header: &Header, [scale, zero, null]: [&str; 3]) -> Result<Self> {
        let number = |keyword: &str, default: f64| match header.value(keyword) {
            None => Ok(default),
            Some(_) => (header.real(keyword))
                .ok_or_else(|| Error::invalid(format!("{keyword} is not a number"))),
        };
        Ok(Self {
            scale: number(scale, 1.0)?,
            zero: number(zero, 0.0)?,
            null: header.integer(null),
        })
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.scale == 1.0 && self.zero == 0.0
    }

    /// Appends the physical value of the number at `offset` in each `stride` bytes.
    pub(super) fn decode(
        &self,
        kind: PixelType,
        bytes: &[u8],
        (stride, offset): (usize, usize),
        values: &mut Vec<f64>,
    ) {
        let from = values.len();
        let cells = Cells {
            bytes,
            stride,
            offset,
        };
        match kind {
            PixelType::U8 => self.integers(cells, |[byte]| byte.into(), values),
            PixelType::I16 => self.integers(cells, |b| i16::from_be_bytes(b).into(), values),
            PixelType::I32 => self.integers(cells, |b| i32::from_be_bytes(b).into(), values),
            // Adding the offset to a rounded number would lose every small unsigned value.
            PixelType::I64 if self.scale == 1.0 && self.zero == -(i64::MIN as f64) => {
                let unsigned = |b| match i64::from_be_bytes(b) {
                    stored if Some(stored) == self.null => f64::NAN,
                    stored => (stored ^ i64::MIN) as u64 as f64,
                };
                return cells.map_into(unsigned, values);
            }
            PixelType::I64 => self.integers(cells, i64::from_be_bytes, values),
            PixelType::F32 => cells.map_into(|b| f32::from_be_bytes(b).into(), values),
            PixelType::F64 => cells.map_into(f64::from_be_bytes, values),
        }
        if !self.is_identity() {
            for value in &mut values[from..] {
                *value = *value * self.scale + self.zero;
            }
        }
    }

    fn integers<const N: usize>(
        &self,
        cells: Cells,
        read: impl Fn([u8; N]) -> i64,
        values: &mut Vec<f64>,
    ) {
        let Some(null) = self.null else {
            return cells.map_into(|bytes| read(bytes) as f64, values);
        };
        let value = |bytes| match read(bytes) {
            stored if stored == null => f64::NAN,
            stored => stored as f64,
        };
        cells.map_into(value, values);
    }
}

struct Cells<'a> {
    bytes: &'a [u8],
    stride: usize,
    offset: usize,
}

impl Cells<'_> {
    fn map_into<const N: usize>(self, read: impl Fn([u8; N]) -> f64, values: &mut Vec<f64>) {
        if self.stride == N {
            return values.extend(self.bytes.as_chunks().0.iter().map(|cell| read(*cell)));
        }
        let rows = self.bytes.chunks_exact(self.stride);
        let cell = |row: &[u8]| row[self.offset..].first_chunk().copied();
        values.extend(rows.map(|row| cell(row).map_or(f64::NAN, &read)));
    }
}
