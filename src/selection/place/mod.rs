//! Turns figures into shapes on one grid.

mod flat;

use std::sync::{Mutex, OnceLock};

use crate::coords::{Frame, Grid};
use crate::error::{Error, Result};
use crate::geometry::{Affine, Edges, Expr, Point, Shape};
use crate::notice::Notice;
use crate::region::{Drawing, Figure, Length, Outline, RegionOptions, Rim, Unit};

/// Places the figures of one drawing on one grid, from any number of threads.
pub(crate) struct Placer {
    grid: Grid,
    options: RegionOptions,
    maps: Vec<(Frame, Affine)>,
    notices: Mutex<Vec<Notice>>,
}

impl Placer {
    pub(crate) fn new(
        _drawing: &Drawing,
        options: &RegionOptions,
        grid: &Grid,
        _notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let frames = [Frame::Unstated, Frame::Physical, Frame::Image];
        let maps = frames
            .into_iter()
            .filter_map(|frame| Some((frame, grid.plane_map(frame).ok()?)))
            .collect();
        Ok(Self {
            grid: grid.clone(),
            options: options.clone(),
            maps,
            notices: Mutex::default(),
        })
    }

    fn map(&self, frame: Frame) -> Result<Affine> {
        match self.maps.iter().find(|(known, _)| *known == frame) {
            Some((_, map)) => Ok(*map),
            None => self.grid.plane_map(frame),
        }
    }

    /// Appends one tree for each of the figure's pieces.
    pub(crate) fn pieces(&self, figure: &Figure, pieces: &mut Vec<Expr<Shape>>) -> Result<()> {
        let edges = self.options.edges;
        if figure.outline == Outline::Field {
            pieces.push(Expr::EVERYTHING);
            return Ok(());
        }
        let map = self.map(figure.frame)?;
        let size = |length: Length| {
            let unit = match length.unit {
                Unit::Bare => return Ok(length.value),
                Unit::PhysicalPixels => self.map(Frame::Physical)?,
                Unit::ImagePixels => self.map(Frame::Image)?,
                _ => return Err(Error::unsupported("sky coordinates are not available")),
            };
            Ok(length.value * (unit.determinant() / map.determinant()).abs().sqrt())
        };
        let inside = |centre: Point, rim: &Rim, edges: Edges| {
            let unit = flat::rim_map(rim, [size(rim.sizes[0])?, size(rim.sizes[1])?]);
            Result::Ok(flat::unit_shape(
                rim.kind,
                &unit.then(&Affine::translation(centre)).then(&map),
                edges,
            ))
        };
        let piece = match &figure.outline {
            Outline::Point(at) => Shape::pixel(map.apply(*at)),
            Outline::Line(ends) => Shape::line(ends.map(|end| map.apply(end)), edges),
            Outline::Polygon(vertices) => {
                Shape::polygon(vertices.iter().map(|at| map.apply(*at)).collect(), edges)
            }
            Outline::Rectangle { corners, angle } => {
                Shape::parallelogram(&flat::rectangle_map(*corners, *angle).then(&map), edges)
            }
            Outline::Filled { centre, rim } => inside(*centre, rim, edges)?,
            Outline::Rings(rings) => {
                let apex = Affine::translation(rings.centre).then(&map);
                for piece in rings.pieces() {
                    let wedge = |angles| Shape::sector(&apex, angles, edges);
                    pieces.push(flat::ring_piece(
                        rings,
                        piece,
                        edges,
                        |rim, edges| inside(rings.centre, rim, edges),
                        wedge,
                    )?);
                }
                return Ok(());
            }
            _ => return Err(Error::unsupported("solids are not available")),
        };
        pieces.push(piece);
        Ok(())
    }

    /// The points that are on the sky, if the drawing is on the sky and some are not.
    pub(crate) fn domain(&self) -> Option<Expr<Shape>> {
        None
    }

    /// Whether the shapes expect positions that have been through [`Grid::wrap`].
    pub(crate) fn wraps(&self) -> bool {
        false
    }

    /// What there is to say about the figures that were placed.
    pub(crate) fn notices(&self) -> Vec<Notice> {
        std::mem::take(&mut self.notices.lock().expect("no placing panics"))
    }
}
