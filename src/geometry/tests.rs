//! One suite of checks that every shape must pass.

use fastrand::Rng;

use super::*;

const EDGE_RULES: [Edges; 3] = [Edges::Inclusive, Edges::Exclusive, Edges::HalfOpen];
const FIELD: usize = 40;

/// Mostly whole and half numbers, so that boundaries pass through pixel centres.
fn number(rng: &mut Rng, low: i32, high: i32) -> f64 {
    let whole = f64::from(rng.i32(low..=high));
    whole + [0.0, 0.0, 0.5, 0.1, rng.f64()][rng.usize(..5)]
}

fn angle(rng: &mut Rng) -> f64 {
    match rng.u8(..4) {
        0 => rng.f64() * 720.0 - 360.0,
        1 => 90.0 * f64::from(rng.i8(-4..4)) + [1e-13, 1e-9, 1e-7][rng.usize(..3)],
        _ => 15.0 * f64::from(rng.i8(-24..24)),
    }
}

fn position(rng: &mut Rng) -> Point {
    Point::new(number(rng, -5, 45), number(rng, -5, 45))
}

/// Any kind of shape around a 40 x 40 field, with sizes up to `size`.
pub(crate) fn random_shape(rng: &mut Rng, size: i32, edges: Edges) -> Expr<Shape> {
    let centre = position(rng);
    let sizes = [number(rng, 0, size), number(rng, 0, size)];
    let mut map = Affine::placing(centre, sizes, angle(rng));
    if rng.u8(..5) == 0 {
        map.y_axis = map.x_axis * 0.5 - map.y_axis;
    }
    let near =
        |rng: &mut Rng| centre + Point::new(number(rng, -size, size), number(rng, -size, size));
    match rng.u8(..9) {
        0 => Shape::ellipse(&Affine::placing(centre, [sizes[0]; 2], 0.0), edges),
        1 => Shape::ellipse(&map, edges),
        2 => Shape::parallelogram(&map, edges),
        3 => Shape::diamond(&map, edges),
        4 => Shape::sector(
            &Affine::translation(centre),
            [angle(rng), angle(rng)],
            edges,
        ),
        5 => Shape::pixel(centre),
        6 => Shape::line([centre, near(rng)], edges),
        7 => Shape::polygon((0..rng.usize(3..8)).map(|_| near(rng)).collect(), edges),
        _ => Shape::polygon((0..rng.usize(13..60)).map(|_| near(rng)).collect(), edges),
    }
}

fn random_shapes(seed: u64, count: usize) -> impl Iterator<Item = Shape> {
    let mut rng = Rng::with_seed(seed);
    (0..count).filter_map(move |index| {
        random_shape(&mut rng, 20, EDGE_RULES[index % 3])
            .leaves()
            .next()
            .cloned()
    })
}

fn holds(shape: &Expr<Shape>, x: i64, y: i64) -> bool {
    shape.holds(&|shape| shape.contains(Point::new(x as f64, y as f64), 1.0))
}

#[test]
fn spans_equal_the_point_test() {
    for shape in random_shapes(1, 3000) {
        for y in 1..=FIELD {
            let row = Row {
                y: y as f64,
                z: 1.0,
                width: FIELD,
            };
            let mut spans = Vec::new();
            shape.spans(row, &mut spans);
            let from_spans: Vec<usize> = spans.into_iter().flatten().collect();
            let inside =
                |offset: &usize| shape.contains(Point::new(*offset as f64 + 1.0, row.y), 1.0);
            let from_points: Vec<usize> = (0..FIELD).filter(inside).collect();
            assert_eq!(from_spans, from_points, "row {y} of {shape:?}");
        }
    }
}

#[test]
fn cover_and_bounds_never_contradict_the_point_test() {
    let mut rng = Rng::with_seed(2);
    let mut settled = [0; 2];
    for shape in random_shapes(3, 3000) {
        for _ in 0..20 {
            let corner = position(&mut rng);
            let cell = Bounds::of([
                corner,
                corner + Point::new(number(&mut rng, 0, 5), number(&mut rng, 0, 5)),
            ]);
            let cover = shape.cover(&cell);
            let within = Point::new(
                cell.min.x + cell.size().x * rng.f64(),
                cell.min.y + cell.size().y * rng.f64(),
            );
            for at in cell.corners().into_iter().chain([cell.centre(), within]) {
                let inside = shape.contains(at, 1.0);
                assert!(
                    !inside || shape.bounds().contains(at),
                    "{at:?} in {shape:?}"
                );
                assert_ne!(
                    RoughEllipse::from(&shape).contains(at),
                    Some(!inside),
                    "{at:?} in {shape:?}"
                );
                if cover != Cover::Part {
                    assert_eq!(
                        inside,
                        cover == Cover::Whole,
                        "{at:?} of {cell:?} in {shape:?}"
                    );
                    settled[usize::from(inside)] += 1;
                }
            }
        }
    }
    assert!(settled.iter().all(|count| *count > 10_000), "{settled:?}");
}

