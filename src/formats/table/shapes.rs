//! What the cells of one row mean for each shape name.

use super::layout::{Layout, Writer};
use crate::coords::Frame;
use crate::error::{Error, Result, closest};
use crate::fits::Column;
use crate::geometry::{FAR_OFF, Point};
use crate::region::{Length, Outline, Rim, RimKind, Wedges};

/// The characters of a SHAPE cell that count.
const SIGNIFICANT: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Name {
    Point,
    Circle,
    Ellipse,
    Annulus,
    Elliptannulus,
    Box,
    Rotbox,
    Rectangle,
    Rotrectangle,
    Polygon,
    Pie,
    Sector,
    Diamond,
    Rotdiamond,
    Field,
}

const NAMES: [(&str, Name); 19] = [
    ("point", Name::Point),
    ("circle", Name::Circle),
    ("ellipse", Name::Ellipse),
    ("annulus", Name::Annulus),
    ("elliptannulus", Name::Elliptannulus),
    ("box", Name::Box),
    ("rotbox", Name::Rotbox),
    ("rectangle", Name::Rectangle),
    ("rotrectangle", Name::Rotrectangle),
    ("polygon", Name::Polygon),
    ("pie", Name::Pie),
    ("sector", Name::Sector),
    ("diamond", Name::Diamond),
    ("rhombus", Name::Diamond),
    ("rotdiamond", Name::Rotdiamond),
    ("rotrhombus", Name::Rotdiamond),
    ("field", Name::Field),
    // astropy leaves its own names on negated rows.
    ("circleannulus", Name::Annulus),
    ("ellipseannulus", Name::Elliptannulus),
];

/// The shape that a SHAPE cell names, and whether it is negated.
pub(super) fn parse_name(cell: &str) -> Result<(Name, bool)> {
    let end = cell
        .char_indices()
        .nth(SIGNIFICANT)
        .map_or(cell.len(), |(at, _)| at);
    let word = cell[..end].strip_prefix('!').unwrap_or(&cell[..end]).trim();
    if let Some((_, name)) = NAMES
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(word))
    {
        return Ok((*name, cell.starts_with('!')));
    }
    if cell.is_empty() {
        return Ok((Name::Point, false));
    }
    let help = match closest(word, NAMES.map(|(known, _)| known)) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!(
            "the shapes are {}",
            NAMES.map(|(known, _)| known)[..17].join(", ")
        ),
    };
    Err(Error::invalid(format!("unknown shape `{cell}`")).with_help(help))
}

/// A way of reading a row that the user should hear of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Guess {
    ZerosArePadding,
    ZeroIsAVertex,
    NoAngleColumn,
    AnglesInRadii,
}

impl Guess {
    pub(super) fn explain(self) -> &'static str {
        match self {
            Self::ZerosArePadding => {
                "the polygon is not closed, and the zeros after it were taken as padding, not as a vertex at (0, 0)"
            }
            Self::ZeroIsAVertex => {
                "the polygon is not closed and ends at (0, 0), which was taken as a vertex, not as padding"
            }
            Self::NoAngleColumn => {
                "there is no ROTANG column, so the ellipse was taken to lie along X"
            }
            Self::AnglesInRadii => {
                "the sector has no angles in ROTANG, so they were taken from R, where CFITSIO reads them"
            }
        }
    }
}

/// The numbers in one row. A column that is missing leaves its vector empty.
#[derive(Debug, Default)]
pub(super) struct Cells {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub radii: Vec<f64>,
    pub angles: Vec<f64>,
}

pub(super) struct RowReader<'a> {
    pub layout: &'a Layout<'a>,
    pub cells: &'a Cells,
    pub name: Name,
    pub negated: bool,
    pub guess: Option<Guess>,
}

