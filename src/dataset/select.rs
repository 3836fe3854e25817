//! Placing a region on one HDU of a file, with the masks that belong to that HDU.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::coords::{Frame, Grid};
use crate::error::{Error, Result};
use crate::fits::Input;
use crate::formats::masks::read_bad_pixel_file;
use crate::geometry::Bounds;
use crate::mask::{BadPixels, Mask, PixelBox, describe_size};
use crate::notice::Notice;
use crate::region::{Content, Region};
use crate::selection::{Masks, Selection};

impl Selection {
    /// Places a region on a grid, less any bad pixels.
    ///
    /// ```
    /// use fitsift::{Grid, Region, RegionOptions, Selection};
    ///
    /// let region = Region::parse("circle(10,10,5)", &RegionOptions::default())?;
    /// let selection = Selection::new(&region, &Grid::with_size(&[20, 20]))?;
    /// assert!(selection.contains(13.0, 14.0));
    /// assert_eq!(selection.row(10), [5..=15]);
    /// # Ok::<(), fitsift::Error>(())
    /// ```
    pub fn new(region: &Region, grid: &Grid) -> Result<Self> {
        select_through(region, grid, grid)
    }
}

/// Places a region on `grid`, with the masks that belong to the HDU whose grid is `data`.
pub(crate) fn select_through(region: &Region, data: &Grid, grid: &Grid) -> Result<Selection> {
    select(region, data, grid, false)
}

/// As [`Selection::new`], where an image will be asked only about the centres of its pixels.
pub(crate) fn select_centres(region: &Region, grid: &Grid) -> Result<Selection> {
    select(region, grid, grid, true)
}

fn select(region: &Region, data: &Grid, grid: &Grid, centres_only: bool) -> Result<Selection> {
    let own = match &region.content {
        Content::Masks(masks) => Some(paired(masks, data)?),
        Content::Drawing(_) => None,
    };
    let bad = match &region.bad_pixels {
        Some(bad_pixels) => bad_pixel_mask(bad_pixels, region.options.bad_bits, data)?,
        None => None,
    };
    Selection::build(
        region,
        grid,
        Masks {
            region: own.as_deref(),
            bad: bad.as_deref(),
        },
        centres_only,
    )
}

/// One mask serves every HDU. Several pair with them by name, or else in order.
pub(crate) fn paired<'a>(masks: &'a [Mask], grid: &Grid) -> Result<Cow<'a, Mask>> {
    if let [mask] = masks {
        return Ok(Cow::Borrowed(mask));
    }
    let header = grid.header();
    let has_its_name = |mask: &&Mask| {
        let name = mask.source.as_ref().and_then(|source| source.name.as_ref());
        name.is_some_and(|(name, version)| {
            header.text_is("EXTNAME", name) && header.integer("EXTVER").unwrap_or(1) == *version
        })
    };
    if let [mask] = masks.iter().filter(has_its_name).collect::<Vec<_>>()[..] {
        return Ok(Cow::Borrowed(mask));
    }
    let (position, count) = grid.provenance().among.unwrap_or((0, 1));
    if masks.len() != count {
        let why = format!("neither names nor counts pair them with the {count} HDU(s) of data");
        return Err(Mask::ask_to_name_one(masks, &why));
    }
    let mut mask = masks[position].clone();
    let file = mask.source.clone().unwrap_or_default().file;
    let message = format!(
        "the masks of {} are not named as the data's HDUs are, and were paired with them in order",
        file.display()
    );
    mask.notices.push(Notice::note("masks-in-order", message));
    Ok(Cow::Owned(mask))
}

fn bad_pixel_mask<'a>(
    bad: &'a BadPixels,
    bits: Option<u64>,
    grid: &Grid,
) -> Result<Option<Cow<'a, Mask>>> {
    match bad {
        BadPixels::None => Ok(None),
        BadPixels::Masks(masks) => paired(masks, grid).map(Some),
        BadPixels::List { file, boxes } => {
            let size = list_size(boxes, grid);
            let mut mask = listed(boxes, file, size)?;
            if let Some(uncut) = grid.uncut_size().filter(|uncut| *uncut != size) {
                let message = format!(
                    "{}: the data was cut from an image of {}, and the bad pixels were counted from the cut's own corner. \
                     If they are that image's, name the list in the keyword BPM, and give --bad-pixels BPM",
                    file.display(),
                    describe_size(&uncut)
                );
                mask.notices
                    .push(Notice::warning("bad-pixels-of-a-cut", message));
            }
            Ok(Some(Cow::Owned(mask)))
        }
        BadPixels::Keyword => {
            let Some(name) = grid.header().text("BPM").filter(|name| !name.is_empty()) else {
                let mut mask = Mask::new(&list_size(&[], grid))?;
                let message =
                    "--bad-pixels BPM: the data has no BPM keyword, so no pixel counts as bad";
                mask.notices
                    .push(Notice::warning("no-bpm-keyword", message));
                return Ok(Some(Cow::Owned(mask)));
            };
            if name == "EMPTY" {
                return Ok(None);
            }
            let data = grid.provenance().file.as_deref();
            let named = read_bad_pixel_file(&find_named(&name, data)?, bits)?;
            // A cut has the keyword from the image that it was cut from.
            if let (BadPixels::List { file, boxes }, Some(uncut)) = (&named, grid.uncut_size()) {
                return Ok(Some(Cow::Owned(listed(boxes, file, uncut)?)));
            }
            Ok(bad_pixel_mask(&named, bits, grid)?.map(|mask| Cow::Owned(mask.into_owned())))
        }
    }
}

