//! The results of `stats`, and their forms as text.

use std::fmt;

use serde::Serialize;

use crate::error::printable;
use crate::notice::Notice;

/// What one region holds in one HDU. What does not apply, or is not known, is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RegionStats {
    /// The HDU's number, from 0.
    pub hdu: usize,
    /// The region's number or the mask's value; none for a total.
    pub region: Option<u32>,
    /// The region's name.
    pub name: Option<String>,
    /// The pixels inside, on all planes. On a table, those of the image it would be binned into.
    pub pixels: Option<u64>,
    /// The area on the sky.
    pub area_arcsec2: Option<f64>,
    /// The pixels that are not NaN or BLANK.
    pub valid: Option<u64>,
    /// The sum of the valid pixels, or the number of a table's rows.
    pub sum: f64,
    /// The sum for each valid pixel.
    pub mean: Option<f64>,
    /// The standard deviation of an image's valid pixels, with their number as the divisor.
    pub stddev: Option<f64>,
    /// The least of an image's valid pixels.
    pub min: Option<f64>,
    /// The greatest of an image's valid pixels.
    pub max: Option<f64>,
    /// Present if a background region was given.
    #[serde(flatten)]
    pub subtraction: Option<Subtraction>,
}

/// A sum less its background.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Subtraction {
    /// The background region's sum, scaled to this region's valid area.
    pub background: Option<f64>,
    /// The sum less the background.
    pub net: Option<f64>,
    /// The Poisson error of `net`; none if either sum is negative.
    pub net_error: Option<f64>,
}

/// What [`stats`](crate::stats) measured. It displays as an aligned table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StatsReport {
    /// By HDU, and then by number.
    pub regions: Vec<RegionStats>,
    /// What was ambiguous or unusual.
    pub notices: Vec<Notice>,
    #[serde(skip)]
    pub(super) has_background: bool,
}

const COLUMNS: [&str; 11] = [
    "hdu",
    "region",
    "name",
    "pixels",
    "area_arcsec2",
    "valid",
    "sum",
    "mean",
    "stddev",
    "min",
    "max",
];
const BACKGROUND_COLUMNS: [&str; 3] = ["background", "net", "net_error"];
const NAME_COLUMN: usize = 2;

/// The significant digits of a fraction in the aligned table.
const DIGITS: usize = 8;

impl StatsReport {
    /// The rows as CSV, with a line of titles and every digit. A name that a spreadsheet would run
    /// as a formula gets a leading `'`, and control characters are escaped.
    pub fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for mut line in self.lines(exact, "") {
            if line[NAME_COLUMN]
                .trim_start()
                .starts_with(['=', '+', '-', '@'])
            {
                line[NAME_COLUMN].insert(0, '\'');
            }
            writer
                .write_record(line)
                .expect("lines have one length, and memory takes them");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
    }

    /// The titles, and then each row.
    fn lines(
        &self,
        number: fn(f64) -> String,
        absent: &'static str,
    ) -> impl Iterator<Item = Vec<String>> {
        let more = BACKGROUND_COLUMNS.iter().filter(|_| self.has_background);
        let titles = COLUMNS
            .iter()
            .chain(more)
            .map(|title| (*title).into())
            .collect();
        let rows = self.regions.iter().map(move |row| {
            let whole = |count: Option<u64>| count.map(|count| count.to_string());
            let mut cells = vec![
                Some(row.hdu.to_string()),
                whole(row.region.map(u64::from)),
                row.name
                    .as_deref()
                    .filter(|name| !name.is_empty())
                    .map(printable),
                whole(row.pixels),
                row.area_arcsec2.map(number),
                whole(row.valid),
            ];
            let measures = [Some(row.sum), row.mean, row.stddev, row.min, row.max].into_iter();
            let net = row
                .subtraction
                .iter()
                .flat_map(|it| [it.background, it.net, it.net_error]);
            cells.extend(measures.chain(net).map(|value| value.map(number)));
            cells
                .into_iter()
                .map(|cell| cell.unwrap_or(absent.into()))
                .collect()
        });
        std::iter::once(titles).chain(rows)
    }
}

impl fmt::Display for StatsReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<Vec<String>> = self.lines(rounded, "-").collect();
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
        // One very long name is left to stick out, so that it does not widen every line.
        let widths: Vec<usize> = (0..lines[0].len())
            .map(|column| width(column).unwrap_or(0).min(60))
            .collect();
        for line in &lines {
            for (column, (cell, width)) in line.iter().zip(&widths).enumerate() {
                match column {
                    0 => write!(f, "{cell:>width$}")?,
                    NAME_COLUMN => write!(f, "  {cell:<width$}")?,
                    _ => write!(f, "  {cell:>width$}")?,
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

/// The shortest digits that read back as the same number.
fn exact(value: f64) -> String {
    let digits = format!("{value:?}");
    digits.strip_suffix(".0").unwrap_or(&digits).into()
}

/// Whole numbers keep all their digits.
fn rounded(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return exact(value);
    }
    exact(format!("{value:.*e}", DIGITS - 1).parse().unwrap_or(value))
}
