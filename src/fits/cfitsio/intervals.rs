//! The good time intervals that `gtifilter()` names.

use std::ffi::OsStr;

use crate::error::{Error, Result};
use crate::fits::{Column, FitsFile, Hdu, HduName, Input, Table, list_hdus};
use crate::header::Header;
use crate::notice::Notice;

/// Each start and stop.
pub(super) type Intervals = Vec<[f64; 2]>;

/// Reads intervals, and brings them to the zero of time that the `events` use.
///
/// `place` is empty, `+N` or `[HDU]` for the events' own `file`; or else a file's name, with or
/// without an HDU. `columns` are the start's and the stop's names, in which `*` is any text.
pub(super) fn read(
    place: &str,
    columns: [&str; 2],
    file: &FitsFile,
    events: &Hdu,
    notices: &mut Vec<Notice>,
) -> Result<Intervals> {
    let other;
    let (file, hdu) = match place.trim().as_bytes() {
        [] => (file, first_table(file, notices)?),
        [b'+', ..] => (file, file.find(&place.trim()[1..].parse::<HduName>()?)?),
        [b'[', .., b']'] => (
            file,
            file.find(&place.trim().trim_matches(['[', ']']).parse()?)?,
        ),
        _ => {
            let input = Input::parse(OsStr::new(place))?;
            other = FitsFile::open(&input)?;
            match other.named_hdu(&input)? {
                Some(hdu) => (&other, hdu),
                None => (&other, first_table(&other, notices)?),
            }
        }
    };
    let table = file.table(hdu)?;
    let [start, stop] =
        columns.map(|name| find_column(&table, name).map_err(|error| file.blame(error, hdu)));
    let columns = [start?, stop?];
    let ([whole, fraction], [events_whole, events_fraction]) =
        (time_zero(&hdu.header), time_zero(&events.header));
    let shift = (whole - events_whole) + (fraction - events_fraction);

    let (mut intervals, mut values) = (Intervals::new(), Vec::new());
    table.for_each_row(|_, row| {
        let [start, stop] = columns.map(|column| {
            table
                .numbers(column, row, &mut values)
                .map(|()| values[0] + shift)
        });
        intervals.push([start?, stop?]);
        Ok(())
    })?;
    // The calculator's binary search goes astray on NaN.
    intervals.retain(|times| !times.iter().any(|time| time.is_nan()));
    Ok(intervals)
}

/// The first table with GTI in its name, as CFITSIO chooses.
fn first_table<'a>(file: &'a FitsFile, notices: &mut Vec<Notice>) -> Result<&'a Hdu> {
    let is_gti = |name: String| name.to_ascii_uppercase().contains("GTI");
    let mut tables =
        (file.hdus().iter()).filter(|hdu| hdu.is_table() && hdu.name().is_some_and(is_gti));
    let first = tables.next().ok_or_else(|| {
        Error::mismatch("gtifilter() finds no table with GTI in its name")
            .with_help(r#"name one, as in gtifilter("[2]") or gtifilter("other.fits")"#)
            .in_file(file.name())
    })?;
    if let Some(second) = tables.clone().next() {
        let message = format!(
            "gtifilter() applies HDU {} to every row, and not HDU {}; gtifilter(\"[{}]\") names another",
            first.label(),
            list_hdus(tables),
            second.index
        );
        let notice = Notice::warning("several-gti-tables", message);
        if !notices.contains(&notice) {
            notices.push(notice);
        }
    }
    Ok(first)
}

fn find_column<'a>(table: &'a Table, name: &str) -> Result<&'a Column> {
    let pattern = glob::Pattern::new(&name.to_ascii_uppercase()).ok();
    let matches = |column: &&Column| {
        (pattern.as_ref()).is_some_and(|pattern| pattern.matches(&column.name.to_ascii_uppercase()))
    };
    (table.column(name.trim_matches('*')))
        .or_else(|| table.columns().iter().find(matches))
        .filter(|column| column.is_scalar_number())
        .ok_or_else(|| {
            Error::mismatch(format!("gtifilter() finds no column of times named {name}"))
        })
}

/// In two parts, so that a large zero loses no precision.
fn time_zero(header: &Header) -> [f64; 2] {
    match (header.real("TIMEZERO"), header.real("TIMEZERI")) {
        (Some(zero), _) => [zero, 0.0],
        (None, Some(whole)) => [whole, header.real("TIMEZERF").unwrap_or(0.0)],
        (None, None) => [0.0; 2],
    }
}
