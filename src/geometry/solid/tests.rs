//! Spans, bounds and cover against the point test, which the end-to-end tests hold to exact arithmetic.

use fastrand::Rng;

use super::*;
use crate::geometry::{Area, Bounds, Cover, Point, Row};

const SIDE: usize = 12;

/// Whole numbers put voxels on the surface, and a nudge puts them at the edge of the tolerance.
fn number(rng: &mut Rng, nudge: f64) -> f64 {
    f64::from(rng.i32(0..10)) + nudge * (rng.f64() - 0.5)
}

fn surface(rng: &mut Rng, nudge: f64) -> Surface {
    let a = Vector([(); 3].map(|()| number(rng, nudge) + 1.0));
    let [b, c, d] = [(); 3].map(|()| {
        let step = [(); 3].map(|()| {
            if rng.bool() {
                number(rng, nudge) - 4.0
            } else {
                0.0
            }
        });
        a + Vector(step)
    });
    let radii = [(); 3].map(|()| (number(rng, nudge) % 6.0).abs());
    let radius = radii[0];
    match rng.u8(..8) {
        0 => Surface::Plane { points: [a, b, c] },
        1 => Surface::Box { corners: [a, b] },
        2 => Surface::Parallelepiped {
            corner: a,
            neighbours: [b, c, d],
        },
        3 => Surface::Sphere { centre: a, radius },
        4 => Surface::Cylinder {
            ends: [a, b],
            radius,
        },
        5 | 6 => Surface::Cone {
            tip: a,
            base: b,
            radius,
        },
        _ => Surface::Ellipsoid {
            centre: a,
            towards: [b, c],
            radii,
        },
    }
}

fn bodies(count: usize, depth: Depth) -> impl Iterator<Item = (Surface, Body)> {
    let mut rng = Rng::with_seed(512);
    let candidates = (0..).filter_map(move |index| {
        let surface = surface(&mut rng, [0.0, 0.0, 1.0, 4e-9, 1e-14][index % 5]);
        surface.validate().ok()?;
        let body = Body::new(&surface, rng.bool(), &Lattice::pixels(depth))?;
        Some((surface, body))
    });
    candidates.take(count)
}

fn pixels_in_spans(body: &Body, row: Row) -> Vec<usize> {
    let mut spans = Vec::new();
    body.spans(row, &mut spans);
    spans.into_iter().flatten().collect()
}

#[test]
fn spans_hold_exactly_the_pixels_that_pass_the_point_test() {
    let mut rows_met = 0;
    for (surface, body) in bodies(2000, Depth::Planes(SIDE as u64)) {
        for index in 0..SIDE * SIDE {
            let (y, z) = ((index % SIDE + 1) as f64, (index / SIDE + 1) as f64);
            let is_inside = |x: &usize| body.contains(Point::new(*x as f64 + 1.0, y), z);
            let expected: Vec<usize> = (0..SIDE).filter(is_inside).collect();
            let found = pixels_in_spans(&body, Row { y, z, width: SIDE });
            assert_eq!(found, expected, "{surface:?} at y = {y}, z = {z}");
            rows_met += usize::from(!expected.is_empty());
        }
    }
    assert!(rows_met > 30_000, "{rows_met}");
}

#[test]
fn a_cell_that_is_ruled_out_holds_no_point() {
    let mut ruled_out = 0;
    for (surface, body) in bodies(300, Depth::Flat).chain(bodies(300, Depth::Free)) {
        for index in 0..16 {
            let min = Point::new(f64::from(index % 4 * 3), f64::from(index / 4 * 3));
            let cell = Bounds {
                min,
                max: min + Point::new(2.0, 2.0),
            };
            if body.cover(&cell) == Cover::Nothing {
                ruled_out += 1;
                let planes = if body.varies_by_plane() { 1..12 } else { 1..2 };
                let points = || cell.corners().into_iter().chain([cell.centre()]);
                let mut all = planes.flat_map(|z| points().map(move |at| (at, f64::from(z))));
                assert!(
                    !all.any(|(at, z)| body.contains(at, z)),
                    "{surface:?} in {cell:?}"
                );
            }
        }
    }
    assert!(ruled_out > 1000, "{ruled_out}");
}

#[test]
fn far_faces_do_not_blunt_near_ones() {
    let corners = [Vector([-1e30, -1e30, -1e30]), Vector([3e8, 1e30, 1e30])];
    for closed in [false, true] {
        let body = Body::new(
            &Surface::Box { corners },
            closed,
            &Lattice::pixels(Depth::Free),
        )
        .unwrap();
        assert_eq!(body.contains(Point::new(3e8, 5.0), 5.0), closed);
        let mut spans = Vec::new();
        body.spans(
            Row {
                y: 5.0,
                z: 5.0,
                width: 1 << 30,
            },
            &mut spans,
        );
        assert_eq!(spans, vec![0..300_000_000 - usize::from(!closed); 1]);
    }
}

#[test]
fn a_radius_of_zero_leaves_the_centre_as_surface() {
    let point = Surface::Sphere {
        centre: Vector([3.0, 4.0, 5.0]),
        radius: 0.0,
    };
    let row = Row {
        y: 4.0,
        z: 5.0,
        width: SIDE,
    };
    let pixels = |closed| {
        pixels_in_spans(
            &Body::new(&point, closed, &Lattice::pixels(Depth::Free)).unwrap(),
            row,
        )
    };
    assert_eq!((pixels(true), pixels(false)), (vec![2], vec![]));
}
