//! From a region to the HDU of a REGION table.

use super::data::{self, Rows, Widths};
use super::effort::{affordable_rows, with_whole_rings};
use super::layout::stated_columns;
use super::rows::in_table_shapes;
use super::{list, sphere};
use crate::coords::{self, Frame, Grid, SkyFrame};
use crate::error::{Error, Result};
use crate::geometry::Edges;
use crate::header::Header;
use crate::notice::Notice;
use crate::region::{Drawing, Figure, Outline, Region, RegionOptions};
use crate::transform::{MOST_PIECES, Ties, components, flatten, inexact_record, to_frame};

/// Up to this many shapes are tried on the pixels as they are recorded.
const MOST_TRIED: usize = 256;

/// The table that records, in a filtered file, the region as it was applied to `grid`.
/// Where no table of a reasonable size can hold it, the error is Unsupported or Limit.
/// `inexact` gets a note if the table may differ from the region at an edge.
pub(crate) fn write(
    region: &Region,
    grid: &Grid,
    name: &str,
    version: i64,
    inexact: &mut Option<Notice>,
) -> Result<(Header, Vec<u8>)> {
    let drawing = region
        .drawing()
        .ok_or_else(|| Error::unsupported("the region is a mask"))?;
    let drawing = &*with_whole_rings(drawing, region.options.invert)?;
    let is_tried = grid.has_pixels() && drawing.figures().nth(MOST_TRIED).is_none();
    let target = Target {
        options: &region.options,
        like: Some(grid),
        sphere: sphere::frame_for(drawing, grid),
        ties: if is_tried {
            Ties::Recorded
        } else {
            Ties::Rounded
        },
    };
    // Placing the region has said all there is to say of its frames.
    let notices = &mut Vec::new();
    let lower = |some: &Drawing| {
        let notices = &mut Vec::new();
        target.in_table_shapes(target.in_frame(some, notices)?, notices)
    };
    // Without the data's plane or its sky, a plane is chosen for all the figures together.
    let listed = match grid.has_pixels() || target.sphere.is_some() {
        true => list::rows(drawing, region.options.invert, &lower)?,
        false => None,
    };
    let (mut header, data) = match listed {
        Some((rows, coordinates)) => target.extension(rows, &coordinates, notices)?,
        None => {
            let framed = target.in_frame(drawing, notices)?;
            let most_rows = affordable_rows(&framed, region.options.invert);
            target.build(framed, most_rows, notices)?
        }
    };
    // Only a tangent plane takes a shape on the sky to one that a table has.
    let sky = grid.sky_of(None, region.options.ignore_distortion);
    let bends = grid.has_pixels() && sky.is_ok_and(|sky| sky.gnomonic().is_none());
    let is_untried = |it: &Figure| !is_tried || it.piece_count() > MOST_PIECES;
    let may_differ = bends
        && drawing
            .figures()
            .any(|it| it.frame.is_on_sky() && is_untried(it));
    let differs = notices.contains(&inexact_record());
    *inexact = (differs || may_differ).then(inexact_record);
    header.set("EXTNAME", name);
    header.set("HDUNAME", name);
    header.set("EXTVER", version);
    if region.options.edges != Edges::Inclusive {
        header
            .add_history("The shapes were applied with another edge rule than the inclusive one.");
    }
    Ok((header, data))
}

/// A table's encoder brings the figures to its one frame itself.
pub(crate) fn frame(_: &Drawing, asked: Option<Frame>, _: bool) -> Result<Option<Frame>> {
    if asked.is_none_or(|frame| frame == Frame::Physical) {
        return Ok(None);
    }
    let cause = "a table is always in physical coordinates, placed on the sky by its column WCS";
    Err(Error::usage(cause).with_help("leave out --frame, or write text"))
}

/// The table for a file of its own.
pub(crate) fn encode(
    drawing: &Drawing,
    options: &RegionOptions,
    like: Option<&Grid>,
    notices: &mut Vec<Notice>,
) -> Result<(Header, Vec<u8>)> {
    let target = Target {
        options,
        like,
        sphere: None,
        ties: Ties::Kept,
    };
    let physical = target.in_frame(drawing, notices)?;
    target.build(physical, crate::region::MAX_SHAPES, notices)
}

/// The coordinates that a table is written in.
struct Target<'a> {
    options: &'a RegionOptions,
    like: Option<&'a Grid>,
    /// The frame of its longitudes and latitudes, unless it is in physical pixels.
    sphere: Option<SkyFrame>,
    ties: Ties,
}

