//! What a filter says of itself in its output: the subspace, its tables and masks, and HISTORY.

use super::appendix::{Extension, MASK, REGION};
use crate::coords::Grid;
use crate::dataset::{Dataset, Record};
use crate::error::{ErrorKind, Result};
use crate::fits::Input;
use crate::formats::{masks, table};
use crate::geometry::Edges;
use crate::header::Header;
use crate::mask::{BadPixels, Mask};
use crate::notice::Notice;
use crate::region::{
    Content, Drawing, Excludes, Figure, Outline, Region, RegionOptions, Statement, TableRows,
};

use super::Job;

/// A region that has been applied, as it is to be recorded.
pub(super) struct Recorded<'a> {
    region: &'a Region,
    grid: Grid,
    /// There is none for a mask.
    table: Option<Result<Extension>>,
    /// What there is to say if the table's shapes are not quite the region's.
    rounded: Option<Notice>,
    /// The entry of the subspace whose earlier region the table takes in.
    narrows: Option<usize>,
}

impl<'a> Job<'a> {
    /// The region and those in the condition as tables. All on one pair of axes become one table,
    /// with any that the input was filtered by, if they can.
    pub(super) fn region_table(&self, dataset: &Dataset) -> Vec<Recorded<'a>> {
        let own = (!self.region.is_absent()).then(|| (self.region, dataset.grid.clone()));
        let all = own
            .into_iter()
            .chain(self.filter.screen(dataset).regions(dataset));
        let all: Vec<_> = all.filter(|_| !self.options.bare).collect();
        let record = Record::read(&dataset.hdu.header);
        let write = |region: &'a Region, drawn: &Region, grid: &Grid, narrows| {
            let mut rounded = None;
            let table =
                (drawn.drawing()).map(|_| table::write(drawn, grid, REGION, 1, &mut rounded));
            Recorded {
                region,
                grid: grid.clone(),
                table,
                rounded,
                narrows,
            }
        };
        let mut recorded = Vec::new();
        let axes = |(_, grid): &(&Region, Grid)| grid.physical_names();
        for (at, first) in all.iter().enumerate() {
            if all[..at].iter().any(|other| axes(other) == axes(first)) {
                continue;
            }
            let group: Vec<_> = all[at..]
                .iter()
                .filter(|it| axes(it) == axes(first))
                .collect();
            let ((region, grid), earlier) = (first, record.last_region(dataset.file, &first.1));
            let narrows = earlier.as_ref().map(|(entry, _)| *entry);
            let mut others = Vec::from_iter(earlier.map(|(_, region)| region));
            others.extend(group[1..].iter().map(|(region, _)| (*region).clone()));
            let whole =
                (!others.is_empty() && !record.is_fermi()).then(|| intersection(region, others));
            match whole
                .flatten()
                .map(|whole| write(region, &whole, grid, narrows))
            {
                Some(
                    whole @ Recorded {
                        table: Some(Ok(_)), ..
                    },
                ) => recorded.push(whole),
                _ => recorded.extend(
                    group
                        .iter()
                        .map(|(region, grid)| write(region, region, grid, None)),
                ),
            }
        }
        recorded
    }

    /// The call, as far as it decides what is kept.
    fn history(&self, dataset: &Dataset, mask_version: Option<i64>) -> Vec<String> {
        let named = (!self.region.is_absent()).then(|| format!("region: {}", self.region.name));
        let mut lines = Vec::from_iter(named);
        let name = |file: &Input| {
            let hdu = file.hdu().map(|hdu| format!("[{hdu}]")).unwrap_or_default();
            format!("{}{hdu}", file.name().display())
        };
        let mut flags = region_flags(&self.region.options);
        let options = self.options;
        flags.extend(
            (options.data.columns.iter()).map(|all| format!("--columns {}", all.join(","))),
        );
        flags.extend(options.fill.map(|fill| format!("--fill {fill:?}")));
        flags.extend(options.crop.then(|| "--crop".into()));
        flags.extend(options.pad.then(|| "--pad".into()));
        flags.extend(
            options
                .weight
                .iter()
                .map(|column| format!("--weight {column}")),
        );
        flags.extend(options.keep_exposure.then(|| "--keep-exposure".into()));
        lines.extend((!flags.is_empty()).then(|| format!("options: {}", flags.join(" "))));
        lines.extend(
            (self.filter.input.section()).map(|part| format!("section: [{}]", part.text())),
        );
        if dataset.hdu.is_table() {
            let conditions = options.screening(self.filter.input).conditions();
            lines.extend(conditions.map(|condition| format!("where: {condition}")));
            lines.extend(options.gti.iter().map(|gti| format!("gti: {}", name(gti))));
        }
        let binning = options.bin.as_deref().or(self.filter.input.binning());
        lines.extend(binning.map(|text| format!("bin: {text}")));
        lines.extend(
            options
                .bin_like
                .iter()
                .map(|image| format!("bin like: {}", name(image))),
        );
        lines.extend(mask_version.map(|version| format!("mask: [{MASK},{version}]")));
        lines
    }
}

