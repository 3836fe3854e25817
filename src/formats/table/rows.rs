//! Says any figure in the shapes of the ASC specification, edges included.

use crate::error::{Error, Result};
use crate::geometry::{Affine, Expr, Point, sweep};
use crate::notice::Notice;
use crate::region::{Drawing, Figure, Length, Outline, Piece, Rim, RimKind, Rings, Wedges};

/// The drawing with each figure replaced by those that one row can hold, and with a part for each
/// numbered piece. Its figures are in bare physical units; `to_pixels` maps them to the data, if known.
pub(super) fn in_table_shapes(
    drawing: &Drawing,
    to_pixels: Option<Affine>,
    notices: &mut Vec<Notice>,
) -> Result<Drawing> {
    let is_line = |figure: &&Figure| matches!(figure.outline, Outline::Line(_));
    if let Some(line) = drawing
        .figures()
        .find(is_line)
        .filter(|_| to_pixels.is_none())
    {
        let place = drawing.describe(line.origin);
        let message = format!(
            "{place}: a table has no lines, so it became a box one physical pixel wide, which on a binned image is thinner than the line; --like gives it that image's width"
        );
        notices.push(Notice::warning("line-as-box", message));
    }
    let to_pixels = to_pixels.unwrap_or(Affine::IDENTITY);
    let lowered = drawing.map_figures(|figure| pieces(figure, &to_pixels))?;
    // Only a ring with straight rims can need a negation.
    let loses_edge = |figure: &&Figure| {
        let rings = figure
            .outline
            .as_rings()
            .filter(|rings| !rings.rims.iter().all(is_round));
        let has_hole = |expr: Expr<Figure>| matches!(expr.operands(), [_, Expr::Not(_), ..]);
        rings.is_some_and(|rings| {
            rings
                .pieces()
                .any(|each| has_hole(piece(figure, rings, each)))
        })
    };
    if let Some(figure) = drawing.figures().find(loses_edge) {
        let place = drawing.describe(figure.origin);
        let message = format!(
            "{place}: the ring's rims cross, so its table leaves out the points exactly on its inner rim"
        );
        notices.push(Notice::warning("edge-not-kept", message));
    }
    Ok(lowered)
}

fn is_round(rim: &Rim) -> bool {
    matches!(rim.kind, RimKind::Circle | RimKind::Ellipse)
}

fn pieces(figure: &Figure, to_pixels: &Affine) -> Result<Vec<Expr<Figure>>> {
    let outline = match &figure.outline {
        Outline::Rings(rings) => {
            return Ok(rings
                .pieces()
                .map(|each| piece(figure, rings, each))
                .collect());
        }
        Outline::Line(ends) => strip(*ends, to_pixels)?,
        Outline::Rectangle {
            corners: [first, second],
            angle,
        } if *angle != 0.0 => {
            let (diagonal, along) = (*second - *first, Point::direction(*angle));
            rotated_box(
                *first + diagonal * 0.5,
                [diagonal.dot(along), diagonal.dot(along.left())],
                *angle,
            )
        }
        // Readers stop at the first repeat of a polygon's first vertex.
        Outline::Polygon(vertices) if vertices.iter().all(|at| *at == vertices[0]) => {
            Outline::Filled {
                centre: vertices[0],
                rim: Rim::circle(Length::bare(0.0)),
            }
        }
        Outline::Moc(_) => {
            let error = Error::unsupported("a REGION table cannot hold a MOC");
            return Err(error.with_help("`--to moc` writes a MOC's own table"));
        }
        Outline::Solid(_) | Outline::Planes(_) => {
            return Err(Error::unsupported("a REGION table has only two dimensions"));
        }
        Outline::Field
        | Outline::Point(_)
        | Outline::Polygon(_)
        | Outline::Rectangle { .. }
        | Outline::Filled { .. } => figure.outline.clone(),
    };
    Ok(vec![Expr::Leaf(figure.with_outline(outline))])
}

/// A line is one pixel of the data wide.
fn strip(ends: [Point; 2], to_pixels: &Affine) -> Result<Outline> {
    let in_pixels = ends.map(|end| to_pixels.apply_to_step(end));
    let (middle, sizes, angle) = Outline::line_as_box(in_pixels)?;
    let is_changed = in_pixels != ends || ends[0] == ends[1];
    Ok(match to_pixels.inverse().filter(|_| is_changed) {
        None => rotated_box(middle, sizes, angle),
        Some(back) => {
            let strip = Affine::placing(middle, sizes.map(|it| it / 2.0), angle);
            Outline::Polygon(
                SQUARE
                    .map(|corner| back.apply_to_step(strip.apply(corner)))
                    .into(),
            )
        }
    })
}

