//! Writes CRTF.

use crate::coords::{Frame, SkyFrame};
use crate::error::{Error, Result};
use crate::formats::text::abridged;
use crate::geometry::{Expr, Point};
use crate::notice::Notice;
use crate::region::planes::{Doppler, PlaneLimit};
use crate::region::{
    AngleBasis, Drawing, Excludes, Figure, Labels, Length, Outline, Rim, RimKind, Rings, Statement,
    Unit,
};

use super::quantity::LARGEST;
use super::{FRAMES, is_hexadecimal, shifted};

/// The colours that CASA knows by name. It refuses a file with any other.
const COLOURS: [&str; 10] = [
    "black", "blue", "cyan", "gray", "green", "magenta", "orange", "red", "white", "yellow",
];

/// Writes a drawing whose statements are figures or unions of them, each with any limits on its
/// planes. Its exclusions are global or ordered.
pub(crate) fn write(drawing: &Drawing, notices: &mut Vec<Notice>) -> Result<String> {
    let mut writer = Writer {
        drawing,
        text: "#CRTFv0 CASA Region Text Format version 0\n".into(),
    };
    let parts = &drawing.parts;
    let is_field = |expr: &Expr<Figure>| matches!(expr, Expr::Leaf(figure) if figure.outline == Outline::Field);
    let mut written = 0;
    for exclusion in &drawing.exclusions {
        let reach = drawing.excludes.reach(exclusion.after, parts.len());
        if reach.start > 0
            || reach.end < written
            || (drawing.excludes == Excludes::Previous && reach.len() < parts.len())
        {
            return Err(cannot_say("an exclusion that spares earlier shapes"));
        }
        // A leading exclusion starts from the whole field.
        let starts_from_field =
            written == 0 && reach.end == 1 && is_field(&parts[0].statement.expr);
        for part in &parts[written + usize::from(starts_from_field)..reach.end] {
            writer.statement(&part.statement, "")?;
        }
        written = reach.end;
        if written > 0 {
            writer.statement(&exclusion.statement, "-")?;
        }
    }
    for part in &parts[written..] {
        writer.statement(&part.statement, "")?;
    }
    let mut names = drawing
        .statements()
        .filter_map(|it| it.labels.as_ref()?.name.as_ref());
    if let Some(name) = names.find(|name| quotable(name).1 != **name) {
        let message = format!(
            "the label {} has quotes or control characters that CRTF cannot hold, and they were replaced; `--to json` keeps them",
            abridged(&name.replace(char::is_control, " "))
        );
        notices.push(Notice::warning("label-changed", message));
    }
    Ok(writer.text)
}

/// Of pixels CRTF has only the image's, and of ecliptics only that of J2000.
pub(crate) fn frame(drawing: &Drawing, asked: Option<Frame>, _: bool) -> Result<Option<Frame>> {
    if asked == Some(Frame::Sky(SkyFrame::Ecliptic(None))) {
        return Ok(Some(Frame::Sky(SkyFrame::Ecliptic(Some(2000.0)))));
    }
    let is_named = |figure: &Figure| {
        matches!(figure.frame, Frame::Image | Frame::World(_)) || !figure.outline.has_position()
    };
    let can_stay = drawing.is_on_sky() || drawing.figures().all(is_named);
    Ok(asked.or((!can_stay).then_some(Frame::Image)))
}

fn cannot_say(what: &str) -> Error {
    Error::unsupported(format!("CRTF cannot hold {what}")).with_help(
        "the formats funtools and json hold any two-dimensional region: choose one with --to",
    )
}

struct Writer<'a> {
    drawing: &'a Drawing,
    text: String,
}

impl Writer<'_> {
    fn statement(&mut self, statement: &Statement, sign: &str) -> Result<()> {
        let labels = statement.labels.as_deref().map(labels).unwrap_or_default();
        let written = match statement.tile {
            Some(_) => Err(cannot_say("`tile`")),
            None => self.union(&statement.expr, sign, "", &labels),
        };
        written.map_err(|error| match statement.expr.leaves().next() {
            Some(figure) => self.drawing.blame(error, figure.origin),
            None => error,
        })
    }

    fn union(&mut self, expr: &Expr<Figure>, sign: &str, limits: &str, labels: &str) -> Result<()> {
        match expr {
            Expr::Leaf(figure) => {
                let shapes = Spelling::of(figure).shapes(&figure.outline)?;
                let coord = coord(figure.frame)?;
                self.text.extend(
                    shapes
                        .iter()
                        .map(|shape| format!("{sign}{shape}{coord}{limits}{labels}\n")),
                );
                Ok(())
            }
            Expr::Any(operands) => operands
                .iter()
                .try_for_each(|operand| self.union(operand, sign, limits, labels)),
            Expr::All(operands) => {
                let kept: Vec<&PlaneLimit> = operands.iter().filter_map(plane_limit).collect();
                let mut shapes = operands
                    .iter()
                    .filter(|operand| plane_limit(operand).is_none());
                let ranges = kept
                    .iter()
                    .filter(|limit| matches!(limit, PlaneLimit::Spectral(_)))
                    .count();
                let is_one_of_each = ranges <= 1
                    && kept.len() - ranges <= 1
                    && (limits.is_empty() || kept.is_empty());
                match (shapes.next(), shapes.next()) {
                    (Some(shape), None) if is_one_of_each => {
                        let own: String = kept.into_iter().map(limit).collect();
                        self.union(shape, sign, &(own + limits), labels)
                    }
                    _ => Err(cannot_say("an intersection")),
                }
            }
            Expr::Not(_) => Err(cannot_say("a complement")),
            Expr::Odd(_) => Err(cannot_say("an exclusive or")),
        }
    }
}

