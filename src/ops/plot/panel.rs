//! The part of the picture that shows the data and the selection.

use super::canvas::{Canvas, Type};
use super::marks::{Fate, Mark, SPOTS};
use super::scene::Scene;
use super::shading::{Colour, EXCLUDED, SELECTED, dimmed, mix};
use super::view::{Raster, cell_under};
use crate::geometry::Point;

const LABEL: Type = Type::new(14.0, SELECTED, 0.5).with_rim();
const LABEL_HEIGHT: f64 = 16.0;
const WIDEST_LABEL: f64 = 200.0;

pub(super) fn paint(scene: &Scene, canvas: &mut Canvas, corner: Point) {
    let (view, values) = (&scene.view, &scene.values);
    let colours: Vec<Colour> = (values.cells.iter())
        .map(|value| scene.shading.colour(*value))
        .collect();
    let columns: Vec<usize> = (0..SPOTS * view.width)
        .map(|x| cell_under(x, SPOTS * view.width, values.width))
        .collect();
    for y in 0..view.height {
        let rows: [usize; SPOTS] = std::array::from_fn(|dy| {
            cell_under(SPOTS * y + dy, SPOTS * view.height, values.height)
        });
        for x in 0..view.width {
            let mut pixel = Pixel::default();
            for (dx, dy) in (0..SPOTS * SPOTS).map(|spot| (spot % SPOTS, spot / SPOTS)) {
                let (x, y) = (SPOTS * x + dx, SPOTS * y + dy);
                pixel.add(
                    colours[rows[dy] * values.width + columns[x]],
                    scene.marks.as_ref(),
                    x,
                    y,
                );
            }
            let x = if view.is_mirrored {
                view.width - 1 - x
            } else {
                x
            };
            let y = view.height - 1 - y;
            canvas.blend(
                corner.x as i64 + x as i64,
                corner.y as i64 + y as i64,
                pixel.colour(),
                1.0,
            );
        }
    }
    if let Some(marks) = &scene.marks {
        label(scene, marks, canvas, corner);
    }
}

/// The sums over the spots of one pixel.
#[derive(Default)]
struct Pixel {
    ground: Colour,
    selection_edge: f32,
    exclusion_edge: f32,
}

impl Pixel {
    const SHARE: f32 = 1.0 / (SPOTS * SPOTS) as f32;

    fn add(&mut self, mut colour: Colour, marks: Option<&Raster<Mark>>, x: usize, y: usize) {
        if let Some(marks) = marks {
            let here = marks.at(x, y);
            colour = match here.fate {
                Fate::Selected => colour,
                Fate::Outside => dimmed(colour),
                Fate::Excluded => mix(dimmed(colour), EXCLUDED, 0.12),
            };
            let (mut selection, mut exclusion) = (0f32, 0.0);
            for other in marks.around(x, y).filter(|other| **other != here) {
                match (here.fate, other.fate) {
                    (Fate::Selected, Fate::Excluded) | (Fate::Excluded, Fate::Selected) => {
                        exclusion = 1.0
                    }
                    (Fate::Selected, Fate::Outside) | (Fate::Outside, Fate::Selected) => {
                        selection = 1.0
                    }
                    // Between numbered regions the line is fainter.
                    (Fate::Selected, Fate::Selected) if here.regions.min(other.regions) != 0 => {
                        selection = selection.max(0.5)
                    }
                    _ => {}
                }
            }
            self.selection_edge += selection * Self::SHARE;
            self.exclusion_edge += exclusion * Self::SHARE;
        }
        (self.ground.iter_mut().zip(colour))
            .for_each(|(sum, channel)| *sum += channel * Self::SHARE);
    }

    fn colour(&self) -> Colour {
        // An edge between two pixels gives each only half of its spots.
        let opacity = |edge: f32| (1.5 * edge).min(1.0);
        let outlined = mix(self.ground, SELECTED, opacity(self.selection_edge));
        mix(outlined, EXCLUDED, opacity(self.exclusion_edge))
    }
}

/// Where a label could go, in pixels from the view's corner with the least `x` and `y`.
#[derive(Clone, Copy, Default)]
struct Places {
    /// The region's highest spot that has room for the text, and how much room that is.
    inside: Option<(usize, usize, u8)>,
    /// Its highest row, and the ends of the first run in that row.
    top: Option<(usize, usize, usize)>,
}

