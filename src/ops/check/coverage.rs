//! Counts what each numbered region holds, and says why some hold nothing.

use std::ops::Range;

use crate::coords::{Frame, Grid};
use crate::dataset::{Events, RowBlock, RowScan};
use crate::error::Result;
use crate::geometry::{Area, Bounds, Cover, Expr, Run, Shape};
use crate::notice::Notice;
use crate::parallel::Turn;
use crate::placement::Placer;
use crate::progress::Progress;
use crate::region::{Figure, Outline, Overlap, Part, Region};
use crate::selection::Selection;

use super::{Coverage, RegionCoverage, region_label};

/// How many regions a message names.
const NAMED: usize = 10;

/// The rows of a grid that need to be examined.
pub(super) struct Window {
    /// The grid's axes, or only the first two.
    pub axes: Vec<u64>,
    /// In each plane: all that the selection can reach, with a row to spare where there is one.
    pub rows: Range<usize>,
    pub planes: usize,
}

impl Window {
    pub(super) fn new(selection: &Selection, grid: &Grid) -> Self {
        let has_depth = selection.varies_by_plane();
        let mut axes = grid.axes().to_vec();
        axes.resize(if has_depth { axes.len().max(2) } else { 2 }, 1);
        let reach = selection.bounds();
        let end = ((reach.max.y + 2.0) as usize).min(grid.height());
        Self {
            axes,
            rows: ((reach.min.y - 3.0) as usize).min(end)..end,
            planes: if has_depth { grid.planes() } else { 1 },
        }
    }
}

/// Gives `visit` the runs of each row of the window, plane after plane.
pub(super) fn of_pixels(
    selection: &Selection,
    window: &Window,
    progress: &Progress,
    mut visit: impl FnMut(&[Run]),
) -> Coverage {
    let mut coverage = Coverage::new(selection, "pixel", window.axes.clone());
    let mut rows = selection.rows();
    progress.expect((window.rows.len() * window.planes) as u64);
    let planes = (0..window.planes).take_while(|_| !window.rows.is_empty());
    for (plane, row) in planes.flat_map(|plane| window.rows.clone().map(move |row| (plane, row))) {
        let runs = rows.runs(row, plane, Overlap::All);
        let mut reached = 0;
        for run in runs {
            coverage.add(run.value, (run.end - run.start) as u64);
            coverage.selected += run.end.saturating_sub(run.start.max(reached)) as u64;
            reached = reached.max(run.end);
        }
        visit(runs);
        progress.advance(1);
    }
    coverage
}

pub(super) fn of_rows(
    selection: &Selection,
    events: &Events,
    progress: &Progress,
) -> Result<Coverage> {
    let mut coverage = Coverage::new(selection, "row", Vec::new());
    let points = selection.numbered_points(events.table.row_count());
    let take = |numbers: &mut Vec<u32>, block: &mut RowBlock, _: Turn| {
        let (mut found, mut selected) = (Vec::new(), 0);
        for [x, y, z] in block.kept_positions() {
            points.numbers(x, y, z, Overlap::All, numbers);
            found.extend_from_slice(numbers);
            selected += u64::from(!numbers.is_empty());
        }
        Ok((found, selected))
    };
    let gather = |(found, selected): (Vec<u32>, u64)| {
        found.into_iter().for_each(|number| coverage.add(number, 1));
        coverage.selected += selected;
        Ok(())
    };
    RowScan::new(events, progress).run(Vec::new, take, gather)?;
    Ok(coverage)
}

impl Coverage {
    fn new(selection: &Selection, unit: &'static str, axes: Vec<u64>) -> Self {
        let empty = |(number, name): (u32, Option<&str>)| RegionCoverage {
            number,
            name: name.map(String::from),
            selected: 0,
            off_field: false,
        };
        Self {
            unit,
            axes,
            selected: 0,
            regions: selection.numbers().map(empty).collect(),
        }
    }

    fn index_of(&self, number: u32) -> Option<usize> {
        self.regions
            .binary_search_by_key(&number, |region| region.number)
            .ok()
    }

    fn add(&mut self, number: u32, count: u64) {
        if let Some(index) = self.index_of(number) {
            self.regions[index].selected += count;
        }
    }

    pub(super) fn label(&self, number: u32) -> String {
        let name = self
            .index_of(number)
            .and_then(|index| self.regions[index].name.as_deref());
        region_label(number, name)
    }
}