impl Target<'_> {
    fn in_frame(&self, drawing: &Drawing, notices: &mut Vec<Notice>) -> Result<Drawing> {
        let frame = self.sphere.map_or(Frame::Physical, Frame::Sky);
        let flat = flatten(drawing, self.like, notices)?;
        to_frame(&flat, self.options, frame, self.like, self.ties, notices)
    }

    fn in_table_shapes(&self, framed: Drawing, notices: &mut Vec<Notice>) -> Result<Drawing> {
        let to_pixels = (self.like).and_then(|grid| grid.plane_map(Frame::Physical).ok());
        let mut drawing = in_table_shapes(&framed, to_pixels, notices)?;
        let with_pixels = self.like.filter(|grid| grid.has_pixels());
        if let Some(names) = with_pixels.and_then(Grid::physical_names) {
            drawing.columns = stated_columns(names)?;
        }
        Ok(drawing)
    }

    fn build(
        &self,
        framed: Drawing,
        most_rows: usize,
        notices: &mut Vec<Notice>,
    ) -> Result<(Header, Vec<u8>)> {
        let drawing = self.in_table_shapes(framed, notices)?;
        let tile = self.like.and_then(Grid::tile).unwrap_or(1);
        let mut rows = Rows::default();
        for component in components(&drawing, self.options.invert, tile, most_rows)? {
            if component.literals.is_empty() {
                rows.push(&Outline::Field, false, true);
            }
            for (index, literal) in component.literals.iter().enumerate() {
                rows.push(&literal.figure.outline, literal.negated, index == 0);
            }
        }
        self.extension(vec![rows], &drawing, notices)
    }

    /// `drawing` gives the columns and the WCS.
    fn extension(
        &self,
        rows: Vec<Rows>,
        drawing: &Drawing,
        notices: &mut Vec<Notice>,
    ) -> Result<(Header, Vec<u8>)> {
        let (widths, count) = (data::widths(&rows), rows.iter().map(Rows::len).sum());
        if widths.has_heap {
            let message = "the polygons are written as variable-length arrays, since padding every row to the longest would \
                           make the table huge; CFITSIO reads only their first vertex";
            notices.push(Notice::warning("variable-length-polygons", message));
        }
        let data = data::bytes(rows, &widths)?;
        let heap_bytes = data.len() - count * widths.row_bytes();
        let (names, units) = match (self.sphere, &drawing.columns) {
            (Some(frame), _) => (sphere::columns(frame), "deg"),
            (None, Some([x, y])) => ([&**x, y], ""),
            (None, None) => (["X", "Y"], "pixel"),
        };
        let mut header = header(names, units, &widths, [count, heap_bytes]);
        if let Some(frame) = self.sphere {
            sphere::state_frame(&mut header, frame);
        } else if let Some(wcs) = &drawing.wcs {
            coords::set_column_wcs(&mut header, wcs, [2, 3]);
        }
        Ok((header, data))
    }
}

fn header(
    [x, y]: [&str; 2],
    unit: &str,
    widths: &Widths,
    [rows, heap_bytes]: [usize; 2],
) -> Header {
    let [fixed, radii, angles] =
        [widths.points, widths.radii, widths.angles].map(|it| format!("{it}D"));
    let points = match widths.has_heap {
        true => format!("1PD({})", widths.points),
        false => fixed,
    };
    let columns = [
        ("SHAPE", "16A", ""),
        (x, &points, unit),
        (y, &points, unit),
        ("R", &radii, unit),
        ("ROTANG", &angles, "deg"),
        ("COMPONENT", "1J", ""),
    ];
    let mut header = Header::default();
    header.set("XTENSION", "BINTABLE");
    let sizes = [
        ("BITPIX", 8),
        ("NAXIS", 2),
        ("NAXIS1", widths.row_bytes()),
        ("NAXIS2", rows),
        ("PCOUNT", heap_bytes),
        ("GCOUNT", 1),
        ("TFIELDS", columns.len()),
    ];
    sizes
        .into_iter()
        .for_each(|(keyword, value)| header.set(keyword, value));
    for (number, (name, form, unit)) in (1..).zip(columns) {
        header.set(&format!("TTYPE{number}"), name);
        header.set(&format!("TFORM{number}"), form);
        if !unit.is_empty() {
            header.set(&format!("TUNIT{number}"), unit);
        }
    }
    header.set("EXTNAME", "REGION");
    header.set("EXTVER", 1);
    header.set("EXTLEVEL", 1);
    let described = [
        ("HDUNAME", "REGION"),
        ("ORIGIN", "fitsift"),
        ("CREATOR", concat!("fitsift ", env!("CARGO_PKG_VERSION"))),
        ("CONTENT", "REGION"),
        (
            "HDUDOC",
            "ASC-FITS-REGION-1.0: McDowell, Rots: FITS REGION Binary Table Design",
        ),
        ("HDUVERS", "1.0.0"),
        ("HDUCLASS", "ASC"),
        ("HDUCLAS1", "REGION"),
        ("HDUCLAS2", "STANDARD"),
        ("DATE", &crate::header::timestamp()),
        ("MTYPE1", "pos"),
        ("MFORM1", &format!("{x},{y}")),
    ];
    described
        .into_iter()
        .for_each(|(keyword, value)| header.set(keyword, value));
    header
}
