//! The whole picture: titles, axes and a key around the panel.

use super::canvas::{Canvas, Type};
use super::marks::Fate;
use super::numbers::{round_down, spelled, ticks};
use super::scene::{Axis, Scene};
use super::shading::{Colour, EXCLUDED, FAINT_INK, INK, SELECTED, Shading, Stretch, ramp};
use super::{compass, panel};
use crate::geometry::Point;

const TITLE: Type = Type::new(18.0, INK, 0.0);
const SMALL: f32 = 13.5;
const LEFT: Type = Type::new(SMALL, FAINT_INK, 0.0);
const CENTRE: Type = Type::new(SMALL, FAINT_INK, 0.5);
const RIGHT: Type = Type::new(SMALL, FAINT_INK, 1.0);
const RULE: Colour = [84.0, 91.0, 105.0];

const TOP_MARGIN: usize = 66;
const BOTTOM_MARGIN: usize = 54;
const KEY_WIDTH: usize = 122;
const NARROWEST: usize = 560;
const TICK: usize = 5;

/// The picture, and where the panel's top left corner is.
pub(super) fn draw(scene: &Scene) -> (Canvas, Point) {
    let view = &scene.view;
    let y_ticks = axis_ticks(scene, 1, view.height / 55);
    let widest = y_ticks
        .iter()
        .map(|(_, text)| text.len())
        .max()
        .unwrap_or(1);
    let left = 44 + 7 * widest;
    let right = if matches!(scene.shading, Shading::Flat) {
        30
    } else {
        KEY_WIDTH
    };
    let width = (left + view.width + right).max(NARROWEST);
    let mut canvas = Canvas::new(width, TOP_MARGIN + view.height + BOTTOM_MARGIN);
    let corner = Point::new(left as f64, TOP_MARGIN as f64);

    panel::paint(scene, &mut canvas, corner);
    if let Some(bearings) = &scene.bearings {
        compass::draw(bearings, view, &mut canvas, corner);
    }
    canvas.frame(corner, [view.width, view.height], RULE);
    draw_titles(scene, &mut canvas, corner.x);
    draw_x_axis(scene, &mut canvas, corner);
    for (value, text) in y_ticks {
        let at = corner + Point::new(-1.0 - TICK as f64, view.place(Point::new(0.0, value)).y);
        canvas.fill(at, [TICK, 1], RULE);
        canvas.text(&text, at - Point::new(4.0, 0.0), RIGHT);
    }
    let name = canvas.fitted(&scene.axes[1].name, SMALL, view.height as f64 + 80.0);
    canvas.text(
        &name,
        Point::new(18.0, corner.y + view.height as f64 / 2.0),
        CENTRE.upright(),
    );

    let key = corner + Point::new(view.width as f64 + 18.0, 0.0);
    match &scene.shading {
        Shading::Stretch(stretch) => draw_bar(scene, stretch, &mut canvas, key),
        Shading::Classes(classes) => draw_classes(classes, &mut canvas, key),
        Shading::Flat => {}
    }
    (canvas, corner)
}

fn draw_titles(scene: &Scene, canvas: &mut Canvas, left: f64) {
    let right = f64::from(canvas.size()[0]) - 20.0;
    let title = canvas.fitted(&scene.title, TITLE.size, right - left);
    canvas.text(&title, Point::new(left, 22.0), TITLE);
    let caption = canvas.fitted(&scene.caption.join(" · "), SMALL, right - left);
    canvas.text(&caption, Point::new(left, 46.0), LEFT);
}

fn axis_ticks(scene: &Scene, axis: usize, most: usize) -> Vec<(f64, String)> {
    let [start, end] = [scene.view.bounds.min, scene.view.bounds.max].map(|at| [at.x, at.y][axis]);
    let Axis {
        zero,
        scale,
        is_whole,
        ..
    } = scene.axes[axis];
    let [start, end] = [start, end].map(|coordinate| (coordinate - zero) * scale);
    let values = ticks(start, end, most, f64::from(is_whole));
    let step = match values[..] {
        [first, second, ..] => round_down(1.01 * (second - first)),
        _ => (end - start) / 10.0,
    };
    let is_longitude = axis == 0 && scene.view.is_mirrored;
    let text = |value: f64| {
        spelled(
            if is_longitude {
                value.rem_euclid(360.0)
            } else {
                value
            },
            step,
        )
    };
    values
        .into_iter()
        .map(|value| (value / scale + zero, text(value)))
        .collect()
}

