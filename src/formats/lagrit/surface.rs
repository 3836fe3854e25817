//! The `surface` command.

use crate::error::{Error, Result};
use crate::formats::text::unknown;
use crate::geometry::Point;
use crate::geometry::solid::{Surface, Vector};

use super::command::Command;

const BOUNDARIES: [&str; 6] = [
    "free",
    "reflect",
    "intrface",
    "interface",
    "intrcons",
    "virtual",
];

/// A type of surface, and how its numbers are laid out.
struct Kind {
    name: &'static str,
    count: usize,
    layout: &'static str,
    build: fn(&[f64]) -> Surface,
}

const fn kind(
    name: &'static str,
    count: usize,
    layout: &'static str,
    build: fn(&[f64]) -> Surface,
) -> Kind {
    Kind {
        name,
        count,
        layout,
        build,
    }
}

const KINDS: [Kind; 10] = [
    kind("plane", 9, "three points", plane),
    kind("planexyz", 9, "three points", plane),
    kind(
        "planertz",
        12,
        "three of r, theta, z, and a centre",
        cylindrical_plane,
    ),
    kind(
        "planertp",
        12,
        "three of r, theta, phi, and a centre",
        spherical_plane,
    ),
    kind("box", 6, "two opposite corners", |numbers| Surface::Box {
        corners: points(numbers),
    }),
    kind(
        "parallel",
        12,
        "a corner and its three neighbours",
        |numbers| {
            let [corner, neighbours @ ..] = points::<4>(numbers);
            Surface::Parallelepiped { corner, neighbours }
        },
    ),
    kind("sphere", 4, "a centre and a radius", |numbers| {
        let ([centre], radius) = (points(numbers), numbers[3]);
        Surface::Sphere { centre, radius }
    }),
    kind(
        "cylinder",
        7,
        "the ends of the axis and a radius",
        |numbers| {
            let (ends, radius) = (points(numbers), numbers[6]);
            Surface::Cylinder { ends, radius }
        },
    ),
    kind(
        "cone",
        7,
        "the tip, the centre of the base and a radius",
        |numbers| {
            let ([tip, base], radius) = (points(numbers), numbers[6]);
            Surface::Cone { tip, base, radius }
        },
    ),
    kind(
        "ellipse",
        12,
        "a centre, a point on each of two axes, and three radii",
        |numbers| {
            let [centre, towards @ .., Vector(radii)] = points::<4>(numbers);
            Surface::Ellipsoid {
                centre,
                towards,
                radii,
            }
        },
    ),
];

/// Reads what follows the surface's name.
pub(super) fn read(command: &mut Command) -> Result<Surface> {
    let boundary = command.take("a boundary type, such as `reflect`")?;
    if !BOUNDARIES
        .iter()
        .any(|known| known.eq_ignore_ascii_case(&boundary))
    {
        let help = format!(
            "the surface's name is followed by one of {}",
            BOUNDARIES.join(", ")
        );
        return Err(command.blame(unknown("boundary type", &boundary, []).with_help(help)));
    }
    let name = command
        .take("a surface type, such as `sphere`")?
        .to_lowercase();
    if matches!(name.as_str(), "tabular" | "sheet") {
        let error = Error::unsupported(format!("`{name}` surfaces are not supported"));
        return Err(command
            .blame(error)
            .with_help("build it from planes, boxes, spheres, cylinders, cones and ellipsoids"));
    }
    let Some(kind) = KINDS.iter().find(|kind| kind.name == name) else {
        return Err(command.blame(unknown("surface type", &name, KINDS.map(|kind| kind.name))));
    };
    let found = command.remaining();
    if found != kind.count {
        let cause = format!(
            "`{name}` takes {} numbers ({}), but has {found}",
            kind.count, kind.layout
        );
        return Err(command.blame(Error::invalid(cause)));
    }
    let numbers: Vec<f64> = (0..found)
        .map(|_| command.number())
        .collect::<Result<_>>()?;
    let surface = (kind.build)(&numbers);
    surface
        .validate()
        .map_err(|cause| command.blame_all(Error::invalid(cause)))?;
    Ok(surface)
}

/// The first `N` triples.
fn points<const N: usize>(numbers: &[f64]) -> [Vector; N] {
    std::array::from_fn(|index| Vector(numbers.as_chunks().0[index]))
}

fn plane(numbers: &[f64]) -> Surface {
    Surface::Plane {
        points: points(numbers),
    }
}

fn cylindrical_plane(numbers: &[f64]) -> Surface {
    let [polar @ .., Vector([x, y, _])] = points::<4>(numbers);
    let points = polar.map(|Vector([radius, theta, z])| {
        let step = Point::direction(theta) * radius;
        Vector([x + step.x, y + step.y, z])
    });
    Surface::Plane { points }
}

fn spherical_plane(numbers: &[f64]) -> Surface {
    let [polar @ .., centre] = points::<4>(numbers);
    let points = polar.map(|Vector([radius, theta, phi])| {
        let tilt = Point::direction(theta) * radius;
        let step = Point::direction(phi) * tilt.y;
        centre + Vector([step.x, step.y, tilt.x])
    });
    Surface::Plane { points }
}
