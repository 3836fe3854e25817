//! From stored shapes to figures, with the checks that text gets.

use crate::coords::Frame;
use crate::error::{Error, Result};
use crate::geometry::{Expr, Point};
use crate::region::{
    AngleBasis, Figure, Length, Origin, Outline, Rim, RimKind, Rings, Unit, Wedges,
};

use super::super::text::are_reversed;
use super::frame;
use super::schema::{self, Axes, Marked, Set, Shape};

pub(super) fn restored(set: Set, origin: Origin) -> Result<Expr<Figure>> {
    let each = |sets: Vec<Set>| -> Result<Vec<_>> {
        sets.into_iter().map(|set| restored(set, origin)).collect()
    };
    let (shape, outline): (_, fn(&mut Fields) -> Result<Outline>) = match set {
        Set::Not(operand) => return Ok(restored(*operand, origin)?.negated()),
        Set::And(sets) => return each(sets).map(Expr::All),
        Set::Or(sets) => return each(sets).map(Expr::Any),
        Set::Xor(sets) => return each(sets).map(Expr::Odd),
        Set::Field(shape) => (shape, |_| Ok(Outline::Field)),
        Set::Point(shape) => (shape, |fields| fields.centre().map(Outline::Point)),
        Set::Line(shape) => (shape, |fields| fields.two_points().map(Outline::Line)),
        Set::Polygon(shape) => (shape, Fields::polygon),
        Set::Rectangle(shape) => (shape, Fields::rectangle),
        Set::Circle(shape) => (shape, |fields| fields.filled(RimKind::Circle)),
        Set::Ellipse(shape) => (shape, |fields| fields.filled(RimKind::Ellipse)),
        Set::Box(shape) => (shape, |fields| fields.filled(RimKind::Box)),
        Set::Diamond(shape) => (shape, |fields| fields.filled(RimKind::Diamond)),
        Set::Rings(shape) => (shape, Fields::rings),
    };
    figure(shape, outline, origin).map(Expr::Leaf)
}

fn figure(
    mut shape: Box<Shape>,
    outline: fn(&mut Fields) -> Result<Outline>,
    origin: Origin,
) -> Result<Figure> {
    let frame = frame::restored(shape.frame.take().as_deref(), shape.equinox.take())?;
    let angles = match shape.angles_from.take() {
        Some(Axes::Pixels) => AngleBasis::Pixels,
        Some(Axes::Frame) | None => AngleBasis::Frame,
    };
    let wcs = shape.wcs.take().map(|letter| letter.to_ascii_uppercase());
    if wcs.is_some_and(|letter| !letter.is_ascii_uppercase() || !matches!(frame, Frame::Sky(_))) {
        return Err(Error::invalid(
            "`wcs` is a letter, and goes with a frame of the sky",
        ));
    }
    let on_sky = frame.is_on_sky();
    let mut fields = Fields { shape, on_sky };
    let outline = outline(&mut fields)?;
    fields.check_all_taken()?;
    Ok(Figure {
        wcs,
        angles,
        ..Figure::new(outline, frame, origin)
    })
}

/// A stored shape, from which its kind takes the fields that it uses.
struct Fields {
    shape: Box<Shape>,
    on_sky: bool,
}

fn needed<T>(field: &mut Option<T>, name: &str) -> Result<T> {
    let missing = || Error::invalid(format!("this kind of shape needs `{name}`"));
    field.take().ok_or_else(missing)
}

impl Fields {
    fn check_all_taken(&self) -> Result<()> {
        if *self.shape == Shape::default() {
            return Ok(());
        }
        let left = serde_json::to_value(&self.shape).unwrap_or_default();
        let name = left.as_object().and_then(|fields| fields.keys().next());
        let name = name.map_or("", String::as_str);
        Err(Error::invalid(format!(
            "this kind of shape has no `{name}`"
        )))
    }

    fn position(&self, [x, y]: [f64; 2]) -> Result<Point> {
        if self.on_sky && y.abs() > 90.0 {
            return Err(Error::invalid("a latitude lies between -90 and 90 degrees"));
        }
        Ok(Point::new(x, y))
    }

    fn centre(&mut self) -> Result<Point> {
        needed(&mut self.shape.center, "center").and_then(|centre| self.position(centre))
    }

    fn points(&mut self) -> Result<Vec<Point>> {
        let points = needed(&mut self.shape.points, "points")?;
        points.into_iter().map(|pair| self.position(pair)).collect()
    }