fn plane_limit(expr: &Expr<Figure>) -> Option<&PlaneLimit> {
    match expr {
        Expr::Leaf(Figure {
            outline: Outline::Planes(limit),
            ..
        }) => Some(limit),
        _ => None,
    }
}

fn coord(frame: Frame) -> Result<String> {
    if matches!(frame, Frame::Image | Frame::World(None)) {
        return Ok(String::new());
    }
    let found = FRAMES.iter().find(|(_, known)| Frame::Sky(*known) == frame);
    found.map(|(name, _)| format!(", coord={name}")).ok_or_else(|| {
        Error::unsupported("CRTF holds only image pixels and the J2000, ICRS, B1950, galactic and J2000 ecliptic frames")
            .with_help("choose one with `--frame`, and give the data with `--like`")
    })
}

fn limit(limit: &PlaneLimit) -> String {
    let range = match limit {
        PlaneLimit::Spectral(range) => range,
        PlaneLimit::Stokes(kept) => {
            let names: Vec<&str> = kept.iter().map(|stokes| stokes.name()).collect();
            return format!(", corr=[{}]", names.join(", "));
        }
    };
    let mut text = format!(", range=[{}, {}]", range.ends[0], range.ends[1]);
    text.extend(range.frame.iter().map(|frame| format!(", frame={frame}")));
    text.extend(range.doppler.map(|doppler| match doppler {
        Doppler::Radio => ", veltype=RADIO",
        Doppler::Optical => ", veltype=OPTICAL",
        Doppler::Relativistic => ", veltype=BETA",
    }));
    text.extend(
        range
            .rest_frequency
            .map(|rest| format!(", restfreq={rest}")),
    );
    text
}

fn labels(labels: &Labels) -> String {
    let mut text = String::new();
    let colour = labels.colour.as_deref().unwrap_or_default();
    let colour = colour.trim_start_matches('#').to_lowercase();
    if is_hexadecimal(&colour) || COLOURS.contains(&colour.as_str()) {
        text += &format!(", color={colour}");
    }
    if let Some(name) = &labels.name {
        let (quote, name) = quotable(name);
        text += &format!(", label={quote}{name}{quote}");
    }
    text
}

/// A label's quote, and what can stand inside it. CRTF has no escapes, so a label with both kinds
/// of quote gives up one.
fn quotable(name: &str) -> (char, String) {
    let quote = match name.contains('"') && !name.contains('\'') {
        true => '\'',
        false => '"',
    };
    let kept = name.chars().map(|character| match character {
        '\u{2028}' | '\u{2029}' => ' ',
        _ if character.is_control() => ' ',
        _ if character == quote => '\'',
        _ => character,
    });
    (quote, kept.collect())
}

/// How the numbers of one figure are written.
struct Spelling {
    is_pixel: bool,
    /// Whether its angles count from an axis that CRTF cannot name.
    has_foreign_angles: bool,
}

impl Spelling {
    fn of(figure: &Figure) -> Self {
        let is_pixel = figure.frame == Frame::Image;
        Self {
            is_pixel,
            has_foreign_angles: !is_pixel && figure.angles == AngleBasis::Pixels,
        }
    }

    /// The shapes whose union is the outline.
    fn shapes(&self, outline: &Outline) -> Result<Vec<String>> {
        let positions = outline.positions().iter().flat_map(|at| [at.x, at.y]);
        let mut numbers = positions.chain(outline.sizes().map(|size| size.value));
        if numbers.any(|number| number.abs() > LARGEST) {
            return Err(cannot_say("a number above 1e300"));
        }
        let shape = match outline {
            Outline::Rings(rings) => return self.annuli(rings),
            Outline::Polygon(vertices) => self.polygon(vertices),
            Outline::Filled { centre, rim } => self.filled(*centre, rim)?,
            Outline::Rectangle { corners, angle } => self.rectangle(*corners, *angle)?,
            Outline::Line(ends) if self.is_pixel => {
                let (centre, sizes, angle) = Outline::line_as_box(*ends)?;
                self.rotated_box(centre, sizes, angle)?
            }
            Outline::Line(_) => {
                return Err(cannot_say(
                    "a line on the sky, since its own lines have no area",
                ));
            }
            Outline::Point(_) => {
                return Err(cannot_say("a point, since its own symbols have no area"));
            }
            Outline::Moc(_) => return Err(cannot_say("a MOC").with_help("`--to moc` can")),
            Outline::Solid(_) => {
                let error = cannot_say("a surface in three dimensions");
                return Err(error.with_help("`fitsift mask` turns it into pixels"));
            }
            Outline::Field | Outline::Planes(_) => return Err(cannot_say("the whole field")),
        };
        Ok(vec![shape])
    }

