//! Dates, as far as frames on the sky depend on them.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::header::Header;

const J2000_MJD: f64 = 51_544.5;
const JULIAN_YEAR: f64 = 365.25;
const B1900_MJD: f64 = 15_019.813_52;
const BESSELIAN_YEAR: f64 = 365.242_198_781;

/// A date, for the equinox of `ecliptic` and the epoch of `fk4`.
///
/// It is read from a Julian year (`J2000` or `2010.5`), a Besselian year (`B1950`) or a
/// calendar date (`2010-07-02`, with or without a time), between the years 1000 and 3000.
///
/// ```
/// let epoch: fitsift::Epoch = "2000-01-01T12:00:00".parse()?;
/// assert_eq!(epoch, "J2000".parse()?);
/// # Ok::<(), fitsift::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Epoch {
    mjd: f64,
}

impl Epoch {
    pub(crate) fn julian(year: f64) -> Self {
        let mjd = J2000_MJD + (year - 2000.0) * JULIAN_YEAR;
        Self { mjd }
    }

    pub(crate) fn besselian(year: f64) -> Self {
        let mjd = B1900_MJD + (year - 1900.0) * BESSELIAN_YEAR;
        Self { mjd }
    }

    pub(crate) fn mjd(self) -> f64 {
        self.mjd
    }

    pub(crate) fn julian_year(self) -> f64 {
        2000.0 + (self.mjd - J2000_MJD) / JULIAN_YEAR
    }

    pub(crate) fn besselian_year(self) -> f64 {
        1900.0 + (self.mjd - B1900_MJD) / BESSELIAN_YEAR
    }

    /// The date of the observation that a header describes.
    pub(crate) fn observed(header: &Header) -> Option<Self> {
        let day = |keyword| {
            Self {
                mjd: header.real(keyword)?,
            }
            .if_plausible()
        };
        let date = || Self::from_date(&header.text("DATE-OBS")?)?.if_plausible();
        day("MJD-OBS").or_else(date).or_else(|| day("MJD_OBS"))
    }

    fn if_plausible(self) -> Option<Self> {
        (1000.0..=3000.0)
            .contains(&self.julian_year())
            .then_some(self)
    }

    /// ISO 8601, or the `DD/MM/YY` of FITS before 1999.
    fn from_date(text: &str) -> Option<Self> {
        use jiff::civil::{Date, DateTime, date};
        let moment: DateTime = match text.split('/').map(str::trim).collect::<Vec<_>>()[..] {
            [day, month, year] => {
                let year = 1900 + i16::from(year.parse::<u8>().ok()?);
                Date::new(year, month.parse().ok()?, day.parse().ok()?)
                    .ok()?
                    .into()
            }
            _ => text.trim_end_matches('Z').parse().ok()?,
        };
        let since = moment.duration_since(date(1858, 11, 17).into());
        Some(Self {
            mjd: since.as_secs_f64() / 86_400.0,
        })
    }
}

impl FromStr for Epoch {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let spelled = text.trim().to_ascii_uppercase();
        let epoch = match spelled.strip_prefix('B') {
            Some(year) => year.parse().ok().map(Self::besselian),
            None => match spelled.strip_prefix('J').unwrap_or(&spelled).parse() {
                Ok(year) => Some(Self::julian(year)),
                Err(_) => Self::from_date(&spelled),
            },
        };
        epoch.and_then(Self::if_plausible).ok_or_else(|| {
            Error::usage(format!(
                "`{text}` is not a date between the years 1000 and 3000"
            ))
            .with_help("write it as J2000, B1950, 2010.5 or 2010-07-02")
        })
    }
}

/// As a Julian year, which reads back as the same date.
impl fmt::Display for Epoch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "J{}", self.julian_year())
    }
}
