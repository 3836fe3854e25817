//! Chooses the grid through which a drawing is converted, and the way for each figure.

use std::sync::OnceLock;

use crate::coords::{Conversion, Frame, Grid, SkyFrame, System};
use crate::error::{Error, Result};
use crate::geometry::{Affine, Edges, Expr, sweep};
use crate::header::Header;
use crate::notice::Notice;
use crate::placement::{Located, Placer, Remarks, Route, dated, frames_in};
use crate::region::{
    AngleBasis, Drawing, Figure, Length, Outline, RegionOptions, Statement, Unit, Wedges,
};

use super::lattice::{Lattice, Ties, inexact_record};
use super::margin::grown;
use super::plane::plane_for;
use super::rigid;
use super::target::{Converted, TargetFrame};

/// In the pixels of a plane that was made for the drawing, which are at most an arcsecond.
const BLIND_MARGIN: f64 = 1e-4;

/// Where the grid came from.
#[derive(Clone, Copy, PartialEq)]
enum Basis {
    Data,
    /// The drawing's own WCS.
    OwnWcs,
    /// A plane made for the drawing's figures on the sky.
    Chosen,
    Nothing,
}

pub(super) struct Plan {
    placer: Placer,
    basis: Basis,
    frame: Frame,
    target: OnceLock<TargetFrame>,
    /// The frames in use that are known to be on the sky.
    on_sky: Vec<Frame>,
    /// The conversion from each frame in use that is on the sky, if the target is.
    conversions: Vec<(Frame, Conversion)>,
    ties: Ties,
    /// The data's pixel centres, if ties are to be kept on them.
    lattice: Option<Lattice>,
}

/// The frame as a system on the sky, if it is one.
fn system_of(
    frame: Frame,
    options: &RegionOptions,
    grid: Option<&Grid>,
    remarks: &Remarks,
) -> Option<System> {
    let own = |letter| {
        // A plate solution may be in another frame than the TAN beside it.
        let sky = |ignores| grid?.sky_of(letter, ignores).ok();
        sky(options.ignore_distortion)
            .or_else(|| sky(true))?
            .system()
            .ok()
    };
    match frame {
        Frame::Sky(named) => Some(dated(named, options, grid, remarks)),
        Frame::Equatorial => own(None)
            .filter(|own| own.frame.is_equatorial())
            .or(Some(SkyFrame::Icrs.on(None))),
        Frame::World(None) | Frame::Linear => own(None),
        Frame::Unstated | Frame::Physical | Frame::Image | Frame::Detector | Frame::Amplifier => {
            None
        }
        Frame::World(Some(_)) => None,
    }
}

impl Plan {
    pub(super) fn new(
        drawing: &Drawing,
        options: &RegionOptions,
        frame: Frame,
        like: Option<&Grid>,
        ties: Ties,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let own = drawing
            .wcs
            .clone()
            .map(Grid::unbounded_with)
            .filter(Grid::has_sky);
        let remarks = Remarks::default();
        let system = |frame| system_of(frame, options, like.or(own.as_ref()), &remarks);
        let frames = frames_in(drawing);
        let first_on_sky = || frames.iter().find_map(|frame| system(*frame));
        let (basis, grid) = match (like.filter(|like| like.has_pixels()), &own) {
            (Some(like), _) => (Basis::Data, like.clone()),
            (None, Some(own)) => (Basis::OwnWcs, own.clone()),
            (None, None) => match first_on_sky().filter(|_| frame.is_physical()) {
                Some(first) => {
                    let mut wcs =
                        plane_for(drawing, system(Frame::World(None)).unwrap_or(first), system);
                    if let Some(date) = like
                        .and_then(Grid::epoch)
                        .filter(|_| !wcs.contains("MJD-OBS"))
                    {
                        wcs.set("MJD-OBS", date.mjd());
                    }
                    (Basis::Chosen, Grid::unbounded_with(wcs))
                }
                None => (Basis::Nothing, Grid::unbounded()),
            },
        };
        let target = system(frame);
        let conversion = |from: &Frame| {
            Some((
                *from,
                target.and_then(|to| Some(Conversion::between(system(*from)?, to)))?,
            ))
        };
        let on_sky = frames
            .iter()
            .copied()
            .filter(|frame| system(*frame).is_some())
            .collect();
        let conversions = frames.iter().filter_map(conversion).collect();
        let placer = Placer::new(drawing, options, &grid, notices)?;
        placer.remarks.extend(remarks.sorted());
        let is_tried = ties != Ties::Rounded && basis == Basis::Data;
        Ok(Self {
            ties,
            lattice: is_tried
                .then(|| Lattice::new(&grid, frame, options, ties))
                .flatten(),
            placer,
            basis,
            frame,
            target: OnceLock::new(),
            on_sky,
            conversions,
        })
    }