/// The even-odd rule in whole numbers: whether the point is on an edge, and whether it is inside.
fn exact_polygon(vertices: &[[i64; 2]], [x, y]: [i64; 2]) -> (bool, bool) {
    let (mut on_edge, mut inside) = (false, false);
    for (index, [ax, ay]) in vertices.iter().copied().enumerate() {
        let [bx, by] = vertices[(index + 1) % vertices.len()];
        let cross = (bx - ax) * (y - ay) - (by - ay) * (x - ax);
        on_edge |= cross == 0 && (x - ax) * (x - bx) <= 0 && (y - ay) * (y - by) <= 0;
        inside ^= (ay > y) != (by > y) && (cross > 0) == (by > ay);
    }
    (on_edge, inside)
}

#[test]
fn polygons_match_exact_arithmetic() {
    const FINE: i64 = 1 << 20;
    let mut rng = Rng::with_seed(4);
    for count in (3..12).chain([13, 20, 50, 200]).cycle().take(65) {
        let vertices: Vec<[i64; 2]> = (0..count)
            .map(|_| [rng.i64(0..25), rng.i64(0..25)])
            .collect();
        let fine: Vec<[i64; 2]> = vertices
            .iter()
            .map(|vertex| vertex.map(|value| value * FINE))
            .collect();
        let points: Vec<Point> = vertices
            .iter()
            .map(|[x, y]| Point::new(*x as f64, *y as f64))
            .collect();
        let shapes = EDGE_RULES.map(|edges| Shape::polygon(points.clone(), edges));
        for (x, y) in (0..25).flat_map(|x| (0..25).map(move |y| (x, y))) {
            let (on_edge, inside) = exact_polygon(&vertices, [x, y]);
            let nudged = exact_polygon(&fine, [x * FINE - 100, y * FINE - 1]).1;
            let expected = [on_edge || inside, inside && !on_edge, nudged];
            assert_eq!(
                shapes.each_ref().map(|shape| holds(shape, x, y)),
                expected,
                "({x}, {y}) in {vertices:?}"
            );
        }
    }
}

#[test]
fn polygons_with_far_vertices_match_exact_arithmetic() {
    let (mut rng, mut counts) = (Rng::with_seed(9), [0; 2]);
    for count in [3, 4, 5, 14].into_iter().cycle().take(200) {
        let mut vertices: Vec<[i128; 2]> = Vec::new();
        while vertices.len() < count {
            let mut number = || rng.i128(-25..25) << (rng.u32(0..2) * rng.u32(20..57));
            let vertex = [number(), number()];
            // The opposite vertex makes an edge that is near only in its middle.
            vertices.extend(
                [vertex, vertex.map(|it| -it)]
                    .into_iter()
                    .take(rng.usize(1..3)),
            );
        }
        let points = vertices
            .iter()
            .map(|[x, y]| Point::new(*x as f64, *y as f64));
        let shape = Shape::polygon(points.collect(), Edges::Inclusive);
        for y in 1..12 {
            let (mut spans, row) = (
                Vec::new(),
                Row {
                    y: y as f64,
                    z: 1.0,
                    width: 11,
                },
            );
            shape.leaves().for_each(|it| it.spans(row, &mut spans));
            for x in 1..12 {
                let (mut touches, mut inside) = (false, false);
                for (index, [ax, ay]) in vertices.iter().copied().enumerate() {
                    let [bx, by] = vertices[(index + 1) % vertices.len()];
                    let cross = (bx - ax) * (y - ay) - (by - ay) * (x - ax);
                    let length = ((bx - ax) as f64).hypot((by - ay) as f64);
                    let is_beside = (x - ax) * (x - bx) <= 0 && (y - ay) * (y - by) <= 0;
                    touches |= is_beside && cross.abs() as f64 <= 1e-9 * length;
                    inside ^= (ay > y) != (by > y) && (cross > 0) == (by > ay);
                }
                let in_row = spans.iter().any(|it| it.contains(&(x as usize - 1)));
                let found = [holds(&shape, x as i64, y as i64), in_row];
                assert_eq!(found, [touches || inside; 2], "({x}, {y}) in {vertices:?}");
                counts[usize::from(inside)] += 1;
            }
        }
    }
    assert!(counts.iter().all(|count| *count > 2000), "{counts:?}");
}

