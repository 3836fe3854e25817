//! The inside of a surface, on a grid.

use super::face::Face;
use super::quadric::Quadric;
use super::stretch::{Estimate, Stretch};
use super::{Surface, Vector};
use crate::geometry::span::settle;
use crate::geometry::{Area, Bounds, Cover, Point, Row, Span, TOLERANCE};

/// A radius of zero is taken as this many pixels, which leaves the centre or the axis as surface.
const LEAST_RADIUS: f64 = 1e-20;

/// What the `z` of an [`Area`] stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Depth {
    /// Nothing: it is always 1.
    Flat,
    /// Planes, which run through this many pixels of the third axis and then start again.
    Planes(u64),
    /// The third coordinate itself.
    Free,
}

/// Where a grid's pixels lie among the coordinates that surfaces are given in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    /// The coordinates of a reference point, and its position in pixels.
    pub reference: Vector,
    pub reference_pixel: Vector,
    /// How much each coordinate grows from one pixel to the next.
    pub steps: Vector,
    pub depth: Depth,
}

impl Lattice {
    /// The lattice on which coordinates are pixel numbers.
    pub(crate) fn pixels(depth: Depth) -> Self {
        Self {
            reference: Vector::default(),
            reference_pixel: Vector::default(),
            steps: Vector([1.0; 3]),
            depth,
        }
    }

    fn pixel(&self, point: Vector) -> Vector {
        (point - self.reference).zip(self.steps, |a, b| a / b) + self.reference_pixel
    }

    /// A gradient per unit of the coordinates, as one per pixel.
    fn gradient(&self, gradient: Vector) -> Vector {
        gradient.zip(self.steps, |a, b| a * b)
    }

    /// Coordinates that are large beside their steps lose more than the usual tolerance as they are read.
    fn tolerance(&self) -> f64 {
        let pixels = self.reference.zip(self.steps, |a, b| a / b).length();
        TOLERANCE + 2.0 * f64::EPSILON * pixels
    }
}

/// A convex body: what lies behind some flat faces and within at most one curved one.
#[derive(Clone, Debug)]
pub(super) struct Body {
    faces: Vec<Face>,
    quadric: Option<Quadric>,
    /// The least and greatest corner of a box that holds it.
    hull: [Vector; 2],
    depth: Depth,
}

impl Body {
    /// `closed` says whether the surface belongs to it.
    pub(super) fn new(surface: &Surface, closed: bool, lattice: &Lattice) -> Option<Self> {
        let tolerance = lattice.tolerance();
        let mut builder = Builder {
            lattice,
            tolerance,
            allowance: if closed { tolerance } else { -tolerance },
            body: Self {
                faces: Vec::new(),
                quadric: None,
                hull: [Vector([f64::INFINITY; 3]), Vector([f64::NEG_INFINITY; 3])],
                depth: lattice.depth,
            },
        };
        builder.add(surface);
        let body = builder.body;
        let is_sound =
            body.faces.iter().all(Face::is_sound) && body.quadric.iter().all(Quadric::is_sound);
        (is_sound && tolerance < 0.01).then_some(body)
    }

    #[inline]
    fn locate(&self, at: Point, z: f64) -> Vector {
        let z = match self.depth {
            Depth::Planes(count) if z > count as f64 => ((z as u64 - 1) % count + 1) as f64,
            _ => z,
        };
        Vector([at.x, at.y, z])
    }

    #[inline]
    fn hull_spans(&self, axis: usize, at: Vector) -> bool {
        (self.hull[0].0[axis] <= at.0[axis]) & (at.0[axis] <= self.hull[1].0[axis])
    }

    #[inline]
    fn estimate(&self, row: Row) -> Option<Estimate> {
        let last = self.locate(Point::new(row.width as f64, row.y), row.z);
        if !(self.hull_spans(1, last) & self.hull_spans(2, last)) {
            return None;
        }
        let mut whole = Stretch::new(1.0, last.0[0]);
        whole.start_at(self.hull[0].0[0]);
        whole.end_at(self.hull[1].0[0]);
        let mut estimate = Estimate {
            surely: whole,
            possibly: whole,
        };
        for face in &self.faces {
            face.clip(last, &mut estimate);
        }
        if let Some(quadric) = &self.quadric
            && !estimate.possibly.is_empty()
        {
            quadric.clip(last, &mut estimate);
        }
        (!estimate.possibly.is_empty()).then_some(estimate)
    }