/// `others` are in the physical coordinates of the data that `region` is placed on.
fn intersection(region: &Region, others: Vec<Region>) -> Option<Region> {
    let columns = &region.drawing()?.columns;
    others
        .into_iter()
        .try_fold(region.clone(), |all, mut other| {
            let Content::Drawing(drawing) = &mut other.content else {
                return None;
            };
            (drawing.columns, drawing.wcs) = (columns.clone(), None);
            let invert = other.options.invert;
            other.options = RegionOptions {
                invert,
                ..all.options.clone()
            };
            (all & other).ok()
        })
}

fn region_flags(options: &RegionOptions) -> Vec<String> {
    let fixed = [
        (options.invert, "--invert"),
        (options.edges == Edges::Exclusive, "--edges exclusive"),
        (options.edges == Edges::HalfOpen, "--edges half-open"),
        (
            options.excludes == Some(Excludes::Global),
            "--excludes global",
        ),
        (
            options.excludes == Some(Excludes::Ordered),
            "--excludes ordered",
        ),
        (
            options.excludes == Some(Excludes::Previous),
            "--excludes previous",
        ),
        (
            options.table_rows == Some(TableRows::Intersect),
            "--table-rows intersect",
        ),
        (
            options.table_rows == Some(TableRows::Union),
            "--table-rows union",
        ),
        (options.no_reproject, "--no-reproject"),
        (options.ignore_distortion, "--ignore-distortion"),
    ];
    let given = fixed.into_iter().filter(|(is_given, _)| *is_given);
    let mut flags: Vec<String> = given.map(|(_, flag)| flag.into()).collect();
    let select =
        |(key, values): &(String, Vec<String>)| format!("--select {key}={}", values.join(","));
    flags.extend(options.radius.iter().map(|size| format!("--radius {size}")));
    flags.extend(options.shape.iter().map(|text| format!("--shape {text}")));
    flags.extend(options.select.iter().map(select));
    flags.extend(options.epoch.map(|epoch| format!("--epoch {epoch}")));
    flags.extend(options.extent.iter().map(|extent| {
        let ends = extent
            .0
            .iter()
            .map(|[first, last]| format!("{first}:{last}"));
        format!("--extent={}", ends.collect::<Vec<_>>().join(","))
    }));
    flags.extend(
        options
            .dialect
            .map(|it| format!("--dialect {it:?}").to_lowercase()),
    );
    flags
        .extend((options.bad_pixels.iter()).map(|mask| format!("--bad-pixels {}", mask.display())));
    flags.extend(options.bad_bits.map(|bits| format!("--bad-bits {bits:#x}")));
    flags
}

