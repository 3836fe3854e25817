//! The results of `stats`.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use super::columns::{Cell, ColumnValues, Heading, StatsColumn};
use super::row::RegionStats;
use crate::notice::Notice;

/// What [`stats`](crate::stats) measured. It displays as an aligned table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StatsReport {
    /// By HDU, then by number, and then by plane.
    #[serde(serialize_with = "unfolded")]
    pub regions: Vec<RegionStats>,
    /// What was ambiguous or unusual.
    pub notices: Vec<Notice>,
    #[serde(skip)]
    pub(super) headings: Vec<Heading>,
}

fn unfolded<S: Serializer>(rows: &[RegionStats], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rows.iter().flat_map(RegionStats::unfolded))
}

impl StatsReport {
    /// Those of `regions`, with any that [`fold_empty`](crate::StatsOptions::fold_empty) left out.
    pub fn rows(&self) -> impl Iterator<Item = Cow<'_, RegionStats>> {
        self.regions.iter().flat_map(RegionStats::unfolded)
    }

    /// The rows, some thousands at a time.
    pub(super) fn batches(&self) -> impl Iterator<Item = Vec<Cow<'_, RegionStats>>> {
        let mut rows = self.rows();
        let next = move || Vec::from_iter(rows.by_ref().take(1 << 14));
        std::iter::repeat_with(next).take_while(|batch| !batch.is_empty())
    }

    /// The rows as columns, in the order in which they are printed.
    ///
    /// ```
    /// use fitsift::{ColumnValues, Grid, Region};
    ///
    /// let region = Region::parse("point(1,1); point(2,1)", &Default::default())?;
    /// let report = fitsift::stats_of_pixels(&[4, 7][..], &Grid::with_size(&[2, 1]), &region, &Default::default())?;
    /// let sum = report.columns().find(|column| column.name == "sum").unwrap();
    /// assert_eq!(sum.values, ColumnValues::Reals(vec![Some(4.0), Some(7.0)]));
    /// # Ok::<(), fitsift::Error>(())
    /// ```
    pub fn columns(&self) -> impl Iterator<Item = StatsColumn> {
        self.headings.iter().map(|heading| {
            let (rows, name) = (self.rows(), heading.name);
            let values = match heading.cell {
                Cell::Integer(of) => ColumnValues::Integers(rows.map(|row| of(&row)).collect()),
                Cell::Real(of) => ColumnValues::Reals(rows.map(|row| of(&row, name)).collect()),
                Cell::Name => ColumnValues::Texts(rows.map(|row| row.name.clone()).collect()),
            };
            StatsColumn {
                name,
                unit: heading.unit.clone(),
                values,
            }
        })
    }

    /// Adds the columns of one more HDU.
    pub(super) fn add_headings(&mut self, headings: Vec<Heading>) {
        for heading in headings {
            match self.headings.iter_mut().find(|it| it.name == heading.name) {
                Some(known) => {
                    known.unit = known
                        .unit
                        .take()
                        .filter(|it| Some(it) == heading.unit.as_ref())
                }
                None => self.headings.push(heading),
            }
        }
    }

    pub(super) fn empty() -> Self {
        Self {
            regions: Vec::new(),
            notices: Vec::new(),
            headings: Vec::new(),
        }
    }
}
