//! Shapes in three dimensions.

mod body;
mod face;
mod quadric;
mod stretch;
#[cfg(test)]
mod tests;
mod vector;

use super::{Expr, Shape};
use body::Body;
pub(crate) use body::{Depth, Lattice};
pub(crate) use vector::Vector;

/// Beyond this, the fourth powers in a row's equation could overflow.
const LARGEST: f64 = 1e50;

/// One side of a surface.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Solid {
    pub relation: Relation,
    pub surface: Surface,
}

/// Which side of a surface is meant, and whether the surface itself belongs to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    /// Inside.
    Lt,
    /// Inside or on.
    Le,
    /// Outside.
    Gt,
    /// Outside or on.
    Ge,
}

/// A surface with an inside, which is always convex.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Surface {
    /// The inside is away from the normal `(P2 - P1) x (P3 - P1)`.
    Plane {
        points: [Vector; 3],
    },
    /// With no thickness it is a flat rectangle, whose rim alone is surface.
    Box {
        corners: [Vector; 2],
    },
    Parallelepiped {
        corner: Vector,
        neighbours: [Vector; 3],
    },
    Sphere {
        centre: Vector,
        radius: f64,
    },
    /// The end discs are inside, and not surface.
    Cylinder {
        ends: [Vector; 2],
        radius: f64,
    },
    /// The disc about `base` is inside, and not surface.
    Cone {
        tip: Vector,
        base: Vector,
        radius: f64,
    },
    /// The first axis passes through the first of `towards`, and the second lies in the plane of both.
    Ellipsoid {
        centre: Vector,
        towards: [Vector; 2],
        radii: [f64; 3],
    },
}

impl Solid {
    /// The solid on a grid; nothing if its numbers are out of range there.
    pub(crate) fn on(&self, lattice: &Lattice) -> Option<Expr<Shape>> {
        let closed = matches!(self.relation, Relation::Le | Relation::Gt);
        let inside = Shape::other(Body::new(&self.surface, closed, lattice)?);
        Some(match self.relation {
            Relation::Lt | Relation::Le => inside,
            Relation::Gt | Relation::Ge => inside.negated(),
        })
    }
}

impl Surface {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Plane { .. } => "plane",
            Self::Box { .. } => "box",
            Self::Parallelepiped { .. } => "parallelepiped",
            Self::Sphere { .. } => "sphere",
            Self::Cylinder { .. } => "cylinder",
            Self::Cone { .. } => "cone",
            Self::Ellipsoid { .. } => "ellipsoid",
        }
    }

    /// Says why the numbers describe no surface, if that is so.
    pub(crate) fn validate(&self) -> Result<(), String> {
        let (points, radii) = self.numbers();
        let mut numbers = points.iter().flat_map(|point| &point.0).chain(radii);
        if !numbers.all(|number| number.abs() <= LARGEST) {
            return Err(format!("a surface's numbers must be within ±{LARGEST:e}"));
        }
        if radii.iter().any(|radius| *radius < 0.0) {
            return Err("a radius cannot be negative".into());
        }
        let steps: Vec<Vector> = points[1..].iter().map(|to| *to - points[0]).collect();
        let fault = match self {
            Self::Plane { .. } if !Vector::are_independent(&steps) => {
                "its three points lie on one line"
            }
            Self::Parallelepiped { .. } if !Vector::are_independent(&steps) => {
                "its four points lie in one plane"
            }
            Self::Cylinder { .. } | Self::Cone { .. } if !Vector::are_independent(&steps) => {
                "the two ends of its axis are the same point"
            }
            Self::Ellipsoid { .. } if !Vector::are_independent(&steps) => {
                "its centre and the points on its axes lie on one line"
            }
            Self::Ellipsoid { .. } if radii.contains(&0.0) => "one of its radii is zero",
            _ => return Ok(()),
        };
        Err(format!("this is no {}: {fault}", self.name()))
    }

    fn numbers(&self) -> (Vec<Vector>, &[f64]) {
        use std::slice::from_ref;
        match self {
            Self::Plane { points } => (points.into(), &[]),
            Self::Box { corners } => (corners.into(), &[]),
            Self::Parallelepiped { corner, neighbours } => {
                ([from_ref(corner), neighbours].concat(), &[])
            }
            Self::Sphere { centre, radius } => (vec![*centre], from_ref(radius)),
            Self::Cylinder { ends, radius } => (ends.into(), from_ref(radius)),
            Self::Cone { tip, base, radius } => (vec![*tip, *base], from_ref(radius)),
            Self::Ellipsoid {
                centre,
                towards,
                radii,
            } => ([from_ref(centre), towards].concat(), radii),
        }
    }
}