    fn filled(&self, centre: Point, rim: &Rim) -> Result<String> {
        let (at, angle) = (self.position(centre), rim.angle);
        let (first, second) = (self.length(rim.sizes[0])?, self.length(rim.sizes[1])?);
        if rim.kind != RimKind::Circle {
            self.check_angles()?;
        }
        Ok(match rim.kind {
            RimKind::Circle => format!("circle[{at}, {first}]"),
            RimKind::Ellipse => format!("ellipse[{at}, [{second}, {first}], {angle}deg]"),
            RimKind::Box if angle == 0.0 => format!("centerbox[{at}, [{first}, {second}]]"),
            RimKind::Box => format!("rotbox[{at}, [{first}, {second}], {angle}deg]"),
            RimKind::Diamond
                if self.is_pixel && rim.sizes.iter().all(|size| size.degrees().is_none()) =>
            {
                let along = Point::direction(angle) * 0.5;
                let (a, b) = (
                    along * rim.sizes[0].value,
                    along.left() * rim.sizes[1].value,
                );
                self.polygon(&[centre + a, centre + b, centre - a, centre - b])
            }
            RimKind::Diamond => return Err(cannot_say("a diamond on the sky")),
        })
    }

    fn rectangle(&self, [from, to]: [Point; 2], angle: f64) -> Result<String> {
        self.check_angles()?;
        if angle == 0.0 {
            return Ok(format!(
                "box[{}, {}]",
                self.position(from),
                self.position(to)
            ));
        }
        if !self.is_pixel {
            return Err(cannot_say("a rotated rectangle on the sky"));
        }
        let (step, along) = (to - from, Point::direction(angle));
        self.rotated_box(
            from + step * 0.5,
            [along.dot(step).abs(), along.cross(step).abs()],
            angle,
        )
    }

    fn rotated_box(&self, centre: Point, sizes: [f64; 2], angle: f64) -> Result<String> {
        self.filled(centre, &Rim::bare_box(sizes, angle))
    }

    fn annuli(&self, rings: &Rings) -> Result<Vec<String>> {
        let at = self.position(rings.centre);
        let annulus = |piece| match (rings.angles_of(piece), rings.rims_of(piece)) {
            (None, Some(rims)) if rims.iter().all(|rim| rim.kind == RimKind::Circle) => {
                let (inner, outer) = (
                    self.length(rims[0].sizes[0])?,
                    self.length(rims[1].sizes[0])?,
                );
                Ok(format!("annulus[{at}, [{inner}, {outer}]]"))
            }
            (None, Some(_)) => Err(cannot_say("a ring that is not circular")),
            _ => Err(cannot_say("a wedge")),
        };
        rings.pieces().map(annulus).collect()
    }

    fn polygon(&self, vertices: &[Point]) -> String {
        let positions: Vec<String> = vertices.iter().map(|at| self.position(*at)).collect();
        format!("poly[{}]", positions.join(", "))
    }

    fn position(&self, at: Point) -> String {
        if self.is_pixel {
            format!("[{}pix, {}pix]", shifted(at.x, -1.0), shifted(at.y, -1.0))
        } else {
            format!("[{}deg, {}deg]", at.x, at.y)
        }
    }

    fn length(&self, length: Length) -> Result<String> {
        let unit = match length.unit {
            Unit::Bare if self.is_pixel => "pix",
            Unit::ImagePixels => "pix",
            Unit::Bare | Unit::Degrees => "deg",
            Unit::Arcminutes => "arcmin",
            Unit::Arcseconds => "arcsec",
            Unit::Radians => "rad",
            Unit::PhysicalPixels => return Err(needs_data("a size in physical pixels")),
        };
        Ok(format!("{}{unit}", length.value))
    }

    fn check_angles(&self) -> Result<()> {
        match self.has_foreign_angles {
            true => Err(needs_data(
                "a shape on the sky whose angle counts from the pixel axes",
            )),
            false => Ok(()),
        }
    }
}

fn needs_data(what: &str) -> Error {
    cannot_say(what).with_help("choose a frame with `--frame`, and give the data with `--like`")
}
