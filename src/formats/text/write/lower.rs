//! From figures to the shapes that a target has.

use crate::coords::{Frame, Tangent, Vector};
use crate::error::Result;
use crate::geometry::{Expr, Point};
use crate::region::{Figure, Length, Outline, Rim, RimKind, Unit};
use crate::transform::VERTEX_MARGIN;

use super::spell::Item::{Number, Position, Sizes};
use super::spell::{CHANGE_FRAME, Speller};
use super::{Call, Target, Writer, with_negations_on_leaves};

impl Writer<'_> {
    /// Other programs mistake a many-numbered shape within an expression, so it goes in pieces.
    pub(super) fn lower(&mut self, expr: &Expr<Figure>) -> Result<Expr<Call>> {
        let is_whole = self.target == Target::Ds9;
        let lowered = expr.expand(&mut |figure| self.pieces(figure, is_whole).map(Expr::any))?;
        Ok(with_negations_on_leaves(lowered, false))
    }

    /// A figure that is a whole statement: one shape if the target has it, or else its pieces.
    pub(super) fn lower_alone(&mut self, figure: &Figure) -> Result<Vec<Expr<Call>>> {
        self.pieces(figure, true)
    }

    pub(super) fn pieces(&mut self, figure: &Figure, is_whole: bool) -> Result<Vec<Expr<Call>>> {
        let pieces = self.spelled(figure, is_whole);
        pieces.map_err(|error| self.drawing.blame(error, figure.origin))
    }

    fn spelled(&mut self, figure: &Figure, is_whole: bool) -> Result<Vec<Expr<Call>>> {
        let target = self.target;
        let speller = || Speller::new(target, figure);
        let call = match &figure.outline {
            Outline::Rings(rings) => return self.rings(speller()?, rings, is_whole),
            Outline::Field if target == Target::Ds9 => {
                Err(target.cannot("the whole field as a shape", "`--to funtools` can"))
            }
            Outline::Field => Ok(Call::field()),
            Outline::Point(point) => speller()?.call("point", [Position(*point)]),
            Outline::Line(ends) if target == Target::Ciao => self.line_as_box(speller()?, *ends),
            Outline::Line(ends) => speller()?.call("line", ends.map(Position)),
            Outline::Polygon(vertices) => polygon(speller()?, vertices),
            Outline::Rectangle { corners, angle } => rectangle(speller()?, *corners, *angle),
            Outline::Filled { centre, rim } => filled(speller()?, *centre, rim),
            Outline::Moc(_) => Err(target.cannot("a MOC", "`--to moc` can")),
            Outline::Planes(_) => Err(target.cannot("a limit on planes", "`--to crtf` can")),
            Outline::Solid(_) => Err(target.cannot(
                "a surface in three dimensions",
                "keep the LaGriT deck, or make a mask of it with `fitsift mask`",
            )),
        };
        Ok(vec![Expr::Leaf(call?)])
    }

    fn line_as_box(&mut self, speller: Speller, ends: [Point; 2]) -> Result<Call> {
        if !is_flat(speller.frame) {
            return Err(self.target.cannot("a line on the sky", CHANGE_FRAME));
        }
        self.warn_once(
            "line-as-box",
            "CIAO has no line, so each is written as a box one physical pixel wide; \
             on a binned image that is narrower than the line",
        );
        let (centre, sizes, angle) = Outline::line_as_box(ends)?;
        filled(speller, centre, &Rim::bare_box(sizes, angle))
    }
}

pub(super) fn is_flat(frame: Frame) -> bool {
    !matches!(frame, Frame::Sky(_) | Frame::Equatorial | Frame::World(_))
}

fn polygon(speller: Speller, vertices: &[Point]) -> Result<Call> {
    speller.call("polygon", vertices.iter().copied().map(Position))
}

pub(super) fn filled(speller: Speller, centre: Point, rim: &Rim) -> Result<Call> {
    let items = [Position(centre), Sizes(rim), Number(rim.angle)];
    let is_ciao = speller.target == Target::Ciao;
    let (name, count) = match rim.kind {
        RimKind::Circle => ("circle", 2),
        RimKind::Ellipse => ("ellipse", 3),
        RimKind::Box if is_ciao && rim.angle == 0.0 => ("box", 2),
        RimKind::Box if is_ciao => ("rotbox", 3),
        RimKind::Box => ("box", 3),
        RimKind::Diamond => return diamond(speller, centre, rim),
    };
    speller.call(name, items.into_iter().take(count))
}

/// The plane in which a shape about `centre` lies, where its angles start from the sky's axes.
fn tangent_plane(speller: Speller, centre: Point) -> Option<Tangent> {
    matches!(speller.frame, Frame::Sky(_) | Frame::World(_)).then(|| Tangent::at(centre))
}

fn diamond(speller: Speller, centre: Point, rim: &Rim) -> Result<Call> {
    let tangent = tangent_plane(speller, centre);
    let on_sky = |degrees: f64| (degrees / 2.0 + VERTEX_MARGIN).to_radians();
    let half = |size: Length| match (size.unit, &tangent) {
        (Unit::Bare, None) => is_flat(speller.frame).then_some(size.value / 2.0),
        // World coordinates may be flat, unless a size says that they are not.
        (Unit::Bare, Some(_)) if matches!(speller.frame, Frame::World(_)) => None,
        (Unit::Bare, Some(_)) => Some(on_sky(size.value)),
        (_, Some(_)) => Some(on_sky(size.degrees()?)),
        (_, None) => None,
    };
    let [Some(along), Some(across)] = rim.sizes.map(half) else {
        return Err(speller
            .target
            .cannot("this diamond without the data's WCS", CHANGE_FRAME));
    };
    let direction = Point::direction(rim.angle);
    let (along, across) = (direction * along, direction.left() * across);
    let vertex = |step| match &tangent {
        Some(tangent) => tangent.direction(step).position(),
        None => centre + step,
    };
    polygon(speller, &[along, across, -along, -across].map(vertex))
}

fn rectangle(speller: Speller, [first, second]: [Point; 2], angle: f64) -> Result<Call> {
    let (centre, diagonal) = if is_flat(speller.frame) {
        ((first + second) * 0.5, second - first)
    } else {
        let corner = Vector::toward(second);
        let centre = (Vector::toward(first) + corner).position();
        let half = tangent_plane(speller, centre).and_then(|tangent| tangent.project(corner));
        let unplaced = || {
            speller
                .target
                .cannot("this rectangle without the data's WCS", CHANGE_FRAME)
        };
        let half = half.filter(|_| first.y.abs().max(second.y.abs()) <= 90.0);
        (centre, half.ok_or_else(unplaced)? * 2f64.to_degrees())
    };
    if speller.target == Target::Ciao && angle == 0.0 {
        let lower = Point::new(first.x.min(second.x), first.y.min(second.y));
        let upper = Point::new(first.x.max(second.x), first.y.max(second.y));
        return speller.call("rectangle", [lower, upper].map(Position));
    }
    let along = Point::direction(angle);
    let sizes = [diagonal.dot(along), diagonal.dot(along.left())].map(f64::abs);
    let mut rim = Rim::bare_box(sizes, angle);
    // Marked as degrees, the sizes are refused on data whose world coordinates are flat.
    if matches!(speller.frame, Frame::World(_)) {
        rim.sizes
            .iter_mut()
            .for_each(|size| size.unit = Unit::Degrees);
    }
    filled(speller, centre, &rim)
}