    /// Asks the point test about each pixel that the equations leave in doubt.
    #[cold]
    fn settle_doubts(&self, row: Row, possibly: Span, surely: Span, spans: &mut Vec<Span>) {
        let doubtful = (possibly.start..surely.start).chain(surely.end..possibly.end);
        let centres = doubtful.map(|offset| offset as f64 + 1.0);
        let crossings = [possibly.start as f64 + 0.5].into_iter().chain(centres);
        settle(
            self,
            row,
            crossings.chain([possibly.end as f64 + 0.5]),
            spans,
        );
    }
}

impl Area for Body {
    fn contains(&self, at: Point, z: f64) -> bool {
        let at = self.locate(at, z);
        (self.hull_spans(0, at) & self.hull_spans(1, at) & self.hull_spans(2, at))
            && self.faces.iter().all(|face| face.contains(at))
            && self.quadric.iter().all(|quadric| quadric.contains(at))
    }

    fn bounds(&self) -> Bounds {
        let [min, max] = self.hull.map(|Vector([x, y, _])| Point::new(x, y));
        Bounds { min, max }
    }

    fn cover(&self, cell: &Bounds) -> Cover {
        if !self.bounds().meets(cell) {
            return Cover::Nothing;
        }
        let corners = cell.corners().map(|at| Vector([at.x, at.y, 1.0]));
        let cuts_off = |face: &Face| {
            (self.depth == Depth::Flat || !face.varies_with_z())
                && corners.iter().all(|corner| face.surely_misses(*corner))
        };
        if self.faces.iter().any(cuts_off) {
            Cover::Nothing
        } else {
            Cover::Part
        }
    }

    fn spans(&self, row: Row, spans: &mut Vec<Span>) {
        let Some(estimate) = self.estimate(row) else {
            return;
        };
        let possibly = estimate.possibly.pixels();
        if possibly.is_empty() {
            return;
        }
        let surely = if estimate.surely.is_empty() {
            possibly.end..possibly.end
        } else {
            estimate.surely.pixels()
        };
        if surely == possibly {
            spans.push(surely);
        } else {
            self.settle_doubts(row, possibly, surely, spans);
        }
    }

    /// Also where it happens not to, so that a deck's mask always has the cube's shape.
    fn varies_by_plane(&self) -> bool {
        self.depth != Depth::Flat
    }
}

/// Takes the parts of a surface in its own coordinates, and gives them to a body in pixels.
struct Builder<'a> {
    lattice: &'a Lattice,
    tolerance: f64,
    /// The tolerance, with the sign that takes the surface in or leaves it out.
    allowance: f64,
    body: Body,
}

