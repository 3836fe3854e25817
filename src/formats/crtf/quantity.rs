//! Numbers with their units.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::formats::text::{Cursor, Notation, unknown};
use crate::geometry::Point;
use crate::region::planes::{SpectralUnit, SpectralValue};
use crate::region::{Length, Unit};

/// A larger number could overflow when its unit is changed.
pub(super) const LARGEST: f64 = 1e300;

const UNITS: [(&str, Unit); 12] = [
    ("deg", Unit::Degrees),
    ("arcmin", Unit::Arcminutes),
    ("arcsec", Unit::Arcseconds),
    ("rad", Unit::Radians),
    ("pix", Unit::ImagePixels),
    ("pixel", Unit::ImagePixels),
    ("pixels", Unit::ImagePixels),
    ("d", Unit::Degrees),
    ("°", Unit::Degrees),
    ("'", Unit::Arcminutes),
    ("\"", Unit::Arcseconds),
    ("''", Unit::Arcseconds),
];

/// An angle or a number of pixels, with either sign.
struct Quantity {
    amount: Length,
    notation: Notation,
    span: Range<usize>,
}

/// `[x, y]`, in degrees or in pixels counted from 1.
pub(super) struct Position {
    pub at: Point,
    pub is_pixel: bool,
    /// Whether the latitude has colons, which CASA takes for hours.
    pub has_colon_latitude: bool,
    pub span: Range<usize>,
}

/// Reads `[first, second]`.
pub(super) fn pair<T>(
    cursor: &mut Cursor,
    read: impl Fn(&mut Cursor) -> Result<T>,
) -> Result<[T; 2]> {
    cursor.expect('[')?;
    let first = read(cursor)?;
    cursor.expect(',')?;
    let second = read(cursor)?;
    cursor.expect(']')?;
    Ok([first, second])
}

pub(super) fn position(cursor: &mut Cursor) -> Result<Position> {
    let [x, y] = pair(cursor, quantity)?;
    let span = x.span.start..y.span.end;
    let at = match (x.amount.degrees(), y.amount.degrees()) {
        (None, None) => Point::new(
            super::shifted(x.amount.value, 1.0),
            super::shifted(y.amount.value, 1.0),
        ),
        (Some(_), Some(latitude))
            if latitude.abs() > 90.0 + 1e-9 || y.notation == Notation::Hours =>
        {
            return Err(cursor.invalid(y.span, "a latitude is an angle from -90 to 90 degrees"));
        }
        (Some(longitude), Some(latitude)) => {
            let is_hours = matches!(x.notation, Notation::Hours | Notation::Colons);
            Point::new(
                if is_hours {
                    longitude * 15.0
                } else {
                    longitude
                },
                latitude.clamp(-90.0, 90.0),
            )
        }
        _ => return Err(mixed_positions(cursor, span)),
    };
    Ok(Position {
        at,
        is_pixel: x.amount.unit == Unit::ImagePixels,
        has_colon_latitude: y.notation == Notation::Colons,
        span,
    })
}

pub(super) fn mixed_positions(cursor: &Cursor, span: Range<usize>) -> Error {
    cursor.invalid(
        span,
        "the positions of a shape must be all in pixels or all on the sky",
    )
}

pub(super) fn length(cursor: &mut Cursor) -> Result<Length> {
    let Quantity {
        amount,
        notation,
        span,
    } = quantity(cursor)?;
    if matches!(notation, Notation::Hours | Notation::Colons) {
        return Err(cursor.invalid(span, "a size needs a unit such as deg, arcsec or pix"));
    }
    if amount.value < 0.0 {
        return Err(cursor.invalid(span, "a size cannot be negative"));
    }
    Ok(amount)
}

/// In degrees.
pub(super) fn angle(cursor: &mut Cursor) -> Result<f64> {
    let Quantity {
        amount,
        notation,
        span,
    } = quantity(cursor)?;
    let degrees = amount
        .degrees()
        .filter(|_| !matches!(notation, Notation::Hours | Notation::Colons));
    degrees.ok_or_else(|| cursor.invalid(span, "an angle needs a unit such as deg or rad"))
}

pub(super) fn spectral_value(cursor: &mut Cursor) -> Result<SpectralValue> {
    cursor.skip_blanks();
    let number = cursor.number()?;
    cursor.skip_blanks();
    let symbol = cursor.take_while(|next| next.is_alphabetic() || next == '/');
    let symbol = match symbol.to_lowercase().as_str() {
        "pix" | "channel" | "channels" => "chan".into(),
        other => other.to_string(),
    };
    let span = number.span.start..cursor.offset();
    if number.notation != Notation::Decimal || number.value.abs() > 1e100 {
        return Err(cursor.invalid(span, "this is no channel, frequency or velocity"));
    }
    let unit = symbol
        .parse::<SpectralUnit>()
        .map_err(|cause| cursor.invalid(span, cause))?;
    Ok(SpectralValue {
        value: number.value,
        unit,
    })
}

fn quantity(cursor: &mut Cursor) -> Result<Quantity> {
    cursor.skip_blanks();
    let number = cursor.number()?;
    let amount = match number.notation {
        Notation::Decimal => with_unit(cursor, number.value, number.span.start)?,
        _ => Length {
            value: number.value,
            unit: Unit::Degrees,
        },
    };
    let span = number.span.start..cursor.offset();
    if amount.value.abs() > LARGEST {
        return Err(cursor.invalid(span, "this number is too large"));
    }
    Ok(Quantity {
        amount,
        notation: number.notation,
        span,
    })
}

fn with_unit(cursor: &mut Cursor, value: f64, start: usize) -> Result<Length> {
    cursor.skip_blanks();
    let unit_start = cursor.offset();
    let mut symbol = String::new();
    while let Some(next) = cursor
        .peek()
        .filter(|next| next.is_alphabetic() || "°'\"".contains(*next))
    {
        symbol.push(next.to_ascii_lowercase());
        cursor.bump();
    }
    match (
        UNITS.iter().find(|(name, _)| *name == symbol),
        symbol.as_str(),
    ) {
        (Some(&(_, unit)), _) => Ok(Length { value, unit }),
        (_, "mas" | "marcsec") => Ok(Length {
            value: value / 1000.0,
            unit: Unit::Arcseconds,
        }),
        (_, "") => Err(cursor
            .invalid(
                start..unit_start,
                "this number has no unit, and CRTF needs one",
            )
            .with_help("add deg, arcmin, arcsec, rad or pix")),
        _ => {
            let error = unknown("unit", &symbol, UNITS[..5].iter().map(|(name, _)| *name));
            Err(cursor.locate(error, unit_start..cursor.offset()))
        }
    }
}