fn draw_x_axis(scene: &Scene, canvas: &mut Canvas, corner: Point) {
    let view = &scene.view;
    let foot = corner + Point::new(0.0, view.height as f64 + 1.0);
    let longest = axis_ticks(scene, 0, 10)
        .iter()
        .map(|(_, text)| text.len())
        .max();
    for (value, text) in axis_ticks(scene, 0, view.width / (36 + 7 * longest.unwrap_or(1))) {
        let at = foot + Point::new(view.place(Point::new(value, 0.0)).x, 0.0);
        canvas.fill(at, [1, TICK], RULE);
        canvas.text(&text, at + Point::new(0.0, 15.0), CENTRE);
    }
    let name = canvas.fitted(&scene.axes[0].name, SMALL, view.width as f64 + 80.0);
    let name_at = foot + Point::new(view.width as f64 / 2.0, 37.0);
    canvas.text(&name, name_at, CENTRE);

    let mut at = Point::new(f64::from(canvas.size()[0]) - 20.0, name_at.y);
    let marks = scene.marks.iter().flat_map(|marks| &marks.cells);
    for (fate, word, colour) in [
        (Fate::Excluded, "excluded", EXCLUDED),
        (Fate::Selected, "selected", SELECTED),
    ] {
        let start = at - Point::new(canvas.text_width(word, SMALL) + 20.0, 1.0);
        let has_room = start.x > name_at.x + canvas.text_width(&name, SMALL) / 2.0 + 12.0;
        if has_room && marks.clone().any(|mark| mark.fate == fate) {
            canvas.text(word, at, RIGHT);
            canvas.fill(start, [14, 2], colour);
            at.x = start.x - 16.0;
        }
    }
}

fn draw_bar(scene: &Scene, stretch: &Stretch, canvas: &mut Canvas, corner: Point) {
    const WIDTH: usize = 12;
    let height = scene.view.height;
    for y in 0..height {
        let level = 1.0 - (y as f64 + 0.5) / height as f64;
        canvas.fill(corner + Point::new(0.0, y as f64), [WIDTH, 1], ramp(level));
    }
    canvas.frame(corner, [WIDTH, height], RULE);

    // Each tick is the roundest value in its stretch of the bar.
    let count = (height / 70).max(2);
    let mut last = f64::INFINITY;
    for part in 0..count {
        let [from, to] = [part, part + 1].map(|edge| stretch.value(edge as f64 / count as f64));
        let from = if part == 0 { stretch.low } else { from };
        let steps = std::iter::successors(Some(round_down(100.0 * (to - from))), |step| {
            Some(round_down(0.9 * step))
        });
        let steps = steps
            .take(9)
            .filter(|step| !scene.has_whole_values || *step >= 1.0);
        let mut values = steps.map(|step| ((from / step).ceil() * step, step));
        let Some((value, step)) =
            values.find(|(value, _)| *value <= to * (1.0 + 1e-9f64.copysign(to)))
        else {
            continue;
        };
        let y = (1.0 - stretch.level(value)) * (height - 1) as f64;
        if last - y >= 22.0 {
            let at = corner + Point::new(WIDTH as f64 + 1.0, y);
            canvas.fill(at, [TICK - 1, 1], RULE);
            canvas.text(
                &canvas.fitted(&spelled(value, step), SMALL, 64.0),
                at + Point::new(8.0, 0.0),
                LEFT,
            );
            last = y;
        }
    }
    let unit = canvas.fitted(&scene.unit, SMALL, height as f64 + 80.0);
    canvas.text(
        &unit,
        corner + Point::new(KEY_WIDTH as f64 - 32.0, height as f64 / 2.0),
        CENTRE.upright(),
    );
}

fn draw_classes(classes: &[(u32, Colour)], canvas: &mut Canvas, corner: Point) {
    let room = f64::from(canvas.size()[1]) - corner.y - 30.0;
    let pitch = (room / classes.len() as f64).min(22.0).floor();
    for (row, (value, colour)) in classes.iter().enumerate() {
        let at = corner + Point::new(0.0, pitch * row as f64);
        canvas.fill(at, [12, 12], *colour);
        canvas.frame(at, [12, 12], RULE);
        canvas.text(&value.to_string(), at + Point::new(20.0, 6.0), LEFT);
    }
}
