//! The kinds of shape, and all that can be said of one without knowing its frame.

use std::slice::from_ref;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::geometry::{FAR_OFF, Point, Solid, TOLERANCE, sweep};

use super::moc::Moc;
use super::planes::PlaneLimit;

/// The unit of a [`Length`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// No unit was written: that of the figure's frame, which on the sky is degrees.
    Bare,
    Degrees,
    Arcminutes,
    Arcseconds,
    Radians,
    PhysicalPixels,
    ImagePixels,
}

/// A finite size that is not negative. It keeps its unit so that it is written back unchanged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Length {
    pub value: f64,
    pub unit: Unit,
}

impl Length {
    pub(crate) const fn bare(value: f64) -> Self {
        Self {
            value,
            unit: Unit::Bare,
        }
    }

    pub(crate) fn is_in_pixels(self) -> bool {
        matches!(self.unit, Unit::PhysicalPixels | Unit::ImagePixels)
    }

    /// The length in degrees, if its unit is an angle.
    pub(crate) fn degrees(self) -> Option<f64> {
        match self.unit {
            Unit::Degrees => Some(self.value),
            Unit::Arcminutes => Some(self.value / 60.0),
            Unit::Arcseconds => Some(self.value / 3600.0),
            Unit::Radians => Some(self.value.to_degrees()),
            Unit::Bare | Unit::PhysicalPixels | Unit::ImagePixels => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RimKind {
    /// Both sizes are the radius.
    Circle,
    /// The sizes are semi-axes.
    Ellipse,
    /// The sizes are full widths.
    Box,
    /// The sizes are full widths, from vertex to vertex.
    Diamond,
}

/// A closed curve about a centre. Its first size lies along `angle`, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rim {
    pub kind: RimKind,
    pub sizes: [Length; 2],
    pub angle: f64,
}

impl Rim {
    /// A box with sizes in the frame's own unit.
    pub(crate) fn bare_box(sizes: [f64; 2], angle: f64) -> Self {
        let (kind, sizes) = (RimKind::Box, sizes.map(|size| Length::bare(size.abs())));
        Self { kind, sizes, angle }
    }

    pub(crate) fn circle(radius: Length) -> Self {
        Self {
            kind: RimKind::Circle,
            sizes: [radius; 2],
            angle: 0.0,
        }
    }
}

/// The cuts that divide rings into wedges.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Wedges {
    Uncut,
    /// A pie: a wedge from each of two or more angles counter-clockwise to the next.
    Pie(Vec<f64>),
    /// A panda: `count` equal wedges from `from` to `to`, measured from the rims' own angle.
    /// On the sky they follow DS9, which sweeps them counter-clockwise in pixels.
    Panda {
        from: f64,
        to: f64,
        count: u32,
    },
}

/// Annuli, pies and pandas: concentric rings, cut into wedges. Each piece has a number of its own.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rings {
    pub centre: Point,
    /// From the inside out, with a ring between each two. A pie without end has none.
    pub rims: Vec<Rim>,
    pub wedges: Wedges,
    /// The one piece that `--select number=` left, counted from 0.
    pub only: Option<usize>,
}

/// One ring of one wedge, each counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub ring: usize,
    pub wedge: usize,
}

impl Rings {
    pub(crate) fn wedge_count(&self) -> usize {
        match &self.wedges {
            Wedges::Uncut => 1,
            Wedges::Pie(angles) => angles.len().saturating_sub(1),
            Wedges::Panda { count, .. } => *count as usize,
        }
    }

    /// The pieces in the order of their numbers, in which the radius varies fastest.
    pub(crate) fn pieces(&self) -> impl ExactSizeIterator<Item = Piece> + use<> {
        let rings = self.rims.len().saturating_sub(1).max(1);
        let indices = match self.only {
            Some(only) => only..only + 1,
            None => 0..rings.saturating_mul(self.wedge_count()),
        };
        indices.map(move |index| Piece {
            ring: index % rings,
            wedge: index / rings,
        })
    }

    /// Whether each rim holds the last.
    pub(crate) fn are_nested(&self) -> bool {
        let grows = |inner: &Rim, outer: &Rim| {
            let mut sizes = inner.sizes.iter().zip(&outer.sizes);
            (inner.kind, inner.angle) == (outer.kind, outer.angle)
                && sizes.all(|(a, b)| (a.unit == b.unit || a.value == 0.0) && a.value <= b.value)
        };
        self.rims.is_sorted_by(grows)
    }

    /// One piece that holds the points of all, if they are several and nested.
    pub(crate) fn as_one(&self) -> Option<Self> {
        if self.pieces().len() == 1 || !self.are_nested() {
            return None;
        }
        let wedges = match self.wedges {
            Wedges::Uncut => Wedges::Uncut,
            Wedges::Panda { from, to, .. } => Wedges::Panda { from, to, count: 1 },
            Wedges::Pie(_) => return None,
        };
        let rims = vec![*self.rims.first()?, *self.rims.last()?];
        Some(Self {
            centre: self.centre,
            rims,
            wedges,
            only: None,
        })
    }

