//! The work on one HDU or array.

use super::area::Areas;
use super::columns::Heading;
use super::earlier::Earlier;
use super::events::{self, Averaging};
use super::found::Found;
use super::layer::{Contenders, Layer, WHOLE};
use super::measures::{Measures, Subject, Target};
use super::options::{Measure, StatsOptions};
use super::pixels::OnImage;
use super::room;
use super::row::RegionStats;
use super::solid_angle::tidied;
use crate::dataset::select::select_centres;
use crate::dataset::{self, Pixels, RowScan};
use crate::error::{Error, Result};
use crate::notice::Notice;
use crate::region::{Overlap, Region};
use crate::selection::Selection;

pub(super) enum Values<'a> {
    Pixels(Pixels<'a>),
    Rows(RowScan<'a>),
}

pub(super) struct Job<'a> {
    pub target: Target<'a>,
    /// The region, and then any background.
    pub operands: Vec<&'a Region>,
    pub options: &'a StatsOptions,
    pub notices: &'a mut Vec<Notice>,
}

/// What a layer holds under a number, on a plane.
type Findings = Box<dyn Fn(usize, u32, u64) -> Found>;

impl Job<'_> {
    /// Appends the rows, and gives their columns.
    pub(super) fn run(
        &mut self,
        values: Values,
        rows: &mut Vec<RegionStats>,
    ) -> Result<Vec<Heading>> {
        let (options, grid, first) = (self.options, self.target.grid, rows.len());
        if let Some(option) = options.for_images_only().filter(|_| !grid.is_image()) {
            let error = Error::mismatch(format!(
                "{option} needs the values of pixels, and this is a table"
            ));
            return Err(error.with_help("bin it into an image with `filter` first"));
        }
        let planes = if options.per_plane {
            grid.planes() as u64
        } else {
            1
        };
        let centres = (grid.is_image() && !options.exact).then(|| [grid.width(), grid.height()]);
        room::check(&self.operands, options, centres, planes)?;
        let measures = Measures::new(self.target, self.operands[0], options, self.notices)?;
        if let (Values::Rows(scan), true) = (&values, self.operands[0].is_absent()) {
            rows.push(self.count_rows(scan, &measures)?);
            return Ok(measures.headings);
        }
        let select = |region: &&Region| match centres {
            Some(_) => select_centres(region, grid),
            None => Selection::new(region, grid),
        };
        let selections: Vec<_> = self.operands.iter().map(select).collect::<Result<_>>()?;
        self.notices
            .extend(selections.iter().flat_map(|it| it.notices()).cloned());
        let layers = self.layers(&selections);
        let numbers = || {
            let each = (!options.total).then(|| selections[0].numbers());
            options
                .total
                .then_some((WHOLE, None))
                .into_iter()
                .chain(each.into_iter().flatten())
        };
        let partners = layers
            .get(1)
            .map(|layer| self.partners(layer, numbers().count()))
            .transpose()?;
        let ((findings, contenders), events) = match values {
            Values::Pixels(pixels) => {
                let image = OnImage::measure(pixels, grid, &layers, options, &measures.janskys)?;
                let contenders = image.contenders;
                (
                    (
                        Box::new(move |layer, number, plane| image.found(layer, number, plane))
                            as Findings,
                        contenders,
                    ),
                    None,
                )
            }
            Values::Rows(scan) => (self.on_table(&scan, &layers)?, Some(scan.events)),
        };
        self.check_overlap(&layers[0], contenders);

        // The pixels of each layer that are not valid, and the rows that have a background or lack one.
        let (mut undefined, mut with, mut without) = ([0; 2], 0, 0);
        for (place, (number, name)) in numbers().enumerate() {
            for plane in 0..planes {
                let found = findings(0, number, plane);
                let background = partners
                    .as_ref()
                    .map(|numbers| findings(1, numbers[place], plane));
                let mut row = self.row(&found, background.as_ref(), number, plane);
                row.name = name.map(String::from);
                row.more = measures.of(&Subject {
                    row: &row,
                    found: &found,
                    background: background.as_ref(),
                });
                let unlike = match rows[first..].last_mut() {
                    Some(last) if options.fold_empty => last.fold(row),
                    _ => Some(row),
                };
                rows.extend(unlike);
                undefined[0] += found.undefined();
                let Some(background) = background else {
                    continue;
                };
                if place == 0 || layers[1].overlap.is_some() {
                    undefined[1] += background.undefined();
                }
                with += usize::from(background.has_area());
                without += usize::from(
                    !background.has_area() && (found.has_area() || layers[1].overlap.is_none()),
                );
            }
        }
        self.check_backgrounds(with, without)?;
        if rows[first..]
            .iter()
            .all(|row| row.sum == 0.0 && row.pixels.unwrap_or(0) == 0)
        {
            let region = self.operands[0];
            let reason = dataset::why_nothing(region, &selections[0], grid, events)?;
            let message = format!("{}: nothing is selected: {reason}", region.name);
            self.notices
                .push(Notice::warning("nothing-selected", message));
        }
        self.check_earlier_filters(&selections, undefined);
        Ok(measures.headings)
    }

    fn layers<'a>(&self, selections: &'a [Selection]) -> Vec<Layer<'a>> {
        let StatsOptions {
            total,
            overlap,
            paired,
            annulus,
            ..
        } = self.options;
        let own = overlap.unwrap_or(selections[0].overlap());
        let rules = [
            Some(own),
            (*paired || annulus.is_some()).then_some(Overlap::All),
        ];
        let layer = |(selection, rule): (&'a Selection, Option<Overlap>)| {
            let rule = rule.filter(|_| !total);
            let is_watched = overlap.is_none() && rule.is_some_and(|rule| rule != Overlap::All);
            Layer {
                selection,
                overlap: rule,
                is_watched,
            }
        };
        selections.iter().zip(rules).map(layer).collect()
    }

    /// The number of each source's background.
    fn partners(&self, backgrounds: &Layer, sources: usize) -> Result<Vec<u32>> {
        if backgrounds.overlap.is_none() {
            return Ok(vec![WHOLE; sources]);
        }
        let numbers = Vec::from_iter(backgrounds.selection.numbers().map(|(number, _)| number));
        if numbers.len() != sources {
            let (count, [one, other]) = (numbers.len(), [0, 1].map(|it| &self.operands[it].name));
            let cause = format!(
                "--paired needs a background for each source, but `{one}` has {sources} region(s) and `{other}` has {count}"
            );
            return Err(Error::mismatch(cause));
        }
        Ok(numbers)
    }

    fn row(
        &self,
        found: &Found,
        background: Option<&Found>,
        number: u32,
        plane: u64,
    ) -> RegionStats {
        RegionStats {
            hdu: self
                .target
                .stored
                .map_or(0, |(dataset, _)| dataset.hdu.index),
            region: (!self.options.total).then_some(number),
            pixels: found.pixels,
            area_arcsec2: found.arcsec2,
            valid: found.valid,
            sum: found.sum,
            mean: found.mean(),
            stddev: found.stddev,
            min: found.extremes.map(|[min, _]| min),
            max: found.extremes.map(|[_, max]| max),
            subtraction: background.map(|background| found.less(background)),
            plane: self.options.per_plane.then_some(plane + 1),
            ..RegionStats::default()
        }
    }

    /// The one row for a table with no region, which has no area.
    fn count_rows(&self, scan: &RowScan, measures: &Measures) -> Result<RegionStats> {
        if self.operands.len() > 1 {
            return Err(Error::usage(
                "a background is scaled by area, so it needs a REGION",
            ));
        }
        if self.options.wants(Measure::Centroid) {
            return Err(Error::usage(
                "--measure centroid needs a REGION, such as 'field()'",
            ));
        }
        let scan = RowScan {
            with_positions: false,
            progress: scan.progress.clone(),
            ..*scan
        };
        let mut found = Found::default();
        let add = |kept| {
            found.sum += kept as f64;
            Ok(())
        };
        scan.run(|| (), |(), block, _| Ok(block.kept_count()), add)?;
        let row = RegionStats {
            region: None,
            ..self.row(&found, None, WHOLE, 0)
        };
        let more = measures.of(&Subject {
            row: &row,
            found: &found,
            background: None,
        });
        Ok(RegionStats { more, ..row })
    }

    fn on_table(&mut self, scan: &RowScan, layers: &[Layer]) -> Result<(Findings, Contenders)> {
        let grid = self.target.grid;
        let limits = grid
            .extent()
            .filter(|_| grid.has_pixels() && scan.events.columns.len() == 2);
        let averaging = match self.options.wants(Measure::Centroid) {
            true if grid.has_pixels() => Some(Averaging::Flat),
            true => Some(Averaging::Round(grid.sky()?.clone())),
            false => None,
        };
        let tallies = events::count(scan, layers, limits, averaging.as_ref())?;
        for (region, tally) in self.operands.iter().zip(&tallies) {
            if tally.beyond_limits > 0 {
                let message = format!(
                    "`{}` counts rows that lie outside TLMIN to TLMAX ({}), where it is given no \
                     area, so its mean and any background come out wrong; correct those keywords, \
                     or keep the region within them",
                    region.name, tally.beyond_limits
                );
                self.notices
                    .push(Notice::warning("rows-beyond-limits", message));
            }
        }
        let area = |(region, layer): (&&Region, &Layer)| {
            Areas::measure(region, *layer, grid, self.options.exact)
        };
        let areas: Vec<Areas> = self
            .operands
            .iter()
            .zip(layers)
            .map(area)
            .collect::<Result<_>>()?;
        for each in &areas {
            let Areas::Unknown(why) = each else { continue };
            let message = format!("areas are not known on this table: {why}");
            if layers.len() > 1 {
                return Err(Error::mismatch(format!(
                    "a background is scaled by area, and {message}"
                )));
            }
            self.notices.push(Notice::note("area-unknown", message));
        }
        let (contenders, pixel_area) = (
            tallies[0].contenders.or(areas[0].contenders()),
            grid.pixel_area_arcsec2(),
        );
        let findings = move |layer: usize, number: u32, _| {
            let positions = tallies[layer]
                .positions
                .get(&number)
                .zip(averaging.as_ref());
            let mut found = Found {
                sum: tallies[layer].rows.get(&number).copied().unwrap_or(0) as f64,
                centroid: positions.and_then(|(sum, averaging)| averaging.mean(*sum)),
                ..Found::default()
            };
            match &areas[layer] {
                Areas::Pixels(centres, exact) => {
                    let (count, size) = (
                        centres.of(number).pixels as u64,
                        exact.as_ref().unwrap_or(centres).of(number),
                    );
                    (found.pixels, found.valid) = (Some(count), Some(count));
                    (found.area, found.arcsec2) = (
                        Some(size.pixels),
                        pixel_area.map(|each| tidied(size.arcsec2, size.pixels, each)),
                    );
                }
                Areas::Sky(known, _) => found.arcsec2 = known.get(&number).copied(),
                Areas::Unknown(_) => {}
            }
            found
        };
        Ok((Box::new(findings), contenders))
    }

    fn check_overlap(&mut self, sources: &Layer, contenders: Contenders) {
        let Some([one, other]) = contenders.filter(|_| sources.is_watched) else {
            return;
        };
        let winner = if sources.overlap == Some(Overlap::Last) {
            "last"
        } else {
            "first"
        };
        let message = format!(
            "{}: regions overlap, as {one} and {other} do, and what they share counts only for the {winner}; \
             --overlap all counts it for each, and --overlap {winner} keeps it so",
            self.operands[0].name
        );
        if self.notices.iter().all(|it| it.code != "regions-overlap") {
            self.notices
                .push(Notice::warning("regions-overlap", message));
        }
    }

    /// Some rows may well lack a background, as in one of several HDUs; but not all.
    fn check_backgrounds(&mut self, with: usize, without: usize) -> Result<()> {
        if without == 0 {
            return Ok(());
        }
        let cause = format!(
            "the background `{}` has no valid pixel, or no measurable area",
            self.operands[1].name
        );
        let place = match self.target.grid.provenance().among {
            _ if with > 0 => "for some rows",
            Some((_, 2..)) => "in some HDUs",
            _ => return Err(Error::mismatch(cause)),
        };
        let message = format!("{cause}, {place}: their net sums are left empty");
        self.notices
            .push(Notice::warning("empty-background", message));
        Ok(())
    }

    fn check_earlier_filters(&mut self, selections: &[Selection], undefined: [u64; 2]) {
        let grid = self.target.grid;
        let Some(earlier) = Earlier::of(self.target.stored, grid) else {
            return;
        };
        for (operand, undefined) in self.operands.iter().copied().zip(selections).zip(undefined) {
            let complaint =
                earlier.complaint(operand, grid, undefined / grid.planes().max(1) as u64);
            self.notices
                .extend(complaint.map(|it| Notice::warning("already-filtered", it)));
        }
    }
}