impl Job<'_> {
    /// Writes the cuts and the history into a filtered header. Returns the name of the region's table.
    pub(super) fn record_region(
        &mut self,
        dataset: &Dataset,
        regions: Vec<Recorded>,
        mask_version: Option<i64>,
        header: &mut Header,
    ) -> Result<Option<String>> {
        if self.options.bare {
            return Ok(None);
        }
        let (mut record, mut first_name) = (Record::read(header), None);
        let mut unstated = Vec::new();
        for Recorded {
            region,
            grid,
            table,
            rounded,
            narrows,
        } in regions
        {
            let table = self.unless_unfit(dataset, "the region as a table", table)?;
            let name = table.map(|it| self.appendix.push_table(it)).transpose()?;
            let is_cone = record.add_cone(region, &grid);
            if let Some(name) = name.as_ref().filter(|_| !is_cone) {
                record.add_table(&grid, name, narrows);
            }
            if !is_cone && !is_field(region) {
                unstated.push("position".into());
            }
            let inexact = inexact_table(region).or_else(|| passes_the_sky(region, &grid));
            let inexact = inexact.or(rounded).filter(|_| name.is_some());
            record.own_regions += 1;
            record.is_exact &= name.is_some() && inexact.is_none();
            self.notices.extend(inexact);
            first_name = first_name.or(name);
        }
        // After the regions, whose entry has always taken the first free number.
        let tables = self.filter.exposure(dataset).and_then(|it| it.tables());
        unstated.extend(
            self.filter
                .screen(dataset)
                .record(dataset, &mut record, tables),
        );
        record.is_exact &= !std::mem::take(&mut self.is_padded);
        let fill = self.options.fill.filter(|_| dataset.hdu.is_image());
        // A bin that the region's edge crosses holds too little, and one outside holds 0.
        let is_binned = self.filter.bins.is_some() || self.filter.block.is_some();
        record.is_filled |=
            fill.is_some_and(|fill| !fill.is_nan()) || (is_binned && record.own_regions > 0);
        record.write(header, &self.history(dataset, mask_version));
        if record.is_fermi() && !unstated.is_empty() {
            unstated.dedup();
            let message = format!(
                "{}: the Fermi tools will not know of the cut in {}, so an exposure that they \
                 compute will not follow it; their keywords hold one circle, which must lie within \
                 any earlier one, one range of each column, and single bits",
                dataset.label(),
                unstated.join(", ")
            );
            self.notices
                .push(Notice::warning("cut-unknown-to-fermi", message));
        }
        Ok(first_name)
    }

    /// Returns the EXTVER of the mask's extension.
    pub(super) fn record_mask(&mut self, dataset: &Dataset, mask: &Mask) -> Result<Option<i64>> {
        let version = self.appendix.mask_version;
        let extension = (!self.options.bare).then(|| masks::extension(mask, MASK, version));
        let Some(mut extension) = self.unless_unfit(dataset, "its mask", extension)? else {
            return Ok(None);
        };
        self.appendix.store_lookups(&mut extension.0)?;
        self.appendix.push(&extension)?;
        self.appendix.mask_version = version.saturating_add(1);
        Ok(Some(version))
    }

    /// A record that its format cannot hold is no reason to withhold the data.
    fn unless_unfit(
        &mut self,
        dataset: &Dataset,
        what: &str,
        record: Option<Result<Extension>>,
    ) -> Result<Option<Extension>> {
        match record.transpose() {
            Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Limit) => {
                let (place, error) = (dataset.label(), error.to_string());
                let cause = error.lines().next().unwrap_or_default();
                let message = format!("{place}: the output does not record {what}: {cause}");
                self.notices.push(Notice::note("not-recorded", message));
                Ok(None)
            }
            record => record,
        }
    }
}

fn is_field(region: &Region) -> bool {
    let has_only_field =
        |drawing: &Drawing| drawing.figures().all(|it| it.outline == Outline::Field);
    !region.options.invert && region.drawing().is_some_and(has_only_field)
}

/// A table holds shapes, and not the options that changed what they kept.
fn inexact_table(region: &Region) -> Option<Notice> {
    let has_bad_pixels = !matches!(region.bad_pixels, None | Some(BadPixels::None));
    let options = match (region.options.edges != Edges::Inclusive, has_bad_pixels) {
        (true, true) => "--edges and --bad-pixels",
        (true, false) => "--edges",
        (false, true) => "--bad-pixels",
        (false, false) => return None,
    };
    let message = format!(
        "the appended REGION table does not hold the effect of {options}, so as a region it may \
         select other data than was kept; HISTORY has the options, and an image's MASK is exact"
    );
    Some(Notice::note("record-inexact", message))
}

/// A region without bounds ends where the sky does, and its table in pixels goes on.
fn passes_the_sky(region: &Region, grid: &Grid) -> Option<Notice> {
    let drawing = region
        .drawing()
        .filter(|it| it.is_on_sky() && grid.is_image())?;
    let is_field = |figure: &Figure| figure.outline == Outline::Field;
    let holds = |statement: &Statement| statement.expr.holds(&is_field);
    let is_boundless = drawing.parts.iter().any(|part| holds(&part.statement))
        && !drawing.exclusions.iter().any(|each| holds(&each.statement));
    let sky = grid.sky_of(None, true).ok()?;
    let mut corners = grid.extent()?.corners().into_iter();
    let message = "the appended REGION table also holds the pixels that are off the sky, which were \
                   not kept; the image's MASK is exact";
    (is_boundless != region.options.invert && corners.any(|at| sky.to_sky(at).is_none()))
        .then(|| Notice::note("record-inexact", message))
}