    /// The inner and outer rim of a piece, unless it is without end.
    pub(crate) fn rims_of(&self, piece: Piece) -> Option<[&Rim; 2]> {
        Some([self.rims.get(piece.ring)?, self.rims.get(piece.ring + 1)?])
    }

    /// The angles between which a piece lies, counter-clockwise in the figure's frame.
    /// It has none if it goes all the way round.
    pub(crate) fn angles_of(&self, piece: Piece) -> Option<[f64; 2]> {
        let [from, to] = match self.wedges {
            Wedges::Uncut => return None,
            Wedges::Pie(ref angles) => [angles[piece.wedge], angles[piece.wedge + 1]],
            Wedges::Panda { from, to, count } => {
                let start = from + self.rims.last().map_or(0.0, |rim| rim.angle);
                let whole = sweep(from, to);
                [piece.wedge, piece.wedge + 1]
                    .map(|cut| start + whole * cut as f64 / f64::from(count))
            }
        };
        (sweep(from, to) < 360.0).then_some([from, to])
    }
}

/// A shape's numbers, all finite. On the sky, positions are longitude and latitude in degrees.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Outline {
    Field,
    /// The pixel that holds the position.
    Point(Point),
    /// A strip one pixel wide, reaching half a pixel past each end.
    Line([Point; 2]),
    /// At least three vertices, without the first repeated at the end.
    Polygon(Vec<Point>),
    /// Opposite corners of the rectangle as it lies, its sides being rotated by `angle`.
    Rectangle {
        corners: [Point; 2],
        angle: f64,
    },
    /// A circle, ellipse, box or diamond.
    Filled {
        centre: Point,
        rim: Rim,
    },
    Rings(Box<Rings>),
    /// HEALPix cells, which no edge rule changes. They stay in their frame, which is on the sky.
    Moc(Arc<Moc>),
    /// One side of a surface in three dimensions, with its own rule for the surface itself.
    Solid(Box<Solid>),
    /// The whole of some planes of a cube.
    Planes(Box<PlaneLimit>),
}

impl Outline {
    /// The polygon without any repeats of the first vertex at its end, if it has three vertices.
    pub(crate) fn polygon(mut vertices: Vec<Point>) -> Option<Self> {
        while vertices.len() > 3 && vertices.first() == vertices.last() {
            vertices.pop();
        }
        (vertices.len() >= 3).then_some(Self::Polygon(vertices))
    }

    /// People write a corner such as 1e30 for no limit. Such a rectangle in a plane is given as a
    /// polygon, since it would lose its near sides wherever it was measured from its centre.
    pub(super) fn as_far_polygon(&self) -> Option<Self> {
        let &Self::Rectangle {
            corners: [first, second],
            angle,
        } = self
        else {
            return None;
        };
        let (half, along) = (second * 0.5 - first * 0.5, Point::direction(angle));
        let corner = |a: Point, b: Point| along * along.dot(a) + along.left() * along.cross(b);
        let vertices = [first, corner(second, first), second, corner(first, second)];
        let is_far = half.length().min((first + half).length()) > FAR_OFF;
        let loses = |corner: f64, other: f64| {
            let half = other * 0.5 - corner * 0.5;
            (corner + half - half - corner).abs() > TOLERANCE + 1e-13 * corner.abs()
        };
        let is_lost = [[first, second], [second, first]]
            .iter()
            .any(|[a, b]| loses(a.x, b.x) || loses(a.y, b.y));
        ((is_far || is_lost) && vertices.iter().all(|it| it.is_finite()))
            .then(|| Self::Polygon(vertices.into()))
    }

    /// The centre, the sizes and the angle of the box that a line covers.
    pub(crate) fn line_as_box([from, to]: [Point; 2]) -> Result<(Point, [f64; 2], f64)> {
        let step = to - from;
        if step.length() > FAR_OFF {
            let cause = "this format has no lines, and a box cannot hold the ends of so long a one";
            return Err(Error::unsupported(cause).with_help("end the line nearer to the data"));
        }
        Ok(((from + to) * 0.5, [step.length() + 1.0, 1.0], step.angle()))
    }