#[test]
fn rotated_ellipses_keep_the_points_on_their_boundary() {
    // The 3-4-5 turn puts many whole-number points exactly on the curve.
    let degrees = 4f64.atan2(3.0).to_degrees();
    for (a, b) in [(5, 5), (10, 5), (5, 25), (13, 13), (25, 15)] {
        let map = Affine::placing(Point::default(), [a as f64, b as f64], degrees);
        let shapes = EDGE_RULES.map(|edges| Shape::ellipse(&map, edges));
        for (x, y) in (-26..=26).flat_map(|x| (-26..=26).map(move |y| (x, y))) {
            let (u, v): (i64, i64) = (3 * x + 4 * y, 3 * y - 4 * x);
            let excess = (u * b).pow(2) + (v * a).pow(2) - (5 * a * b).pow(2);
            let expected = [excess <= 0, excess < 0, excess < 0];
            assert_eq!(
                shapes.each_ref().map(|shape| holds(shape, x, y)),
                expected,
                "({x}, {y}), {a} x {b}"
            );
        }
    }
}

#[test]
fn a_rough_ellipse_is_unsure_wherever_rounding_could_mislead_it() {
    let mut rng = Rng::with_seed(8);
    let mut sure = 0;
    for _ in 0..2000 {
        let mut magnitude = |most: f64| 10f64.powf(rng.f64() * most - 1.0);
        let centre = Point::new(magnitude(8.0), magnitude(8.0));
        let map = Affine::placing(centre, [magnitude(5.0), magnitude(5.0)], angle(&mut rng));
        let shape = Shape::ellipse(&map, Edges::Inclusive)
            .leaves()
            .next()
            .unwrap()
            .clone();
        for digits in 0..12 {
            let radius = 1.0 + (rng.f64() - 0.5) * 0.1f64.powi(digits);
            let at = map.apply(Point::direction(360.0 * rng.f64()) * radius);
            let rough = RoughEllipse::from(&shape).contains(at);
            assert_ne!(rough, Some(!shape.contains(at, 1.0)), "{at:?} in {shape:?}");
            sure += usize::from(rough.is_some());
        }
    }
    assert!(sure > 5000, "{sure}");
}

#[test]
fn half_open_wedges_and_boxes_tile() {
    let apex = Affine::translation(Point::default());
    let wedges = [[0.0, 45.0], [45.0, 90.0], [90.0, 315.0], [315.0, 0.0]];
    let wedges = wedges.map(|angles| Shape::sector(&apex, angles, Edges::HalfOpen));
    let centres = [(-4.0, -4.0), (4.0, -4.0), (-4.0, 4.0), (4.0, 4.0)];
    let boxes = centres.map(|(x, y)| {
        Shape::parallelogram(
            &Affine::placing(Point::new(x, y), [4.0; 2], 90.0),
            Edges::HalfOpen,
        )
    });
    for (x, y) in (-7..=8).flat_map(|x| (-7..=8).map(move |y| (x, y))) {
        for tiles in [&wedges, &boxes] {
            assert_eq!(
                tiles.iter().filter(|tile| holds(tile, x, y)).count(),
                1,
                "({x}, {y})"
            );
        }
    }
}

#[test]
fn a_mirror_reverses_a_wedge() {
    let mirror = Affine {
        x_axis: Point::new(-1.0, 0.0),
        ..Affine::IDENTITY
    };
    for angles in [[0.0, 90.0], [30.0, 210.0], [10.0, 300.0]] {
        let [plain, mirrored] =
            [Affine::IDENTITY, mirror].map(|map| Shape::sector(&map, angles, Edges::Inclusive));
        for (x, y) in (-5..=5).flat_map(|x| (-5..=5).map(move |y| (x, y))) {
            assert_eq!(
                holds(&plain, x, y),
                holds(&mirrored, -x, y),
                "({x}, {y}) in {angles:?}"
            );
        }
    }
}

#[test]
fn huge_shapes_still_cover_the_field() {
    for size in [1e6, 1e12, 1e30, 1e100] {
        let map = Affine::placing(Point::new(3.0, 3.0), [size, size / 2.0], 20.0);
        let corners = Bounds::around(Point::default(), Point::new(size, size)).corners();
        let edges = Edges::Inclusive;
        for shape in [
            Shape::ellipse(&map, edges),
            Shape::diamond(&map, edges),
            Shape::polygon(corners.into(), edges),
        ] {
            let mut spans = Vec::new();
            shape.leaves().for_each(|shape| {
                shape.spans(
                    Row {
                        y: 7.0,
                        z: 1.0,
                        width: FIELD,
                    },
                    &mut spans,
                )
            });
            assert_eq!(spans.into_iter().flatten().count(), FIELD, "{shape:?}");
        }
    }
}
