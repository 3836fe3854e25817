//! Turns a region into a mask, or a mask into another form.

mod each;
mod fractions;

use serde::Serialize;

use crate::coords::{Grid, Provenance};
use crate::error::{Error, Result};
use crate::fits::Output;
use crate::formats::masks;
use crate::mask::{Mask, MaskSummary};
use crate::notice::Notice;
use crate::placement::raster;
use crate::progress::Progress;
use crate::region::{Content, Overlap, Region};

use crate::dataset::select;

pub use crate::formats::masks::MaskFormat;

/// Endings that promise something other than a mask.
const OTHER_ENDINGS: [&str; 8] = ["reg", "ds9", "ciao", "crtf", "json", "png", "txt", "csv"];

/// How to make and store a mask. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MaskOptions {
    /// The pixels and the WCS of the mask. Shapes need one; a mask has its own.
    pub like: Option<Grid>,
    /// In place of `like`: several HDUs, each of which gets a mask. Only extensions can hold these.
    pub like_each: Vec<Grid>,
    /// Give each pixel its region's number, in place of 1. A mask keeps its values either way.
    pub labels: bool,
    /// Write a plain image of the fraction of each pixel that the region covers, in place of a mask.
    pub exact: bool,
    /// Whose number a shared pixel gets; by default, as the region's format has it.
    pub overlap: Option<Overlap>,
    /// Give the mask every axis of its grid, also where all planes are the same.
    pub all_axes: bool,
    /// The number of bits that the mask declares; by default 27, or that of the mask it came from.
    pub depth: Option<u32>,
    /// The title; by default none, or that of the mask it came from.
    pub title: Option<String>,
    /// By default it follows the output's name.
    pub format: Option<MaskFormat>,
    /// Add the mask to the output, which must be a FITS file that exists.
    pub append: bool,
    /// Advanced as rows are done.
    pub progress: Progress,
}

/// What [`mask`] or [`combine`](crate::combine) made.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MaskReport {
    /// The masks: one, unless there are several grids or stored masks. In JSON, each is its `axes`,
    /// `depth`, and the fields of its [`MaskSummary`].
    #[serde(serialize_with = "describe")]
    pub masks: Vec<Mask>,
    /// With [`MaskOptions::exact`], in place of masks: the area in pixels of each image.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub areas: Vec<f64>,
    /// The form that was written, if there was an output.
    pub format: Option<MaskFormat>,
    /// What was ambiguous or unusual.
    pub notices: Vec<Notice>,
}

fn describe<S: serde::Serializer>(masks: &[Mask], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Description<'a> {
        axes: &'a [u64],
        depth: u32,
        #[serde(flatten)]
        summary: MaskSummary,
    }
    serializer.collect_seq(masks.iter().map(|mask| Description {
        axes: mask.axes(),
        depth: mask.depth(),
        summary: mask.summary(),
    }))
}

/// Makes the mask of a region, and writes it to `output` if there is one.
///
/// ```
/// use fitsift::{Grid, MaskOptions, Region, RegionOptions};
///
/// let region = Region::parse("circle(10,10,5)", &RegionOptions::default())?;
/// let mut options = MaskOptions::default();
/// options.like = Some(Grid::with_size(&[20, 20]));
/// let report = fitsift::mask(&region, None, &options)?;
/// assert_eq!(report.masks[0].summary().nonzero, 81);
/// # Ok::<(), fitsift::Error>(())
/// ```
pub fn mask(region: &Region, output: Option<Output>, options: &MaskOptions) -> Result<MaskReport> {
    let destination = Destination::new(output, options.format, options.append)?;
    if options.exact {
        let (output, mut notices) = (destination.0.map(|(output, ..)| output), Vec::new());
        let areas = fractions::write(region, output, options, &mut notices)?;
        select::drop_repeats(&mut notices);
        return Ok(MaskReport {
            masks: Vec::new(),
            areas,
            format: Some(MaskFormat::Plain),
            notices,
        });
    }
    destination.check_holds(options.like_each.len())?;
    let mut drawer = Drawer {
        options,
        notices: Vec::new(),
    };
    let mut masks = match (&options.like, &options.like_each[..]) {
        (_, []) => drawer.all(region)?,
        (None, grids) => drawer.on_each(region, grids)?,
        (Some(_), _) => return Err(Error::usage("give `like` or `like_each`, not both")),
    };
    for mask in &mut masks {
        if let Some(depth) = options.depth {
            mask.set_depth(depth)?;
        }
        if let Some(title) = &options.title {
            mask.set_title(title);
        }
    }
    destination.deliver(masks, drawer.notices)
}

/// Where masks go.
pub(super) struct Destination(Option<(Output, MaskFormat, bool)>);