    pub(crate) fn rings(centre: Point, rims: Vec<Rim>, wedges: Wedges) -> Self {
        Self::Rings(Box::new(Rings {
            centre,
            rims,
            wedges,
            only: None,
        }))
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Field => "field",
            Self::Point(_) => "point",
            Self::Line(_) => "line",
            Self::Polygon(_) => "polygon",
            Self::Rectangle { .. } => "rectangle",
            Self::Filled { rim, .. } => match rim.kind {
                RimKind::Circle => "circle",
                RimKind::Ellipse => "ellipse",
                RimKind::Box => "box",
                RimKind::Diamond => "diamond",
            },
            Self::Rings(rings) => match rings.wedges {
                Wedges::Uncut => "annulus",
                Wedges::Pie(_) => "pie",
                Wedges::Panda { .. } => "panda",
            },
            Self::Moc(_) => "moc",
            Self::Solid(solid) => solid.surface.name(),
            Self::Planes(limit) => limit.key(),
        }
    }

    /// Its positions and its rims.
    fn parts(&self) -> (&[Point], &[Rim]) {
        match self {
            Self::Point(at) => (from_ref(at), &[]),
            Self::Line(ends) | Self::Rectangle { corners: ends, .. } => (ends, &[]),
            Self::Polygon(vertices) => (vertices, &[]),
            Self::Filled { centre, rim } => (from_ref(centre), from_ref(rim)),
            Self::Rings(rings) => (from_ref(&rings.centre), &rings.rims),
            Self::Field | Self::Moc(_) | Self::Solid(_) | Self::Planes(_) => (&[], &[]),
        }
    }

    pub(crate) fn positions(&self) -> &[Point] {
        self.parts().0
    }

    /// Whether its frame matters.
    pub(crate) fn has_position(&self) -> bool {
        !self.positions().is_empty() || self.as_moc().is_some()
    }

    pub(crate) fn rims(&self) -> &[Rim] {
        self.parts().1
    }

    pub(crate) fn sizes(&self) -> impl Iterator<Item = Length> {
        self.rims().iter().flat_map(|rim| rim.sizes)
    }

    pub(crate) fn as_rings(&self) -> Option<&Rings> {
        let Self::Rings(rings) = self else {
            return None;
        };
        Some(rings)
    }

    pub(crate) fn as_moc(&self) -> Option<&Moc> {
        let Self::Moc(moc) = self else {
            return None;
        };
        Some(moc)
    }

    /// Whether it differs from one plane of a cube to the next.
    pub(crate) fn has_depth(&self) -> bool {
        matches!(self, Self::Solid(_) | Self::Planes(_))
    }

    /// Whether it takes its width from the data's pixels.
    pub(crate) fn is_one_pixel_wide(&self) -> bool {
        matches!(self, Self::Point(_) | Self::Line(_))
    }

    /// Whether it would change if its frame's axes were rotated.
    pub(crate) fn is_oriented(&self) -> bool {
        matches!(self, Self::Rectangle { .. })
            || self
                .as_rings()
                .is_some_and(|rings| rings.wedges != Wedges::Uncut)
            || self.rims().iter().any(|rim| rim.kind != RimKind::Circle)
    }

    /// The same shape at other positions, with bare sizes, and rotated by `turn` degrees.
    pub(crate) fn moved(
        &self,
        position: impl Fn(Point) -> Point,
        size: impl Fn(Length) -> f64,
        turn: f64,
    ) -> Self {
        let rotated = |angle: f64| {
            if turn == 0.0 {
                angle
            } else {
                (angle + turn).rem_euclid(360.0)
            }
        };
        let move_rim = |rim: &mut Rim| {
            rim.sizes = rim.sizes.map(|length| Length::bare(size(length)));
            if rim.kind != RimKind::Circle {
                rim.angle = rotated(rim.angle);
            }
        };
        let mut outline = self.clone();
        match &mut outline {
            Self::Point(at) => *at = position(*at),
            Self::Line(ends) => *ends = ends.map(position),
            Self::Polygon(vertices) => vertices.iter_mut().for_each(|at| *at = position(*at)),
            Self::Rectangle { corners, angle } => {
                (*corners, *angle) = (corners.map(position), rotated(*angle))
            }
            Self::Filled { centre, rim } => {
                *centre = position(*centre);
                move_rim(rim);
            }
            Self::Rings(rings) => {
                rings.centre = position(rings.centre);
                rings.rims.iter_mut().for_each(move_rim);
                match &mut rings.wedges {
                    Wedges::Uncut => {}
                    Wedges::Pie(angles) => rotate_together(angles.iter_mut(), rotated),
                    // DS9 turns these as well as the rims, although it then adds the two.
                    Wedges::Panda { from, to, .. } => {
                        rotate_together([from, to].into_iter(), rotated)
                    }
                }
            }
            Self::Field | Self::Moc(_) | Self::Solid(_) | Self::Planes(_) => {}
        }
        outline
    }
}

/// Adds to all the angles what the first one gains, so that they keep their order.
fn rotate_together<'a>(angles: impl Iterator<Item = &'a mut f64>, rotated: impl Fn(f64) -> f64) {
    let mut gain = None;
    for angle in angles {
        *angle += *gain.get_or_insert_with(|| rotated(*angle) - *angle);
    }
}