fn piece(figure: &Figure, rings: &Rings, piece: Piece) -> Expr<Figure> {
    let leaf = |outline| Expr::Leaf(figure.with_outline(outline));
    let centre = rings.centre;
    let simple = |rims, wedges| leaf(Outline::rings(centre, rims, wedges));
    let angles = rings.angles_of(piece);
    let mut factors = match rings.rims_of(piece) {
        None => Vec::new(),
        Some([inner, outer])
            if inner.kind != RimKind::Circle
                && inner.sizes.iter().any(|size| size.value == 0.0)
                && (is_round(outer) || angles.is_none()) =>
        {
            vec![leaf(Outline::Filled {
                centre,
                rim: *outer,
            })]
        }
        Some([inner, outer]) if is_round(inner) && is_round(outer) => {
            vec![simple(vec![*inner, *outer], Wedges::Uncut)]
        }
        Some([inner, outer]) => match straight_ring(centre, [inner, outer], angles) {
            Some(vertices) => return leaf(Outline::Polygon(vertices)),
            None => {
                let filled = |rim: &Rim| leaf(Outline::Filled { centre, rim: *rim });
                vec![filled(outer), filled(inner).negated()]
            }
        },
    };
    factors.extend(angles.map(|angles| simple(Vec::new(), Wedges::Pie(angles.into()))));
    Expr::all(factors)
}

const SQUARE: [Point; 4] = [
    Point::new(1.0, 1.0),
    Point::new(-1.0, 1.0),
    Point::new(-1.0, -1.0),
    Point::new(1.0, -1.0),
];

fn rotated_box(centre: Point, sizes: [f64; 2], angle: f64) -> Outline {
    let rim = Rim::bare_box(sizes, angle);
    Outline::Filled { centre, rim }
}

/// A box annulus, or a wedge of one, as one polygon. `outer & !inner` would lose the inner edge.
fn straight_ring(
    centre: Point,
    [inner, outer]: [&Rim; 2],
    angles: Option<[f64; 2]>,
) -> Option<Vec<Point>> {
    let square = |rim: &Rim| {
        let map = Affine::placing(
            Point::default(),
            rim.sizes.map(|size| size.value / 2.0),
            rim.angle,
        );
        (rim.kind == RimKind::Box).then_some(map)
    };
    let (inner, outer) = (square(inner)?, square(outer)?);
    let to_outer = outer.inverse()?;
    if SQUARE
        .iter()
        .any(|corner| square_radius(to_outer.apply(inner.apply(*corner))) > 1.0 + 1e-12)
    {
        return None;
    }
    // A whole ring is cut open along a line that lies within it, and so adds nothing.
    let [from, to] = angles.unwrap_or([outer.apply(SQUARE[0]).angle(); 2]);
    let mut vertices = path_along(&outer, from, to)?;
    vertices.extend(
        path_along(&inner, from, to)
            .unwrap_or_else(|| vec![Point::default()])
            .into_iter()
            .rev(),
    );
    Some(vertices.into_iter().map(|vertex| centre + vertex).collect())
}

fn square_radius(point: Point) -> f64 {
    point.x.abs().max(point.y.abs())
}

/// The way along a box from one direction counter-clockwise to another, unless the box is flat.
fn path_along(square: &Affine, from: f64, to: f64) -> Option<Vec<Point>> {
    let to_unit = square.inverse()?;
    let [first, last] = [from, to].map(|angle| {
        let direction = Point::direction(angle);
        direction * (1.0 / square_radius(to_unit.apply(direction)))
    });
    let mut corners = SQUARE
        .map(|corner| square.apply(corner))
        .map(|corner| (sweep(from, corner.angle()), corner));
    corners.sort_by(|a, b| a.0.total_cmp(&b.0));
    let passed = corners
        .into_iter()
        .filter(|(turn, _)| *turn < sweep(from, to))
        .map(|(_, corner)| corner);
    Some([first].into_iter().chain(passed).chain([last]).collect())
}

