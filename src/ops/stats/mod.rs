//! Measures what each numbered region, or each value of a mask, holds.

mod area;
mod beam;
mod columns;
mod earlier;
mod events;
mod figures;
mod found;
mod job;
mod layer;
mod measures;
mod moments;
mod numbered;
mod options;
mod pixels;
mod report;
mod room;
mod row;
mod sample;
mod scan;
mod segments;
mod sizes;
mod sky_area;
mod solid_angle;
mod text;
mod write;

use crate::coords::Grid;
use crate::dataset::{Data, PixelValues, Pixels, RowScan, Screening, select};
use crate::error::{Error, Result};
use crate::fits::{FitsFile, Input};
use crate::mask::describe_size;
use crate::region::Region;

pub use columns::{ColumnValues, StatsColumn};
use job::{Job, Values};
use measures::Target;
pub use options::{Measure, StatsOptions};
pub use report::StatsReport;
pub use row::{RegionStats, Subtraction};

/// Measures an image or an event list in each numbered part of a region. The results are the
/// same, to the last bit, on any number of threads.
///
/// ```no_run
/// use fitsift::{Region, RegionOptions, StatsOptions};
///
/// let rings = Region::parse("annulus(512,512,0,100,n=10)", &RegionOptions::default())?;
/// for ring in fitsift::stats("image.fits", &rings, &StatsOptions::default())?.regions {
///     println!("{:?}: {:?}", ring.region, ring.mean);
/// }
/// # Ok::<(), fitsift::Error>(())
/// ```
pub fn stats(
    input: impl Into<Input>,
    region: &Region,
    options: &StatsOptions,
) -> Result<StatsReport> {
    let (input, mut report) = (input.into(), StatsReport::empty());
    let background = background_of(region, options)?;
    let file = FitsFile::open(&input.without_conditions())?;
    let screening = Screening {
        input: &input,
        condition: options.condition.as_deref(),
        gti: options.gti.as_ref(),
    };
    let (datasets, screens) =
        screening.find(&file, &options.data, Some(region), &mut report.notices)?;
    for (dataset, screen) in datasets.iter().zip(&screens) {
        // With no other region, one in the condition is what has an area.
        let mut own = screen
            .regions(dataset)
            .into_iter()
            .filter(|_| region.is_absent());
        let own = own.find(|(_, grid)| grid.physical_names() == dataset.grid.physical_names());
        let region = own.map_or(region, |(own, _)| own);
        let mut job = Job {
            target: Target {
                grid: &dataset.grid,
                stored: Some((dataset, screen)),
            },
            operands: [region].into_iter().chain(&background).collect(),
            options,
            notices: &mut report.notices,
        };
        let values = match &dataset.data {
            Data::Image(image) => Values::Pixels(Pixels::Stored(image)),
            Data::Table(events) => Values::Rows(RowScan {
                screen: Some(screen),
                ..RowScan::new(events, &options.progress)
            }),
        };
        let headings = job.run(values, &mut report.regions);
        report.add_headings(headings.map_err(|error| dataset.blame(error))?);
    }
    select::drop_repeats(&mut report.notices);
    Ok(report)
}

/// As [`stats`], for an image in memory that lies on `grid`.
///
/// ```
/// use fitsift::{Grid, Region, RegionOptions, StatsOptions};
///
/// let pixels = vec![2.0_f32; 100 * 100];
/// let region = Region::parse("circle(50,50,5)", &RegionOptions::default())?;
/// let grid = Grid::with_size(&[100, 100]);
/// let report = fitsift::stats_of_pixels(&pixels[..], &grid, &region, &StatsOptions::default())?;
/// assert_eq!((report.regions[0].pixels, report.regions[0].sum), (Some(81), 162.0));
/// # Ok::<(), fitsift::Error>(())
/// ```
pub fn stats_of_pixels(
    pixels: &(impl PixelValues + ?Sized),
    grid: &Grid,
    region: &Region,
    options: &StatsOptions,
) -> Result<StatsReport> {
    let (axes, count) = (grid.axes(), pixels.count() as u64);
    let expected = axes
        .iter()
        .try_fold(1u64, |all, axis| all.checked_mul(*axis));
    if axes.is_empty() || count == 0 || expected != Some(count) {
        let cause = match grid.is_image() {
            true => format!(
                "there are {count} pixels, and the grid is {}",
                describe_size(axes)
            ),
            false => "the grid is a table's, and has no pixels".into(),
        };
        return Err(Error::mismatch(cause));
    }
    let (background, mut report) = (background_of(region, options)?, StatsReport::empty());
    let mut job = Job {
        target: Target { grid, stored: None },
        operands: [region].into_iter().chain(&background).collect(),
        options,
        notices: &mut report.notices,
    };
    let read = &|first, values: &mut [f64]| pixels.read(first, values);
    let headings = job.run(
        Values::Pixels(Pixels::Memory { read, axes }),
        &mut report.regions,
    )?;
    report.add_headings(headings);
    select::drop_repeats(&mut report.notices);
    Ok(report)
}

fn background_of(region: &Region, options: &StatsOptions) -> Result<Option<Region>> {
    options.check()?;
    let rings = options
        .annulus
        .as_deref()
        .map(|radii| room::check_annuli(region).and_then(|()| figures::annuli(region, radii)));
    let mut background = rings.transpose()?.or_else(|| options.background.clone());
    if let Some(background) = background.as_mut().filter(|it| it.bad_pixels.is_none()) {
        background.bad_pixels.clone_from(&region.bad_pixels);
    }
    Ok(background)
}