fn listed(boxes: &[PixelBox], file: &Path, size: [u64; 2]) -> Result<Mask> {
    let mut mask = Mask::from_boxes(size, boxes).map_err(|error| error.in_file(file))?;
    if mask.is_empty() {
        let message = format!(
            "{}: it lists no bad pixel that lies on the data",
            file.display()
        );
        mask.notices.push(Notice::warning("no-bad-pixels", message));
    }
    Ok(mask)
}

/// A list's numbers are the whole image's pixels, or those that a table would be binned into.
fn list_size(boxes: &[PixelBox], grid: &Grid) -> [u64; 2] {
    let reach = |[x, y]: [u64; 2], each: &PixelBox| [x.max(each.columns.end), y.max(each.rows.end)];
    match (&grid.provenance().section, grid.binned()) {
        (Some((whole, _)), _) => [whole[0], whole[1]],
        (None, Ok(image)) => [image.width() as u64, image.height() as u64],
        (None, Err(_)) => boxes.iter().fold([1, 1], reach),
    }
}

/// The file that a BPM keyword names: beside the data or in the current folder, where IRAF looks,
/// and with the ending that IRAF lets one leave out.
pub(crate) fn find_named(name: &str, data: Option<&Path>) -> Result<Input> {
    let (stem, brackets) = name.split_at(name.find('[').unwrap_or(name.len()));
    let folders = data
        .and_then(Path::parent)
        .into_iter()
        .chain([Path::new("")]);
    let candidates = folders.flat_map(|folder| {
        ["", ".pl", ".fits"]
            .map(|ending| Path::new(".").join(folder).join(format!("{stem}{ending}")))
    });
    let Some(found) = candidates
        .map(|path| path.components().collect::<PathBuf>())
        .find(|path| path.is_file())
    else {
        let help = match name.contains('$') {
            true => "that is a folder in IRAF's notation: give the file itself to --bad-pixels",
            false => {
                "it was sought beside the data and in the current folder; --bad-pixels also takes a file"
            }
        };
        let error = Error::mismatch(format!(
            "the BPM keyword names `{name}`, and there is no such file"
        ));
        let error = error.with_help(help);
        return Err(match data {
            Some(data) => error.in_file(data),
            None => error,
        });
    };
    let mut whole = found.into_os_string();
    whole.push(brackets);
    Input::parse(whole)
}

/// Says that a region selects nothing, and where it and the grid lie.
pub(crate) fn nothing_selected(region: &Region, selection: &Selection, grid: &Grid) -> Notice {
    let mut message = format!(
        "{}: nothing is selected: {}",
        region.name,
        describe_region(region, selection, ["x", "y"])
    );
    if let Some(extent) = grid.extent() {
        message += &format!("; the data covers {}", describe_bounds(extent, ["x", "y"]));
    }
    Notice::warning("nothing-selected", message)
}

/// `names` are those of the two axes.
pub(crate) fn describe_region(region: &Region, selection: &Selection, names: [&str; 2]) -> String {
    let is_empty = match &region.content {
        Content::Masks(masks) => masks.iter().all(Mask::is_empty),
        Content::Drawing(drawing) => drawing.parts.is_empty() && drawing.exclusions.is_empty(),
    };
    let options = &region.options;
    let cause = match (region.drawing(), selection.region_extent()) {
        _ if is_empty && !options.select.is_empty() => "--select leaves nothing of the region",
        (None, _) if is_empty => "the mask has no pixel set",
        (Some(_), _) if is_empty => "the region has no shapes",
        (_, Some(extent)) => {
            return format!("the region covers {}", describe_bounds(extent, names));
        }
        _ if options.invert => "the region holds all the data, and --invert leaves none",
        (None, None) => "no pixel that is set in the mask lies on the data",
        (Some(drawing), None)
            if drawing.exclusions.is_empty()
                && (drawing.figures())
                    .all(|it| matches!(it.frame, Frame::Sky(_) | Frame::Equatorial)) =>
        {
            "the region lies on another part of the sky"
        }
        (Some(_), None) => "the region's shapes and exclusions leave none of the data",
    };
    cause.into()
}

pub(crate) fn describe_bounds(Bounds { min, max }: Bounds, [x, y]: [&str; 2]) -> String {
    // Seven digits hide the margin that bounds have, and the noise of single precision.
    let [left, right, bottom, top] = [min.x, max.x, min.y, max.y].map(|value| {
        let rounded = (value * 1e5).round() / 1e5 + 0.0;
        format!("{rounded:.6e}").parse().unwrap_or(value)
    });
    format!("{x} {left} to {right}, {y} {bottom} to {top}")
}

/// Leaves one of each notice, where several HDUs or operands gave the same.
pub(crate) fn drop_repeats(notices: &mut Vec<Notice>) {
    let mut seen = HashSet::new();
    notices.retain(|notice| seen.insert(notice.message.clone()));
}