    pub(super) fn notices(&self, drawing: &Drawing) -> Vec<Notice> {
        let leaves_the_sky = matches!(self.target.get(), Some(TargetFrame::Flat(_)))
            && self
                .placer
                .sky_in_use()
                .is_some_and(|data| !data.is_all_on_sky);
        let is_open = |statement: &Statement| {
            statement
                .expr
                .holds(&|figure| figure.outline == Outline::Field)
        };
        if leaves_the_sky && (self.placer.options.invert || drawing.statements().any(is_open)) {
            let message = "some of the data is off the sky, which a region on the sky never selects, but the same region in pixels does";
            self.placer
                .remarks
                .add(Notice::warning("off-sky-selected", message));
        }
        self.placer.remarks.sorted()
    }

    /// The WCS of the converted drawing.
    pub(super) fn wcs(&self, drawing: &Drawing) -> Option<Header> {
        let grid = &self.placer.grid;
        if self.frame != Frame::Physical {
            return None;
        }
        if self.basis == Basis::OwnWcs || !grid.has_sky() || drawing.columns.is_some() {
            return drawing.wcs.clone();
        }
        let wcs = grid
            .sky_of(None, true)
            .ok()?
            .column_wcs(&grid.plane_map(Frame::Physical).ok()?);
        if wcs.is_none() && self.placer.sky_in_use().is_some() {
            let message = "columns cannot state the distortion of the data's WCS, so the shapes are in its physical pixels with no WCS";
            self.placer.remarks.add(Notice::note("no-sky-tie", message));
        }
        wcs
    }

    /// The way back from the data to the target, for the figures that need one.
    fn target(&self) -> Result<&TargetFrame> {
        if let Some(target) = self.target.get() {
            return Ok(target);
        }
        let singular = || {
            Error::invalid(format!(
                "the data's {} coordinates are all the same",
                self.frame
            ))
        };
        let target = TargetFrame::new(self.placer.of_data(self.frame)?).ok_or_else(singular)?;
        Ok(self.target.get_or_init(|| target))
    }

    /// A tree for each of the figure's pieces, or one figure with them all.
    pub(super) fn convert(&self, figure: &Figure) -> Result<Vec<Expr<Figure>>> {
        let is_inclusive = self.placer.options.edges == Edges::Inclusive;
        let is_to_sky = self.frame.is_on_sky()
            || matches!(self.frame, Frame::World(letter) if self.placer.grid.has_sky_of(letter));
        // With no data to try it on, any edge may have pixel centres on it.
        let is_blind = self.ties == Ties::Kept
            && self.basis == Basis::Chosen
            && is_inclusive
            && !figure.outline.is_one_pixel_wide();
        let plain = match self.rigidly(figure)? {
            Some(outline) if !is_to_sky || !outline.has_position() => {
                return self.figures(figure, Converted::Whole(outline));
            }
            Some(outline) => Converted::Whole(outline),
            None => self.through_grid(figure, if is_blind { BLIND_MARGIN } else { 0.0 })?,
        };
        let plain = self.figures(figure, plain)?;
        let tried = |lattice| Some((lattice, self.placer.place(figure).ok()?));
        let Some((lattice, expected)) = self.lattice.as_ref().and_then(tried) else {
            return Ok(plain);
        };
        // Other programs round otherwise, and some leave edges out.
        let is_wary = is_inclusive && is_to_sky && figure.frame != self.frame;
        let (pieces, differs) = lattice.best(&expected, plain, is_wary, |margin| {
            self.figures(figure, self.through_grid(figure, margin).ok()?)
                .ok()
        });
        if differs && self.ties == Ties::Recorded {
            self.placer.remarks.add(inexact_record());
        }
        Ok(pieces)
    }