impl Destination {
    pub(super) fn new(
        output: Option<Output>,
        format: Option<MaskFormat>,
        append: bool,
    ) -> Result<Self> {
        let Some(output) = output else {
            return Ok(Self(None));
        };
        let promises_other = |ending: &String| !append && OTHER_ENDINGS.contains(&ending.as_str());
        if let Some(ending) = output.extension().filter(promises_other) {
            let cause = format!("a mask is a FITS file or a pixel list, not a .{ending} file");
            let help =
                "end the name in .fits or .pl; `convert` writes region files, and `plot` pictures";
            return Err(Error::usage(cause).with_help(help).in_file(output.name()));
        }
        let named = MaskFormat::of(&output);
        if named == MaskFormat::PixelList && (append || format.is_some_and(|it| it != named)) {
            let cause = "--plain and --append are for FITS files, and this name is a pixel list's";
            return Err(Error::usage(cause).in_file(output.name()));
        }
        Ok(Self(Some((output, format.unwrap_or(named), append))))
    }

    fn check_holds(&self, hdus: usize) -> Result<()> {
        let (output, form) = match &self.0 {
            Some((output, MaskFormat::PixelList, _)) if hdus > 1 => (output, "a .pl file"),
            Some((output, MaskFormat::Plain, _)) if hdus > 1 => (output, "a plain image"),
            _ => return Ok(()),
        };
        let cause = format!("{hdus} HDUs are chosen, and {form} holds the mask of one");
        let help = "choose one with --hdu, or write a FITS file without --plain";
        Err(Error::usage(cause).with_help(help).in_file(output.name()))
    }

    pub(super) fn deliver(self, masks: Vec<Mask>, mut notices: Vec<Notice>) -> Result<MaskReport> {
        match &self.0 {
            Some((output, format, true)) => masks::append(&masks, output, *format)?,
            Some((output, format, false)) => masks::write(&masks, output, *format)?,
            None => {}
        }
        select::drop_repeats(&mut notices);
        let format = self.0.map(|(_, format, _)| format);
        Ok(MaskReport {
            masks,
            areas: Vec::new(),
            format,
            notices,
        })
    }
}

/// Makes masks of regions, and gathers what is to be said about them.
pub(super) struct Drawer<'a> {
    pub options: &'a MaskOptions,
    pub notices: Vec<Notice>,
}

impl Drawer<'_> {
    /// The region on the grid of the options; or, without one, each of its masks on its own.
    pub(super) fn all(&mut self, region: &Region) -> Result<Vec<Mask>> {
        match (&self.options.like, &region.content) {
            (Some(like), _) => Ok(vec![self.on(region, &like.binned()?)?]),
            (None, Content::Masks(masks)) => {
                let each = masks.iter().enumerate();
                each.map(|(position, mask)| self.in_place(region, mask, (position, masks.len())))
                    .collect()
            }
            (None, Content::Drawing(_)) => Err(Error::usage("shapes have no size of their own")
                .with_help("give --like FILE or --size WxH")),
        }
    }

    /// One of the region's masks on its own grid, with all its cards.
    pub(super) fn in_place(
        &mut self,
        region: &Region,
        own: &Mask,
        among: (usize, usize),
    ) -> Result<Mask> {
        let mut mask = own.clone();
        if is_as_stored(region) {
            self.notices.extend_from_slice(own.notices());
            return Ok(mask);
        }
        let alone = Region {
            content: Content::Masks(vec![own.clone()]),
            ..region.clone()
        };
        let grid = own.grid().with_provenance(Provenance {
            file: own.source.as_ref().map(|source| source.file.clone()),
            section: None,
            among: Some(among),
        });
        mask.rows = self.on(&alone, &grid)?.rows;
        Ok(mask)
    }

    /// The region on an image's grid.
    pub(super) fn on(&mut self, region: &Region, grid: &Grid) -> Result<Mask> {
        let mask = self.draw(region, grid)?;
        match self.options.all_axes {
            true => mask.stacked(grid.axes()),
            false => Ok(mask),
        }
    }

    fn draw(&mut self, region: &Region, grid: &Grid) -> Result<Mask> {
        crate::mask::row_count(&grid.axes()[..grid.axes().len().min(2)])?;
        if let (Content::Masks(masks), true) = (&region.content, is_as_stored(region)) {
            let own = select::paired(masks, grid)?;
            let placed = raster::place(&own, grid, false, &region.options, &mut self.notices)?;
            if let Some(mut mask) = placed.filling(grid).cloned() {
                mask.header = grid.wcs_header();
                return Ok(mask);
            }
        }
        let selection = select::select_centres(region, grid)?;
        self.notices.extend_from_slice(selection.notices());
        let is_labelled = self.options.labels || region.drawing().is_none();
        let overlap = is_labelled.then(|| self.options.overlap.unwrap_or(selection.overlap()));
        let mask = Mask::render(&selection, grid, overlap, &self.options.progress)?;
        if mask.is_empty() {
            self.notices
                .push(select::nothing_selected(region, &selection, grid));
        }
        Ok(mask)
    }
}

fn is_as_stored(region: &Region) -> bool {
    !region.options.invert && region.bad_pixels.is_none()
}
