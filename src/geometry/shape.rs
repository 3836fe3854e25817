//! Every kind of shape behind one type.

use std::sync::Arc;

use super::ellipse::{Ellipse, RoughEllipse};
use super::fraction::Stroke;
use super::parallelogram::Parallelogram;
use super::pixel::Pixel;
use super::polygon::Polygon;
use super::sector::Sector;
use super::sky_circle::{AngleAxes, SkyCircle};
use super::{Affine, Area, Bounds, Cover, Edges, Expr, FAR_OFF, Point, Row, Span, TOLERANCE};

/// A shape on the data's grid. The common ones are held in place, so that their tests inline.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Ellipse(Ellipse),
    Parallelogram(Parallelogram),
    Sector(Sector),
    Pixel(Pixel),
    SkyCircle(SkyCircle),
    Other(Arc<dyn Area>),
}

macro_rules! with_area {
    ($shape:expr, $area:ident => $call:expr) => {
        match $shape {
            Shape::Ellipse($area) => $call,
            Shape::Parallelogram($area) => $call,
            Shape::Sector($area) => $call,
            Shape::Pixel($area) => $call,
            Shape::SkyCircle($area) => $call,
            Shape::Other($area) => $call,
        }
    };
}

impl Area for Shape {
    #[inline]
    fn contains(&self, at: Point, z: f64) -> bool {
        with_area!(self, area => area.contains(at, z))
    }

    #[inline]
    fn bounds(&self) -> Bounds {
        with_area!(self, area => area.bounds())
    }

    #[inline]
    fn cover(&self, cell: &Bounds) -> Cover {
        with_area!(self, area => area.cover(cell))
    }

    #[inline(always)]
    fn spans(&self, row: Row, spans: &mut Vec<Span>) {
        with_area!(self, area => area.spans(row, spans));
    }

    fn varies_by_plane(&self) -> bool {
        with_area!(self, area => area.varies_by_plane())
    }

    fn add_strokes(&self, cell: &Bounds, strokes: &mut Vec<Stroke>) -> bool {
        with_area!(self, area => area.add_strokes(cell, strokes))
    }

    fn has_whole_pixels(&self) -> bool {
        with_area!(self, area => area.has_whole_pixels())
    }
}

impl Shape {
    #[inline]
    pub(crate) fn as_ellipse(&self) -> Option<&Ellipse> {
        if let Self::Ellipse(ellipse) = self {
            Some(ellipse)
        } else {
            None
        }
    }
}

impl From<&Shape> for RoughEllipse {
    fn from(shape: &Shape) -> Self {
        match shape {
            Shape::Ellipse(ellipse) => Self::near(ellipse, 0.0),
            Shape::SkyCircle(circle) => circle.rough(),
            _ => Self::UNSURE,
        }
    }
}

/// Constructors. Each takes finite numbers, and gives a tree since a shape may be nothing at all.
impl Shape {
    /// The image of the unit circle.
    pub(crate) fn ellipse(map: &Affine, edges: Edges) -> Expr<Self> {
        let ([major, minor], along) = map.principal_axes();
        if minor > 4.0 * TOLERANCE {
            let closed = edges == Edges::Inclusive;
            // The square of a longer axis would overflow, and no data reaches its end.
            let longest = 1e100_f64.max(4.0 * (map.origin.x.abs() + map.origin.y.abs()));
            let ellipse = Ellipse::new(
                map.origin,
                [major, minor].map(|it| it.min(longest)),
                along,
                closed,
            );
            return Expr::Leaf(Self::Ellipse(ellipse));
        }
        Self::flattened(map.origin, along * major, edges)
    }

    /// The points within `radius` radians, less than a right angle, of a position in degrees.
    pub(crate) fn sky_circle(centre: Point, radius: f64, axes: AngleAxes) -> Expr<Self> {
        let leaf = |circle| Expr::Leaf(Self::SkyCircle(circle));
        match SkyCircle::new(centre, radius, axes) {
            (circle, None) => leaf(circle),
            (circle, Some(copy)) => Expr::Any(vec![leaf(circle), leaf(copy)]),
        }
    }

    /// The image of the square from (-1, -1) to (1, 1).
    pub(crate) fn parallelogram(map: &Affine, edges: Edges) -> Expr<Self> {
        match Parallelogram::new(map, edges) {
            Some(shape) => Expr::Leaf(Self::Parallelogram(shape)),
            None => {
                let diagonals = [map.x_axis + map.y_axis, map.x_axis - map.y_axis];
                let longer = usize::from(diagonals[1].length() > diagonals[0].length());
                Self::flattened(map.origin, diagonals[longer], edges)
            }
        }
    }

    /// The image of the diamond with vertices at ±1 on the axes.
    pub(crate) fn diamond(map: &Affine, edges: Edges) -> Expr<Self> {
        let square = Affine {
            x_axis: (map.x_axis + map.y_axis) * 0.5,
            y_axis: (map.y_axis - map.x_axis) * 0.5,
            origin: map.origin,
        };
        Self::parallelogram(&square, edges)
    }

    /// What is left of a shape with no width: a segment or a point, all of it boundary.
    fn flattened(centre: Point, reach: Point, edges: Edges) -> Expr<Self> {
        match edges {
            Edges::Inclusive => {
                Expr::Leaf(Self::Parallelogram(Parallelogram::segment(centre, reach)))
            }
            _ => Expr::NOTHING,
        }
    }

    /// Even-odd.
    pub(crate) fn polygon(vertices: Vec<Point>, edges: Edges) -> Expr<Self> {
        Self::other(Polygon::new(vertices, edges))
    }

    /// The image of the wedge at the origin that runs counter-clockwise from `from` to `to` degrees.
    pub(crate) fn sector(map: &Affine, [from, to]: [f64; 2], edges: Edges) -> Expr<Self> {
        match Sector::new(map, [from, to], edges) {
            Some(shape) => Expr::Leaf(Self::Sector(shape)),
            None => Expr::EVERYTHING,
        }
    }

    /// The points whose offsets from `at` are in [-0.5, 0.5) on both axes, under any edge rule.
    pub(crate) fn pixel(at: Point) -> Expr<Self> {
        Expr::Leaf(Self::Pixel(Pixel(at)))
    }

    /// A strip one pixel wide that reaches half a pixel past each end.
    pub(crate) fn line([from, to]: [Point; 2], edges: Edges) -> Expr<Self> {
        let half = to * 0.5 - from * 0.5;
        if half.length().min((from + half).length()) > FAR_OFF {
            let along = half * (0.5 / half.length());
            let (first, last, across) = (from - along, to + along, along.left());
            let corners = vec![first - across, last - across, last + across, first + across];
            return Self::polygon(corners, edges);
        }
        let strip = Affine::placing(from + half, [half.length() + 0.5, 0.5], half.angle());
        Self::parallelogram(&strip, edges)
    }

    pub(crate) fn other(area: impl Area + 'static) -> Expr<Self> {
        Expr::Leaf(Self::Other(Arc::new(area)))
    }
}