    fn figures(&self, source: &Figure, converted: Converted) -> Result<Vec<Expr<Figure>>> {
        let leaf = |outline: Outline| {
            let is_solid = matches!(outline, Outline::Solid(_));
            let frame = if is_solid { source.frame } else { self.frame };
            let (outline, wcs) = match matches!(frame, Frame::Sky(_)) {
                true => (
                    rigid::without_diamond(outline, self.placer.options.edges),
                    source.wcs.filter(|_| !self.has_wcs_of(source)),
                ),
                false => (outline, None),
            };
            let is_solar = matches!(frame, Frame::World(letter)
                if self.placer.grid.sky_of(letter, true).is_ok_and(|sky| sky.is_solar()));
            Expr::Leaf(Figure {
                wcs,
                is_in_arcseconds: is_solar || (source.is_in_arcseconds && frame == source.frame),
                ..Figure::new(outline, frame, source.origin)
            })
        };
        let piece = |piece: &Expr<Outline>| piece.expand(&mut |outline| Ok(leaf(outline.clone())));
        match converted {
            Converted::Whole(outline) => Ok(vec![leaf(outline)]),
            Converted::Pieces(pieces) => pieces.iter().map(piece).collect(),
        }
    }

    /// Whether the figure names an alternate WCS, and the grid has it.
    fn has_wcs_of(&self, figure: &Figure) -> bool {
        figure.wcs.is_some() && self.placer.grid.has_sky_of(figure.wcs)
    }

    /// The figure in the target frame, if that needs no more than a shift or a turn.
    fn rigidly(&self, figure: &Figure) -> Result<Option<Outline>> {
        let outline = &figure.outline;
        if !figure.outline.has_position() {
            return Ok(Some(outline.clone()));
        }
        if let Some((_, conversion)) = self
            .conversions
            .iter()
            .find(|(frame, _)| *frame == figure.frame)
        {
            let is_rotated_by_pixels = figure.angles == AngleBasis::Pixels && outline.is_oriented();
            if outline.sizes().any(Length::is_in_pixels)
                || self.has_wcs_of(figure)
                || (is_rotated_by_pixels && self.basis == Basis::Data)
            {
                return self.check_basis(figure).map(|()| None);
            }
            self.note_pixel_angles(figure);
            if self.ties == Ties::Kept && self.basis != Basis::Data && !conversion.is_identity() {
                let message = "a change of frame rounds the numbers, so a pixel that lies exactly on an edge may change sides; --like names the image, and keeps such pixels";
                self.placer
                    .remarks
                    .add(Notice::note("edges-untried", message));
            }
            return rigid::converted(outline, conversion).map(Some);
        }
        let is_same = figure.frame.stated() == self.frame.stated();
        let is_own_unit = |unit| {
            unit == Unit::Bare
                || (unit == Unit::PhysicalPixels && figure.frame.is_physical())
                || (unit == Unit::ImagePixels && figure.frame == Frame::Image)
        };
        let is_bare = outline.sizes().all(|size| is_own_unit(size.unit));
        if is_same
            && is_bare
            && !(figure.frame.is_physical() && self.placer.is_reprojected())
            && self.basis != Basis::Chosen
        {
            return Ok(Some(rigid::shifted(outline, &Affine::IDENTITY)));
        }
        self.check_basis(figure)?;
        let (Route::Flat(from), TargetFrame::Flat(back)) =
            (&*self.placer.of_figure(figure)?, self.target()?)
        else {
            return Ok(None);
        };
        let map = from.then(back);
        let is_plain = is_bare && !figure.is_in_arcseconds;
        Ok((is_plain && rigid::is_upright(&map)).then(|| rigid::shifted(outline, &map)))
    }