impl Builder<'_> {
    fn add(&mut self, surface: &Surface) {
        match *surface {
            Surface::Plane { points: [a, b, c] } => {
                self.face(a, (b - a).unit().cross((c - a).unit()), self.allowance);
                self.reach(a, Vector([f64::INFINITY; 3]));
            }
            Surface::Box { corners } => self.add_box(corners),
            Surface::Parallelepiped { corner, neighbours } => {
                self.add_parallelepiped(corner, neighbours)
            }
            Surface::Sphere { centre, radius } => {
                self.add_ellipsoid(centre, Vector::AXES, [self.usable(radius); 3]);
            }
            Surface::Cylinder { ends, radius } => self.add_tube(ends, radius, false),
            Surface::Cone { tip, base, radius } => self.add_tube([tip, base], radius, true),
            Surface::Ellipsoid {
                centre,
                towards: [a, b],
                radii,
            } => {
                let first = (a - centre).unit();
                let third = first.cross((b - centre).unit()).unit();
                self.add_ellipsoid(centre, [first, third.cross(first), third], radii);
            }
        }
    }

    fn add_box(&mut self, [a, b]: [Vector; 2]) {
        let (least, greatest) = (a.zip(b, f64::min), a.zip(b, f64::max));
        let is_flat = |axis: &usize| a.0[*axis] == b.0[*axis];
        let is_rectangle = (0..3).filter(is_flat).count() == 1;
        for (axis, outward) in Vector::AXES.into_iter().enumerate() {
            let allowance = if is_rectangle && is_flat(&axis) {
                self.tolerance
            } else {
                self.allowance
            };
            self.face(least, -outward, allowance);
            self.face(greatest, outward, allowance);
        }
        self.reach(least, Vector::default());
        self.reach(greatest, Vector::default());
    }

    fn add_parallelepiped(&mut self, corner: Vector, neighbours: [Vector; 3]) {
        let edges = neighbours.map(|neighbour| neighbour - corner);
        for (index, neighbour) in neighbours.into_iter().enumerate() {
            let normal = edges[(index + 1) % 3]
                .unit()
                .cross(edges[(index + 2) % 3].unit());
            let outward = normal * normal.dot(edges[index]).signum();
            self.face(corner, -outward, self.allowance);
            self.face(neighbour, outward, self.allowance);
        }
        let size = edges.into_iter().fold(Vector::default(), |sum, edge| {
            sum.zip(edge, |a, b| a + b.abs())
        });
        self.reach(corner + (edges[0] + edges[1] + edges[2]) * 0.5, size * 0.5);
    }

    fn add_ellipsoid(&mut self, centre: Vector, axes: [Vector; 3], radii: [f64; 3]) {
        self.quadric(centre, [0, 1, 2].map(|i| axes[i] * (1.0 / radii[i])), None);
        self.reach(centre, spread([0, 1, 2].map(|i| axes[i] * radii[i])));
    }

    /// A cylinder, or a cone with its tip at `start`.
    fn add_tube(&mut self, [start, end]: [Vector; 2], radius: f64, is_cone: bool) {
        let radius = self.usable(radius);
        let axis = (end - start).unit();
        let [u, v] = axis.across();
        let rows = [u, v, Vector::default()];
        let flare = is_cone.then(|| axis * (1.0 / (end - start).length()));
        self.quadric(start, rows.map(|row| row * (1.0 / radius)), flare);
        self.face(start, -axis, self.tolerance);
        self.face(end, axis, self.tolerance);
        let disc = spread(rows.map(|row| row * radius));
        self.reach(start, if is_cone { Vector::default() } else { disc });
        self.reach(end, disc);
    }

    fn usable(&self, radius: f64) -> f64 {
        radius.max(LEAST_RADIUS * self.lattice.steps.length())
    }

    fn face(&mut self, anchor: Vector, outward: Vector, allowance: f64) {
        let (anchor, outward) = (self.lattice.pixel(anchor), self.lattice.gradient(outward));
        self.body.faces.push(Face::new(anchor, outward, allowance));
    }

    fn quadric(&mut self, origin: Vector, rows: [Vector; 3], flare: Option<Vector>) {
        let per_pixel = |gradient| self.lattice.gradient(gradient);
        let (origin, rows) = (self.lattice.pixel(origin), rows.map(per_pixel));
        self.body.quadric = Some(Quadric::new(
            origin,
            rows,
            flare.map(per_pixel),
            self.allowance,
        ));
    }

    /// Widens the hull to hold everything within `reach` of `centre` on each axis.
    fn reach(&mut self, centre: Vector, reach: Vector) {
        let centre = self.lattice.pixel(centre);
        let reach = reach.zip(self.lattice.steps, |a, b| (a / b).abs());
        let reach = reach.zip(centre, |r, c| {
            r + 4.0 * self.tolerance + 1e-14 * (r + c.abs())
        });
        let [least, greatest] = &mut self.body.hull;
        *least = least.zip(centre - reach, f64::min);
        *greatest = greatest.zip(centre + reach, f64::max);
    }
}

/// How far an ellipsoid with these semi-axes reaches along x, y and z.
fn spread(semi_axes: [Vector; 3]) -> Vector {
    Vector([0, 1, 2].map(|axis| Vector(semi_axes.map(|each| each.0[axis])).length()))
}
