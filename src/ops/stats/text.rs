//! A report as text: an aligned table, CSV and ECSV.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::io;

use rayon::prelude::*;

use super::columns::{Cell, Heading};
use super::report::StatsReport;
use super::row::RegionStats;
use crate::error::printable;

/// The significant digits of a fraction in the aligned table.
const DIGITS: usize = 8;

/// The rows that a thread spells at a time.
const CHUNK: usize = 1024;

/// The place of the column `region`.
const NUMBERS: usize = 1;

impl Heading {
    /// Replaces `text` by a row's cell, which is empty if it has no value.
    fn spell(&self, row: &RegionStats, adjust: fn(f64) -> f64, text: &mut String) {
        text.clear();
        // A string takes whatever is written to it.
        let _ = match self.cell {
            Cell::Integer(of) => of(row).map(|count| write!(text, "{count}")),
            Cell::Real(of) => of(row, self.name).map(|value| write!(text, "{:?}", adjust(value))),
            Cell::Name => {
                return text.push_str(&printable(row.name.as_deref().unwrap_or_default()));
            }
        };
        text.truncate(text.strip_suffix(".0").unwrap_or(text).len());
    }
}

impl StatsReport {
    /// The rows as CSV, with a line of titles and every digit. A name that a spreadsheet would run
    /// as a formula gets a leading `'`, and control characters are escaped.
    pub fn to_csv(&self) -> String {
        let mut bytes = Vec::new();
        // A vector takes whatever is written to it.
        let _ = self.write_csv(&mut bytes);
        String::from_utf8_lossy(&bytes).into()
    }

    /// Writes [`to_csv`](Self::to_csv) without holding all of it.
    pub fn write_csv(&self, mut out: impl io::Write) -> io::Result<()> {
        self.write_separated(&mut out, true)
    }

    /// Astropy's CSV with types and units. It is not for spreadsheets, so names are as they are.
    pub(super) fn write_ecsv(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut head = String::from("# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n");
        for Heading { name, unit, cell } in &self.headings {
            let kind = match cell {
                Cell::Integer(_) => "int64",
                Cell::Real(_) => "float64",
                Cell::Name => "string",
            };
            // A string of JSON is one of YAML too.
            let unit = unit
                .as_deref()
                .map(|unit| format!(", unit: {}", serde_json::Value::from(unit)));
            head += &format!(
                "# - {{name: {name}{}, datatype: {kind}}}\n",
                unit.unwrap_or_default()
            );
        }
        out.write_all(head.as_bytes())?;
        self.write_separated(out, false)
    }

    fn write_separated(&self, out: &mut dyn io::Write, guards_formulas: bool) -> io::Result<()> {
        let lines = |rows: &[Cow<RegionStats>]| {
            let (mut lines, mut cell) = (String::new(), String::new());
            for row in rows {
                for heading in &self.headings {
                    heading.spell(row, |value| value, &mut cell);
                    if let Cell::Name = heading.cell {
                        if guards_formulas && cell.trim_start().starts_with(['=', '+', '-', '@']) {
                            cell.insert(0, '\'');
                        }
                        if cell.contains([',', '"']) {
                            cell = format!("\"{}\"", cell.replace('"', "\"\""));
                        }
                    }
                    lines.extend([&cell, ","]);
                }
                lines.pop();
                lines.push('\n');
            }
            lines
        };
        let titles = Vec::from_iter(self.headings.iter().map(|it| it.name));
        writeln!(out, "{}", titles.join(","))?;
        self.batches().try_for_each(|rows| {
            let text = match rows.len() {
                ..=CHUNK => lines(&rows),
                _ => rows.par_chunks(CHUNK).map(lines).collect(),
            };
            out.write_all(text.as_bytes())
        })
    }
}

impl fmt::Display for StatsReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Each column is one string, with a line for each cell.
        let spell = |heading: &Heading| {
            let (mut column, mut cell) = (heading.name.to_string(), String::new());
            for row in &self.regions {
                heading.spell(row, rounded, &mut cell);
                column.extend(["\n", if cell.is_empty() { "-" } else { &cell }]);
            }
            // One very long name is left to stick out, so that it does not widen every line.
            let widest = column.split('\n').map(|cell| cell.chars().count()).max();
            (column, widest.unwrap_or(0).min(60))
        };
        let mut columns: Vec<(String, usize)> = match self.regions.len() {
            ..=CHUNK => self.headings.iter().map(spell).collect(),
            _ => self.headings.par_iter().map(spell).collect(),
        };
        let last = self
            .regions
            .iter()
            .filter_map(RegionStats::last_number)
            .max();
        let digits = columns[NUMBERS].1.max(last.unwrap_or(0).to_string().len());
        columns[NUMBERS].1 = digits;
        let mut cells: Vec<_> = columns
            .iter()
            .map(|(column, width)| (column.split('\n'), *width))
            .collect();
        let (mut line, mut after) = (String::new(), 0);
        for row in [&RegionStats::default()].into_iter().chain(&self.regions) {
            line.clear();
            for (index, (cells, width)) in cells.iter_mut().enumerate() {
                let (cell, width) = (cells.next().unwrap_or_default(), *width);
                match self.headings[index].cell {
                    _ if index == 0 => write!(line, "{cell:>width$}")?,
                    Cell::Name => write!(line, "  {cell:<width$}")?,
                    Cell::Integer(_) | Cell::Real(_) => write!(line, "  {cell:>width$}")?,
                }
                if index == NUMBERS {
                    after = line.len();
                }
            }
            writeln!(f, "{line}")?;
            let (left, right) = (&line[..after - digits], &line[after..]);
            for number in (row.region.unwrap_or(0)..=row.last_number().unwrap_or(0)).skip(1) {
                writeln!(f, "{left}{number:>digits$}{right}")?;
            }
        }
        Ok(())
    }
}

/// Whole numbers keep all their digits.
fn rounded(value: f64) -> f64 {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return value;
    }
    format!("{value:.*e}", DIGITS - 1).parse().unwrap_or(value)
}
