//! The stored number that stands for a pixel outside the region.

use crate::error::{Error, Result};
use crate::fits::{PixelType, Scaling};

/// Below this every whole number is exact as an `f64`.
const EXACT_LIMIT: f64 = (1u64 << 53) as f64;

/// One pixel.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fill {
    big_endian: Vec<u8>,
    /// Its physical value, if the image's scaling cannot give the one that was meant.
    pub approximation: Option<f64>,
}

impl Fill {
    /// `value` is physical.
    pub(super) fn new(kind: PixelType, scaling: Scaling, value: Option<f64>) -> Result<Self> {
        let (least, most) = match kind {
            PixelType::U8 => (0, u8::MAX.into()),
            PixelType::I16 => (i16::MIN.into(), i16::MAX.into()),
            PixelType::I32 => (i32::MIN.into(), i32::MAX.into()),
            PixelType::I64 => (i64::MIN.into(), i64::MAX.into()),
            _ => return Self::real(kind, scaling, value.unwrap_or(f64::NAN)),
        };
        let blank = scaling.null.map(i128::from);
        match (value, blank.filter(|blank| (least..=most).contains(blank))) {
            (value, Some(blank)) if value.is_none_or(f64::is_nan) => Ok(Self::stored(kind, blank)),
            (Some(value), _) if value.is_nan() => Err(Error::mismatch(
                "--fill nan needs a floating image or a BLANK keyword, and this has neither",
            )),
            _ => Self::integer(kind, scaling, value, [least, most]),
        }
    }

    fn stored(kind: PixelType, number: i128) -> Self {
        Self {
            big_endian: number.to_be_bytes()[16 - kind.bytes()..].into(),
            approximation: None,
        }
    }

    fn real(kind: PixelType, scaling: Scaling, value: f64) -> Result<Self> {
        let stored = (value - scaling.zero) / scaling.scale;
        // The sign and payload of a computed NaN differ between processors.
        let (bits, is_finite) = match kind {
            PixelType::F32 if value.is_nan() => (0x7fc0_0000, false),
            PixelType::F32 => (
                (stored as f32).to_bits().into(),
                (stored as f32).is_finite(),
            ),
            _ if value.is_nan() => (0x7ff8 << 48, false),
            _ => (stored.to_bits(), stored.is_finite()),
        };
        match is_finite || !value.is_finite() {
            true => Ok(Self::stored(kind, bits.into())),
            false => Err(cannot_hold(kind, value)),
        }
    }

    /// With no `value` it takes the pixel nearest to 0, however far that is.
    fn integer(
        kind: PixelType,
        scaling: Scaling,
        value: Option<f64>,
        [least, most]: [i128; 2],
    ) -> Result<Self> {
        let Scaling { scale, zero, .. } = scaling;
        let meant = value.unwrap_or(0.0);
        let is_whole = scale == 1.0 && zero.fract() == 0.0;
        let real = (meant - zero) / scale;
        let (rounded, is_exact) = match is_whole {
            // In integers, since the offset of unsigned 64-bit pixels would swallow a small value.
            true => (
                (meant as i128).saturating_sub(zero as i128),
                meant.fract() == 0.0,
            ),
            false => (real.round() as i128, (real - real.round()).abs() < 1e-6),
        };
        let nearest = rounded.clamp(least, most);
        let physical = |stored: i128| stored as f64 * scale + zero;
        // The greatest 64-bit value has become the next power of two on its way here.
        let is_end = [least, most].into_iter().any(|end| physical(end) == meant);
        let fits = nearest == rounded || (is_end && meant.abs() >= EXACT_LIMIT);
        if value.is_some() && (!fits || (is_whole && !is_exact)) {
            let (from, to) = (physical(least), physical(most));
            let help = format!("its pixels run from {from} to {to} in steps of {scale}");
            return Err(cannot_hold(kind, meant).with_help(help));
        }
        if is_whole && meant.abs() >= EXACT_LIMIT && !is_end {
            return Err(Error::limit(
                "--fill is exact only up to the limit of 2^53, and at the ends of a type's range",
            ));
        }
        Ok(Self {
            approximation: (!fits || !is_exact).then(|| physical(nearest)),
            ..Self::stored(kind, nearest)
        })
    }

    /// Sets every pixel of `bytes`.
    #[inline]
    pub(super) fn apply(&self, bytes: &mut [u8]) {
        match *self.big_endian {
            [a] => bytes.fill(a),
            [a, b] => bytes.as_chunks_mut().0.fill([a, b]),
            [a, b, c, d] => bytes.as_chunks_mut().0.fill([a, b, c, d]),
            [a, b, c, d, e, f, g, h] => bytes.as_chunks_mut().0.fill([a, b, c, d, e, f, g, h]),
            _ => unreachable!("FITS has no pixel of another size"),
        }
    }
}

fn cannot_hold(kind: PixelType, value: f64) -> Error {
    let bitpix = kind.bitpix();
    Error::mismatch(format!(
        "an image of BITPIX {bitpix} cannot hold --fill {value:?}"
    ))
}