    fn two_points(&mut self) -> Result<[Point; 2]> {
        let miscounted = |_| Error::invalid("a line or a rectangle has two `points`");
        self.points()?.try_into().map_err(miscounted)
    }

    fn polygon(&mut self) -> Result<Outline> {
        let too_few = || Error::invalid("a polygon has three or more `points`");
        Outline::polygon(self.points()?).ok_or_else(too_few)
    }

    fn rectangle(&mut self) -> Result<Outline> {
        Ok(Outline::Rectangle {
            corners: self.two_points()?,
            angle: self.shape.angle.take().unwrap_or(0.0),
        })
    }

    fn filled(&mut self, kind: RimKind) -> Result<Outline> {
        let centre = self.centre()?;
        let shape = &mut self.shape;
        let (sizes, angle) = match kind {
            RimKind::Circle => ([needed(&mut shape.radius, "radius")?; 2], None),
            RimKind::Ellipse => (needed(&mut shape.radii, "radii")?, shape.angle.take()),
            RimKind::Box | RimKind::Diamond => {
                (needed(&mut shape.size, "size")?, shape.angle.take())
            }
        };
        let rim = rim(kind, sizes, angle.unwrap_or(0.0))?;
        Ok(Outline::Filled { centre, rim })
    }

    fn rings(&mut self) -> Result<Outline> {
        let mut rings = Rings {
            centre: self.centre()?,
            rims: self.rims()?,
            wedges: self.wedges()?,
            only: None,
        };
        if rings.rims.is_empty() && !matches!(rings.wedges, Wedges::Pie(_)) {
            return Err(Error::invalid("rings need `rims` or `cuts`"));
        }
        if let Some(piece) = self.shape.piece.take() {
            let count = rings.pieces().len();
            if !(1..=count).contains(&piece) {
                return Err(Error::invalid(format!("`piece` runs from 1 to {count}")));
            }
            rings.only = Some(piece - 1);
        }
        Ok(Outline::Rings(Box::new(rings)))
    }

    fn rims(&mut self) -> Result<Vec<Rim>> {
        let restored = |stored| match stored {
            schema::Rim::Circle { radius } => rim(RimKind::Circle, [radius; 2], 0.0),
            schema::Rim::Ellipse { radii, angle } => rim(RimKind::Ellipse, radii, angle),
            schema::Rim::Box { size, angle } => rim(RimKind::Box, size, angle),
            schema::Rim::Diamond { size, angle } => rim(RimKind::Diamond, size, angle),
        };
        let stored = self.shape.rims.take().unwrap_or_default();
        let rims = stored
            .into_iter()
            .map(restored)
            .collect::<Result<Vec<_>>>()?;
        let is_sound = |inner: &Rim, outer: &Rim| {
            inner.kind == outer.kind && !are_reversed(inner, outer, self.on_sky)
        };
        if rims.len() == 1 || !rims.is_sorted_by(is_sound) {
            let cause = "`rims` are two or more of one kind, from the inside out";
            return Err(Error::invalid(cause));
        }
        Ok(rims)
    }

    fn wedges(&mut self) -> Result<Wedges> {
        match (self.shape.cuts.take(), self.shape.panda.take()) {
            (None, None) => Ok(Wedges::Uncut),
            (Some(cuts), None) if cuts.len() >= 2 => Ok(Wedges::Pie(cuts)),
            (None, Some(schema::Panda { from, to, count })) if count > 0 => {
                Ok(Wedges::Panda { from, to, count })
            }
            _ => Err(Error::invalid(
                "wedges are two or more `cuts`, or else a `panda` with a `count` of 1 or more",
            )),
        }
    }
}

fn rim(kind: RimKind, [first, second]: [schema::Length; 2], angle: f64) -> Result<Rim> {
    let sizes = [length(first)?, length(second)?];
    Ok(Rim { kind, sizes, angle })
}

fn length(stored: schema::Length) -> Result<Length> {
    let (value, unit) = match stored {
        schema::Length::Bare(value) => (value, Unit::Bare),
        schema::Length::Marked(marked) => match marked {
            Marked::Deg(value) => (value, Unit::Degrees),
            Marked::Arcmin(value) => (value, Unit::Arcminutes),
            Marked::Arcsec(value) => (value, Unit::Arcseconds),
            Marked::Rad(value) => (value, Unit::Radians),
            Marked::Physical(value) => (value, Unit::PhysicalPixels),
            Marked::Image(value) => (value, Unit::ImagePixels),
        },
    };
    if value < 0.0 {
        return Err(Error::invalid("a size cannot be negative"));
    }
    let value = value.abs();
    Ok(Length { value, unit })
}