/// Marks the regions that are off the field, and warns of those and of other empty ones.
pub(super) fn explain_empty_regions(
    coverage: &mut Coverage,
    region: &Region,
    grid: &Grid,
    notices: &mut Vec<Notice>,
) -> Result<()> {
    let has_empty = coverage.regions.iter().any(|each| each.selected == 0);
    let drawing = region
        .drawing()
        .filter(|_| has_empty && !region.options.invert);
    if let (Some(drawing), Some(centres)) = (drawing, grid.extent()) {
        let field = Field {
            placer: Placer::new(drawing, &region.options, grid, &mut Vec::new())?,
            area: centres.padded(if grid.is_image() { 0.5 } else { 0.0 }),
        };
        for part in &drawing.parts {
            let Some(first) = coverage.index_of(part.number) else {
                continue;
            };
            let own = &mut coverage.regions[first..][..part.number_count()];
            if own.iter().any(|each| each.selected == 0) {
                let verdicts = own.iter_mut().zip(field.missed_by(part)?);
                verdicts.for_each(|(each, misses)| each.off_field = misses && each.selected == 0);
            }
        }
    }
    let unit = if coverage.unit == "row" {
        "row"
    } else {
        "pixel centre"
    };
    let off_field = listed(coverage, |each| each.off_field);
    let empty = listed(coverage, |each| each.selected == 0 && !each.off_field);
    notices.extend(
        off_field.map(|list| Notice::warning("off-field", format!("off the field: {list}"))),
    );
    notices.extend(empty.map(|list| {
        Notice::warning(
            "empty-region",
            format!("empty, with no {unit} inside: {list}"),
        )
    }));
    if coverage.regions.is_empty() && region.drawing().is_none() {
        notices.push(Notice::warning("empty-region", "the mask is empty"));
    }
    Ok(())
}

fn listed(coverage: &Coverage, is_wanted: impl Fn(&&RegionCoverage) -> bool) -> Option<String> {
    let mut wanted = coverage.regions.iter().filter(is_wanted);
    let named: Vec<String> = wanted
        .by_ref()
        .take(NAMED)
        .map(|each| coverage.label(each.number))
        .collect();
    match (named.len(), wanted.count()) {
        (0, _) => None,
        (1, _) => Some(format!("region {}", named[0])),
        (_, 0) => Some(format!("regions {}", named.join(", "))),
        (_, more) => Some(format!("regions {} and {more} more", named.join(", "))),
    }
}

struct Field {
    placer: Placer,
    area: Bounds,
}

impl Field {
    /// For each number of a part, whether it lies wholly beside the field.
    fn missed_by(&self, part: &Part) -> Result<Vec<bool>> {
        match &part.statement.expr {
            Expr::Leaf(figure) => self.missed_by_pieces(figure),
            expr => {
                let each = expr.expand(&mut |figure| {
                    Ok(Expr::Leaf(!self.missed_by_pieces(figure)?.contains(&false)))
                })?;
                Ok(vec![misses(&each, &|misses| *misses)])
            }
        }
    }

    fn missed_by_pieces(&self, figure: &Figure) -> Result<Vec<bool>> {
        let pieces = self.placer.place(figure)?;
        // A sky shape that is out of sight is placed as nothing at all.
        let is_on_sky = (figure.frame.is_on_sky() || matches!(figure.frame, Frame::World(_)))
            && !matches!(figure.outline, Outline::Planes(_));
        let is_beside = |shape: &Shape| shape.cover(&self.area) == Cover::Nothing;
        let verdict = |piece: &Expr<Shape>| match piece {
            Expr::Any(none) if none.is_empty() => is_on_sky,
            _ => misses(piece, &is_beside),
        };
        Ok(pieces.iter().map(verdict).collect())
    }
}

/// Whether the leaves that miss the field show that the whole expression does.
fn misses<T>(expr: &Expr<T>, leaf_misses: &impl Fn(&T) -> bool) -> bool {
    let mut each = expr
        .operands()
        .iter()
        .map(|operand| misses(operand, leaf_misses));
    match expr {
        Expr::Leaf(leaf) => leaf_misses(leaf),
        Expr::Not(_) => false,
        Expr::All(_) => each.any(|misses| misses),
        Expr::Any(operands) | Expr::Odd(operands) => {
            !operands.is_empty() && each.all(|misses| misses)
        }
    }
}