impl RowReader<'_> {
    pub(super) fn outline(&mut self) -> Result<Outline> {
        let is_astropy = self.layout.writer != Writer::Standard;
        Ok(match self.name {
            Name::Field => Outline::Field,
            Name::Point => Outline::Point(self.points::<1>()?[0]),
            Name::Circle => self.filled(Rim::circle(self.sizes::<1>()?[0]))?,
            Name::Ellipse => {
                let scale = if is_astropy && self.negated { 0.5 } else { 1.0 };
                let angle = self.ellipse_angle()?;
                self.filled(rim(
                    RimKind::Ellipse,
                    self.sizes()?.map(|size| scaled(size, scale)),
                    angle,
                ))?
            }
            Name::Rectangle if is_astropy && self.negated => {
                self.straight(RimKind::Box, self.angles::<1>()?[0])?
            }
            Name::Box => self.straight(RimKind::Box, self.optional_angle())?,
            Name::Diamond => self.straight(RimKind::Diamond, self.optional_angle())?,
            Name::Rotbox => self.straight(RimKind::Box, self.angles::<1>()?[0])?,
            Name::Rotdiamond => self.straight(RimKind::Diamond, self.angles::<1>()?[0])?,
            Name::Rectangle => Outline::Rectangle {
                corners: self.points()?,
                angle: 0.0,
            },
            Name::Rotrectangle => self.rotated_rectangle()?,
            Name::Annulus => self.rings(self.circles()?, Wedges::Uncut)?,
            Name::Elliptannulus => self.rings(self.ellipses(is_astropy)?, Wedges::Uncut)?,
            Name::Pie | Name::Sector => self.wedge()?,
            Name::Polygon => Outline::Polygon(self.vertices(is_astropy)?),
        })
    }

    /// The first `N` values of a column, all finite.
    fn needed<const N: usize>(
        &self,
        values: &[f64],
        column: Option<&Column>,
        name: &str,
    ) -> Result<[f64; N]> {
        let shape = || format!("{:?}", self.name).to_lowercase();
        let cause = match values.first_chunk::<N>() {
            Some(first) if first.iter().all(|value| value.is_finite()) => return Ok(*first),
            _ if column.is_none() => format!(
                "the {} needs the column {name}, which the table lacks",
                shape()
            ),
            Some(first) => format!(
                "the {} needs finite numbers in {name}, which holds {first:?}",
                shape()
            ),
            None => format!(
                "the {} needs {N} values in {name}, which holds {}",
                shape(),
                values.len()
            ),
        };
        Err(Error::invalid(cause))
    }

    fn points<const N: usize>(&self) -> Result<[Point; N]> {
        let Layout { x, y, .. } = self.layout;
        let xs = self.needed::<N>(&self.cells.x, Some(x), &x.name)?;
        let ys = self.needed::<N>(&self.cells.y, Some(y), &y.name)?;
        Ok(std::array::from_fn(|index| {
            self.position(xs[index], ys[index])
        }))
    }

    fn position(&self, x: f64, y: f64) -> Point {
        match self.layout.writer {
            Writer::Gammapy => Point::new(x + 1.0, y + 1.0),
            _ => Point::new(x, y),
        }
    }

    fn sizes<const N: usize>(&self) -> Result<[Length; N]> {
        let sizes = self.needed::<N>(&self.cells.radii, self.layout.radius, "R")?;
        if let Some(negative) = sizes.iter().find(|size| **size < 0.0) {
            return Err(Error::invalid(format!(
                "a size cannot be negative, but R holds {negative}"
            )));
        }
        Ok(sizes.map(|value| Length {
            value,
            unit: self.layout.radius_unit,
        }))
    }

    fn angles<const N: usize>(&self) -> Result<[f64; N]> {
        self.needed(&self.cells.angles, self.layout.angle, "ROTANG")
    }

    /// HEASoft writes a rotated box as a BOX with an angle.
    fn optional_angle(&self) -> f64 {
        self.angles().map_or(0.0, |[angle]| angle)
    }

    fn ellipse_angle(&mut self) -> Result<f64> {
        if self.layout.angle.is_none() {
            self.guess = Some(Guess::NoAngleColumn);
            return Ok(0.0);
        }
        self.angles().map(|[angle]| angle)
    }

    fn filled(&self, rim: Rim) -> Result<Outline> {
        let [centre] = self.points()?;
        Ok(Outline::Filled { centre, rim })
    }

    fn straight(&self, kind: RimKind, angle: f64) -> Result<Outline> {
        self.filled(rim(kind, self.sizes()?, angle))
    }

    fn rotated_rectangle(&self) -> Result<Outline> {
        let ([first, second], [angle]) = (self.points()?, self.angles()?);
        let mut diagonal = second - first;
        if angle == 0.0 && self.layout.frame == Frame::Unstated && diagonal.length() > FAR_OFF {
            let corners = [first, second];
            return Ok(Outline::Rectangle { corners, angle });
        }
        let mut across = 1.0;
        if self.layout.frame != Frame::Unstated {
            diagonal.x = (diagonal.x + 180.0).rem_euclid(360.0) - 180.0;
            across = Point::direction(first.y + diagonal.y / 2.0).x;
        }
        if !diagonal.is_finite() {
            return Err(Error::invalid(
                "the rectangle's size is too large for a number",
            ));
        }
        let sizes = [diagonal.x * across, diagonal.y].map(|size| Length::bare(size.abs()));
        Ok(Outline::Filled {
            centre: first + diagonal * 0.5,
            rim: rim(RimKind::Box, sizes, angle),
        })
    }

    fn circles(&self) -> Result<Vec<Rim>> {
        let [inner, outer] = self.sizes()?;
        if inner.value > outer.value {
            let (inner, outer) = (inner.value, outer.value);
            return Err(Error::invalid(format!(
                "the inner radius {inner} is larger than the outer radius {outer}"
            )));
        }
        Ok(vec![Rim::circle(inner), Rim::circle(outer)])
    }

    fn ellipses(&self, is_astropy: bool) -> Result<Vec<Rim>> {
        let [a, b, c, d] = self.sizes()?;
        let (sizes, angles) = match is_astropy {
            true => (
                [[a, c], [b, d]].map(|axes| axes.map(|axis| scaled(axis, 0.5))),
                [self.angles::<1>()?[0]; 2],
            ),
            false => ([[a, b], [c, d]], self.angles()?),
        };
        Ok(sizes
            .into_iter()
            .zip(angles)
            .map(|(sizes, angle)| rim(RimKind::Ellipse, sizes, angle))
            .collect())
    }

    fn rings(&self, rims: Vec<Rim>, wedges: Wedges) -> Result<Outline> {
        let [centre] = self.points()?;
        Ok(Outline::rings(centre, rims, wedges))
    }

    fn wedge(&mut self) -> Result<Outline> {
        let in_radii = self
            .needed::<2>(&self.cells.radii, self.layout.radius, "R")
            .ok()
            .filter(|radii| *radii != [0.0; 2]);
        let angles = match in_radii {
            Some(angles) if self.name == Name::Sector && self.angles::<2>().is_err() => {
                self.guess = Some(Guess::AnglesInRadii);
                angles
            }
            _ => self.angles()?,
        };
        // CIAO's pie has radii; a table made for CFITSIO repeats the angles there.
        let has_radii = self.name == Name::Pie && in_radii.is_some_and(|radii| radii != angles);
        let rims = if has_radii {
            self.circles()?
        } else {
            Vec::new()
        };
        self.rings(rims, Wedges::Pie(angles.into()))
    }

    fn vertices(&mut self, is_astropy: bool) -> Result<Vec<Point>> {
        let Cells { x, y, .. } = self.cells;
        let [first] = self.points()?;
        let given = x
            .iter()
            .zip(y)
            .take_while(|(x, y)| !x.is_nan() && !y.is_nan());
        let mut vertices: Vec<Point> = given.map(|(x, y)| self.position(*x, *y)).collect();
        let zeros = vertices
            .iter()
            .rev()
            .take_while(|vertex| **vertex == self.position(0.0, 0.0))
            .count();
        match (
            vertices.iter().skip(1).position(|vertex| *vertex == first),
            zeros,
        ) {
            (Some(repeat), _) if !is_astropy => vertices.truncate(repeat + 1),
            _ if x.len() != y.len() && x.len().min(y.len()) == vertices.len() => {
                let cause = format!(
                    "the polygon has {} values of X but {} of Y",
                    x.len(),
                    y.len()
                );
                return Err(Error::invalid(cause));
            }
            _ if zeros == 0 || vertices.len() < x.len() || self.layout.x.is_variable => {}
            _ if is_astropy => vertices.truncate(vertices.len() - zeros),
            (_, 1) => self.guess = Some(Guess::ZeroIsAVertex),
            _ => {
                self.guess = Some(Guess::ZerosArePadding);
                vertices.truncate(vertices.len() - zeros);
            }
        }
        if !vertices.iter().all(|vertex| vertex.is_finite()) {
            return Err(Error::invalid("the polygon has an infinite vertex"));
        }
        if vertices.len() < 3 {
            return Err(Error::invalid(format!(
                "a polygon needs at least 3 vertices, and this has {}",
                vertices.len()
            )));
        }
        vertices.shrink_to_fit();
        Ok(vertices)
    }
}

fn rim(kind: RimKind, sizes: [Length; 2], angle: f64) -> Rim {
    Rim { kind, sizes, angle }
}

fn scaled(length: Length, factor: f64) -> Length {
    Length {
        value: length.value * factor,
        ..length
    }
}