/// A label goes just inside the top of its region, clear of a source at the centre; or above a
/// region that is too small. One that would cover another is left out.
fn label(scene: &Scene, marks: &Raster<Mark>, canvas: &mut Canvas, corner: Point) {
    let view = &scene.view;
    let mut taken: Vec<(Point, f64)> = Vec::new();
    for (text, places) in scene.labels.iter().zip(places(marks, scene.labels.len())) {
        let (x, y) = match (places.inside, places.top) {
            (Some((x, y, _)), _) => (x as f64 + 0.5, y as f64 + 0.5),
            (_, Some((y, left, right))) => (
                (left + right + 1) as f64 / 2.0,
                y as f64 + 0.7 * LABEL_HEIGHT,
            ),
            _ => continue,
        };
        let text = canvas.fitted(text, LABEL.size, WIDEST_LABEL.min(view.width as f64 - 8.0));
        let reach = canvas.text_width(&text, LABEL.size) / 2.0 + 2.0;
        let x = if view.is_mirrored {
            view.width as f64 - x
        } else {
            x
        };
        let at = Point::new(
            x.min(view.width as f64 - reach).max(reach),
            (view.height as f64 - y).max(LABEL_HEIGHT / 2.0),
        );
        let collides = |(other, other_reach): &(Point, f64)| {
            (other.x - at.x).abs() < reach + other_reach
                && (other.y - at.y).abs() < 0.8 * LABEL_HEIGHT
        };
        if !taken.iter().any(collides) {
            taken.push((at, reach));
            canvas.text(&text, corner + at, LABEL);
        }
    }
}

fn places(marks: &Raster<Mark>, count: usize) -> Vec<Places> {
    /// The distances from an edge that a label likes, and that it needs.
    const AMPLE: u8 = 11;
    const ENOUGH: u8 = 5;
    let mut places = vec![Places::default(); count];
    if count == 0 {
        return places;
    }
    let room = distances_from_edges(marks);
    let mut areas = vec![0; count];
    for (x, y) in (0..room.height).flat_map(|y| (0..room.width).map(move |x| (x, y))) {
        let Some([first, last]) = marks.at(SPOTS * x, SPOTS * y).labels else {
            continue;
        };
        for index in [first, last].map(usize::from) {
            let Places { inside, top } = &mut places[index];
            *top = match *top {
                Some((row, left, right)) if row == y => {
                    Some((y, left, if x <= right + 1 { x } else { right }))
                }
                _ => Some((y, x, x)),
            };
            let room = room.at(x, y).min(AMPLE);
            if room >= ENOUGH && inside.is_none_or(|(_, row, best)| (room, y) > (best, row)) {
                *inside = Some((x, y, room));
            }
            areas[index] += 1;
        }
    }
    // In a small region the label would hide what there is to see. Each spot counted twice.
    let is_small = |area: usize| area < 2 * 40 * 40;
    for (places, _) in places
        .iter_mut()
        .zip(areas)
        .filter(|(_, area)| is_small(*area))
    {
        let is_clear = |(y, left, right): (usize, usize, usize)| {
            let above = (y + LABEL_HEIGHT as usize / 2).min(room.height - 1);
            marks.at(SPOTS * left.midpoint(right), SPOTS * above).fate != Fate::Selected
        };
        if places.top.is_some_and(is_clear) {
            places.inside = None;
        }
    }
    places
}

/// For each pixel, about how far it is from an outline or the frame.
fn distances_from_edges(marks: &Raster<Mark>) -> Raster<u8> {
    let mut room = Raster::filled(marks.width / SPOTS, marks.height / SPOTS, 0u8);
    let (width, height) = (room.width, room.height);
    let mark = |x: usize, y: usize| marks.at(SPOTS * x, SPOTS * y);
    let inner = || (1..height - 1).flat_map(|y| (1..width - 1).map(move |x| (x, y)));
    for (x, y) in
        inner().filter(|&(x, y)| mark(x, y) == mark(x + 1, y) && mark(x, y) == mark(x, y + 1))
    {
        room.cells[y * width + x] = u8::MAX;
    }
    for (x, y) in inner().chain(inner().rev()) {
        if room.at(x, y) > 0 {
            let nearest = room.around(x, y).copied().min().unwrap_or(0);
            room.cells[y * width + x] = room.at(x, y).min(nearest.saturating_add(1));
        }
    }
    room
}
