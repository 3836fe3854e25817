//! Shapes that an affine map takes to the plane.

use crate::geometry::{Affine, Edges, Expr, Point, Shape};
use crate::region::{Piece, Rim, RimKind, Rings};

/// The inside of the unit curve of a kind, under `map`.
pub(super) fn unit_shape(kind: RimKind, map: &Affine, edges: Edges) -> Expr<Shape> {
    match kind {
        RimKind::Circle | RimKind::Ellipse => Shape::ellipse(map, edges),
        RimKind::Box => Shape::parallelogram(map, edges),
        RimKind::Diamond => Shape::diamond(map, edges),
    }
}

/// The map from the unit curve to a rim of the given sizes about the origin.
pub(crate) fn rim_map(rim: &Rim, sizes: [f64; 2]) -> Affine {
    let half_sizes = match rim.kind {
        RimKind::Circle | RimKind::Ellipse => sizes,
        RimKind::Box | RimKind::Diamond => sizes.map(|size| size / 2.0),
    };
    Affine::placing(Point::default(), half_sizes, rim.angle)
}

/// The map from the unit square to the rectangle with these corners, turned by `angle`.
pub(crate) fn rectangle_map([first, second]: [Point; 2], angle: f64) -> Affine {
    let half = second * 0.5 - first * 0.5;
    let along = Point::direction(angle);
    let half_sizes = [along.dot(half).abs(), along.cross(half).abs()];
    Affine::placing(first + half, half_sizes, angle)
}

/// One piece of some rings, from the insides of its rims and its wedge.
pub(super) fn ring_piece<E>(
    rings: &Rings,
    piece: Piece,
    edges: Edges,
    inside: impl Fn(&Rim, Edges) -> Result<Expr<Shape>, E>,
    wedge: impl FnOnce([f64; 2]) -> Expr<Shape>,
) -> Result<Expr<Shape>, E> {
    let mut factors = Vec::with_capacity(3);
    if let Some([inner, outer]) = rings.rims_of(piece) {
        factors.push(inside(outer, edges)?);
        let hole = inside(inner, edges.of_hole())?;
        if !matches!(&hole, Expr::Any(nothing) if nothing.is_empty()) {
            factors.push(hole.negated());
        }
    }
    factors.extend(rings.angles_of(piece).map(wedge));
    Ok(Expr::all(factors))
}