    fn note_pixel_angles(&self, figure: &Figure) {
        if figure.angles == AngleBasis::Pixels && figure.outline.is_oriented() {
            let message = "angles that are measured from the pixel axes were taken for an image with north up and east to the left; --like names the image";
            self.placer
                .remarks
                .add(Notice::note("north-up-assumed", message));
        }
    }

    fn warn_of_panda(&self, figure: &Figure) {
        if figure.angles == AngleBasis::Frame
            && let Some(rings) = figure.outline.as_rings()
            && let Wedges::Panda { from, to, .. } = rings.wedges
            && (sweep(from, to) < 360.0 || rings.only.is_some())
        {
            let message = "the wedges of a panda on the sky depend on how the pixels lie, and were fixed for an image \
                           with north up and east to the left; --like names the image";
            self.placer
                .remarks
                .add(Notice::warning("wedges-fixed", message));
        }
    }

    /// Refuses, or remarks on, a change that only the data could decide.
    fn check_basis(&self, figure: &Figure) -> Result<()> {
        let is_pixels = |frame: Frame| frame.is_physical() || frame == Frame::Image;
        let mut sizes = figure.outline.sizes();
        let is_known = match self.basis {
            Basis::Data => return Ok(()),
            Basis::OwnWcs => [figure.frame, self.frame]
                .into_iter()
                .all(|frame| is_pixels(frame) || frame.is_on_sky()),
            Basis::Chosen => {
                self.note_pixel_angles(figure);
                self.warn_of_panda(figure);
                self.on_sky.contains(&figure.frame) && !sizes.any(Length::is_in_pixels)
            }
            Basis::Nothing => {
                is_pixels(figure.frame)
                    && is_pixels(self.frame)
                    && sizes.all(|size| size.degrees().is_none())
            }
        };
        if !is_known {
            let cause = format!(
                "only the data can say where this {} shape is in {} coordinates",
                figure.frame, self.frame
            );
            return Err(
                Error::unsupported(cause).with_help("name an image or an event list with --like")
            );
        }
        if figure.frame == Frame::Image || self.frame == Frame::Image {
            let message = "image and physical coordinates were taken to be the same, which is right only for an image that is neither binned nor cut; --like names the image";
            self.placer
                .remarks
                .add(Notice::warning("image-as-physical", message));
        }
        Ok(())
    }

    /// The figure in the target frame, by way of the grid, and grown by `margin` pixels.
    fn through_grid(&self, figure: &Figure, margin: f64) -> Result<Converted> {
        let mut located = self.placer.locate(figure)?;
        if margin != 0.0 {
            located = grown(located, margin);
        }
        let is_out_of_sight = match &located {
            Located::Nowhere => true,
            Located::Curved(data, plane, form) => {
                self.basis == Basis::Data && !data.may_show(&plane.cap_of(form))
            }
            Located::Placed(_) | Located::Flat(..) | Located::Wide(..) => false,
        };
        match self.target()?.convert(located, self.placer.grid.extent()) {
            Some(converted) => Ok(converted),
            None if is_out_of_sight => {
                let message = "shapes that lie too far from the data to be said in its coordinates were left out";
                self.placer
                    .remarks
                    .add(Notice::warning("shapes-left-out", message));
                Ok(Converted::Pieces(vec![Expr::NOTHING; figure.piece_count()]))
            }
            None => {
                let cause = format!(
                    "this shape crosses a seam or an edge of what the data's WCS covers, so {} coordinates cannot say it",
                    self.frame
                );
                Err(Error::unsupported(cause)
                    .with_help("keep it in its own frame, or make a mask of it"))
            }
        }
    }
}
