//! A report as a file.

use std::io::{self, BufWriter, Write};

use super::columns::Cell;
use super::report::StatsReport;
use super::row::RegionStats;
use crate::error::{Error, Result};
use crate::fits::{
    Checksum, Output, OutputFile, PendingHdu, add_checksums, empty_primary, write_hdu,
};
use crate::header::Header;

/// Stands for an empty cell among counts.
const NULL: i64 = -1;

type WriteText = fn(&StatsReport, &mut dyn Write) -> io::Result<()>;

/// An output as a stream, whose errors carry ours.
struct Appending<'a>(&'a mut OutputFile);

impl Write for Appending<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.append(bytes).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl StatsReport {
    /// Writes the rows in the form that the name asks for: `.fits` (a table with units), `.csv`,
    /// `.ecsv` or `.json`. Standard output gets FITS.
    pub fn write(&self, output: impl Into<Output>) -> Result<()> {
        let output = output.into();
        let write_text: Option<WriteText> = match output.extension().as_deref() {
            None if output.path().is_none() => None,
            Some("fits" | "fit" | "fts" | "ftz") => None,
            Some("csv") => Some(|report, out| report.write_csv(out)),
            Some("ecsv") => Some(Self::write_ecsv),
            Some("json") => Some(|report, out| {
                serde_json::to_writer(&mut *out, report)?;
                writeln!(out)
            }),
            _ => {
                let error = Error::usage("the name does not say in which form to write the rows");
                return Err(error
                    .with_help("end it in .fits, .csv, .ecsv or .json")
                    .in_file(output.name()));
            }
        };
        let mut out = output.create()?;
        if let Some(write_text) = write_text {
            let mut text = BufWriter::with_capacity(1 << 16, Appending(&mut out));
            let ours =
                |error: io::Error| error.downcast().unwrap_or_else(|it| Error::io("write", it));
            write_text(self, &mut text)
                .and_then(|()| text.flush())
                .map_err(ours)?;
        } else {
            write_hdu(&mut out, &empty_primary(), &[])?;
            self.write_table(&mut out)?;
        }
        out.commit()
    }

    fn write_table(&self, out: &mut OutputFile) -> Result<()> {
        let name_bytes = self
            .regions
            .iter()
            .map(|row| ascii_name(row).len())
            .fold(1, usize::max);
        let row_bytes = 8 * (self.headings.len() - 1) + name_bytes;
        let mut header = Header::default();
        header.set("XTENSION", "BINTABLE");
        let layout = [
            ("BITPIX", 8),
            ("NAXIS", 2),
            ("NAXIS1", row_bytes),
            ("NAXIS2", self.rows().count()),
            ("PCOUNT", 0),
            ("GCOUNT", 1),
            ("TFIELDS", self.headings.len()),
        ];
        layout
            .into_iter()
            .for_each(|(keyword, value)| header.set(keyword, value));
        header.set("EXTNAME", "STATS");
        for (number, heading) in (1..).zip(&self.headings) {
            let form = match heading.cell {
                Cell::Integer(_) => "K".into(),
                Cell::Real(_) => "D".into(),
                Cell::Name => format!("{name_bytes}A"),
            };
            header.set(&format!("TTYPE{number}"), heading.name);
            header.set(&format!("TFORM{number}"), form);
            if let Some(unit) = &heading.unit {
                header.set(&format!("TUNIT{number}"), unit.as_str());
            }
            if matches!(heading.cell, Cell::Integer(of) if self.regions.iter().any(|row| of(row).is_none()))
            {
                header.set(&format!("TNULL{number}"), NULL);
            }
        }
        header.set("CREATOR", concat!("fitsift ", env!("CARGO_PKG_VERSION")));
        add_checksums(&mut header);
        let (hdu, mut sum) = (PendingHdu::begin(out, &header), Checksum::default());
        for rows in self.batches() {
            let mut data = Vec::with_capacity(row_bytes * rows.len());
            rows.iter()
                .for_each(|row| self.encode(row, name_bytes, &mut data));
            sum += Checksum::of(&data).at(out.len() - hdu.data_offset());
            out.append(&data)?;
        }
        hdu.finish(out, header, sum)
    }

    fn encode(&self, row: &RegionStats, name_bytes: usize, data: &mut Vec<u8>) {
        for heading in &self.headings {
            match heading.cell {
                Cell::Integer(of) => {
                    data.extend(of(row).map_or(NULL, |count| count as i64).to_be_bytes())
                }
                Cell::Real(of) => {
                    data.extend(of(row, heading.name).unwrap_or(f64::NAN).to_be_bytes())
                }
                Cell::Name => {
                    let end = data.len() + name_bytes;
                    data.extend(ascii_name(row).bytes());
                    data.resize(end, 0);
                }
            }
        }
    }
}

/// A table holds only printable ASCII, so other letters are escaped as in `\u{3b1}`.
fn ascii_name(row: &RegionStats) -> String {
    let mut ascii = String::new();
    for letter in row.name.as_deref().unwrap_or_default().chars() {
        match letter {
            ' '..='~' => ascii.push(letter),
            _ => ascii.extend(letter.escape_unicode()),
        }
    }
    ascii
}