/// The cells of one row.
#[derive(Debug, Default)]
pub(super) struct RowCells {
    pub shape: &'static str,
    pub points: Vec<Point>,
    pub radii: [f64; 4],
    pub angles: [f64; 2],
}

impl RowCells {
    /// `outline` is one that [`in_table_shapes`] left.
    pub(super) fn of(outline: &Outline) -> Self {
        let row = |shape, centre: &Point, radii, angles| Self {
            shape,
            points: vec![*centre],
            radii,
            angles,
        };
        let sizes = |rim: &Rim| rim.sizes.map(|size| size.value);
        match outline {
            Outline::Point(at) => row("POINT", at, [0.0; 4], [0.0; 2]),
            Outline::Polygon(vertices) => Self {
                shape: "POLYGON",
                points: closed(vertices),
                ..Self::default()
            },
            Outline::Rectangle { corners, .. } => {
                let bounds = crate::geometry::Bounds::of(*corners);
                Self {
                    shape: "RECTANGLE",
                    points: vec![bounds.min, bounds.max],
                    ..Self::default()
                }
            }
            Outline::Filled { centre, rim } => {
                let [first, second] = sizes(rim);
                let shape = match (rim.kind, rim.angle == 0.0) {
                    (RimKind::Circle, _) => {
                        return row("CIRCLE", centre, [first, 0.0, 0.0, 0.0], [0.0; 2]);
                    }
                    (RimKind::Ellipse, _) => "ELLIPSE",
                    (RimKind::Box, true) => "BOX",
                    (RimKind::Box, false) => "ROTBOX",
                    (RimKind::Diamond, true) => "DIAMOND",
                    (RimKind::Diamond, false) => "ROTDIAMOND",
                };
                row(shape, centre, [first, second, 0.0, 0.0], [rim.angle, 0.0])
            }
            Outline::Rings(rings) => match (&rings.rims[..], &rings.wedges) {
                ([inner, outer], _)
                    if inner.kind == RimKind::Circle && outer.kind == RimKind::Circle =>
                {
                    row(
                        "ANNULUS",
                        &rings.centre,
                        [sizes(inner)[0], sizes(outer)[0], 0.0, 0.0],
                        [0.0; 2],
                    )
                }
                ([inner, outer], _) => {
                    let ([a, b], [c, d]) = (sizes(inner), sizes(outer));
                    row(
                        "ELLIPTANNULUS",
                        &rings.centre,
                        [a, b, c, d],
                        [inner.angle, outer.angle],
                    )
                }
                _ => {
                    let [from, to] = rings
                        .angles_of(Piece { ring: 0, wedge: 0 })
                        .unwrap_or_default();
                    // CFITSIO looks for a sector's angles in R.
                    row("SECTOR", &rings.centre, [from, to, 0.0, 0.0], [from, to])
                }
            },
            Outline::Field
            | Outline::Line(_)
            | Outline::Moc(_)
            | Outline::Solid(_)
            | Outline::Planes(_) => Self {
                shape: "FIELD",
                ..Self::default()
            },
        }
    }
}

/// The vertices with the first repeated last, and nowhere else: readers stop at its first repeat.
fn closed(vertices: &[Point]) -> Vec<Point> {
    let mut vertices = vertices.to_vec();
    if vertices[1..].contains(&vertices[0]) {
        let key = |vertex: &Point| [vertex.x + 0.0, vertex.y + 0.0].map(f64::to_bits);
        let mut counts = std::collections::HashMap::new();
        vertices
            .iter()
            .for_each(|vertex| *counts.entry(key(vertex)).or_insert(0) += 1);
        match vertices.iter().position(|vertex| counts[&key(vertex)] == 1) {
            Some(single) => vertices.rotate_left(single),
            None => {
                // Every vertex is passed twice, so start from a new one along an edge.
                let along = |index: usize| {
                    vertices[index] + (vertices[index + 1] - vertices[index]) * 0.375
                };
                let fresh = (0..vertices.len() - 1)
                    .find(|index| !counts.contains_key(&key(&along(*index))));
                if let Some((index, start)) = fresh.map(|index| (index, along(index))) {
                    vertices.rotate_left(index + 1);
                    vertices.insert(0, start);
                }
            }
        }
    }
    vertices.push(vertices[0]);
    vertices
}
