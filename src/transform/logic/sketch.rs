//! Each figure of a drawing as one shape, good enough to tell which figures can touch.

use crate::coords::Frame;
use crate::error::Result;
use crate::geometry::{Area, Bounds, Cover, Expr, Point, Row, Shape, Span};
use crate::placement::Placer;
use crate::region::{AngleBasis, Drawing, Figure, Length, Outline, RegionOptions, Unit, Wedges};
use crate::selection::assemble::Statements;
use crate::selection::program::{self, Token};
use crate::selection::rows::RowSolver;
use crate::transform::sketch_grid;

/// A point or a line is as wide as a pixel of the data, which may be binned up to this much.
const WIDEST_PIXEL: f64 = 64.0;

/// The statements that apply to `tile`, with one shape for each figure.
pub(super) fn statements(drawing: &Drawing, tile: u32) -> Result<Statements> {
    let grid = sketch_grid(drawing);
    let placer = Placer::new(drawing, &RegionOptions::default(), &grid, &mut Vec::new()).ok();
    let mut with_area = drawing
        .figures()
        .filter(|figure| figure.outline != Outline::Field);
    let reference = with_area.next().map(|figure| figure.frame);
    let sketch = |figure: &Figure| {
        if figure.outline == Outline::Field {
            return one_shape(Expr::EVERYTHING);
        }
        let is_comparable = reference.is_some_and(|frame| is_comparable(figure, frame));
        let placer = placer.as_ref().filter(|_| is_comparable);
        let pieces = placer.and_then(|placer| placer.place(figure).ok());
        let shape = one_shape(Expr::any(pieces.unwrap_or_default()));
        let vague = |bounds| Shape::Other(std::sync::Arc::new(Vague(bounds)));
        if shape.bounds().is_empty() {
            vague(Bounds::EVERYWHERE)
        } else if figure.outline.is_one_pixel_wide() && figure.frame != Frame::Image {
            vague(shape.bounds().padded(WIDEST_PIXEL))
        } else {
            leeway(figure, shape.bounds()).map_or(shape, vague)
        }
    };
    Statements::place_with(
        drawing,
        &|figure| Ok(vec![Expr::Leaf(sketch(figure))]),
        tile,
        None,
    )
}

/// A rectangle that holds the figure on any data, if the data decides how it lies within that.
fn leeway(figure: &Figure, sketched: Bounds) -> Option<Bounds> {
    let reach = sketched.size().length();
    let outline = &figure.outline;
    let may_be_sky = matches!(figure.frame, Frame::World(_) | Frame::Linear)
        && outline.positions().iter().all(|at| at.y.abs() <= 90.0);
    if may_be_sky {
        // It was sketched on a plane, but a degree on the sky may span many of longitude.
        let latitude = (sketched.min.y - reach)
            .abs()
            .max((sketched.max.y + reach).abs());
        let half = Point::new(reach / latitude.to_radians().cos(), reach);
        let bounds = Bounds::around(sketched.centre(), half);
        let is_plain = latitude < 89.0 && bounds.min.x > 0.0 && bounds.max.x < 360.0;
        return Some(if is_plain { bounds } else { Bounds::EVERYWHERE });
    }
    let is_panda = (outline.as_rings()).is_some_and(|it| matches!(it.wedges, Wedges::Panda { .. }));
    let follows_pixels = is_panda || (figure.angles == AngleBasis::Pixels && outline.is_oriented());
    (figure.frame.is_on_sky() && follows_pixels).then(|| sketched.padded(reach))
}

/// Whether the figure's place among those in `reference` is known without any data.
fn is_comparable(figure: &Figure, reference: Frame) -> bool {
    let is_known = |size: Length| {
        size.unit == Unit::Bare || (figure.frame.is_on_sky() && size.degrees().is_some())
    };
    !figure.outline.has_depth()
        && figure.frame.stated() == reference.stated()
        && figure.outline.sizes().all(is_known)
}

fn one_shape(expr: Expr<Shape>) -> Shape {
    if let Expr::Leaf(shape) = expr {
        return shape;
    }
    let (mut shapes, mut tree) = (Vec::new(), Vec::new());
    program::compile(expr, &mut shapes, &mut tree);
    let bounds = program::bounds(&tree, &shapes);
    Shape::Other(std::sync::Arc::new(Compound {
        tree,
        shapes,
        bounds,
    }))
}

#[derive(Debug)]
struct Compound {
    tree: Vec<Token>,
    shapes: Vec<Shape>,
    bounds: Bounds,
}

impl Area for Compound {
    fn contains(&self, at: Point, z: f64) -> bool {
        program::holds(&self.tree, &self.shapes, at, z)
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn cover(&self, cell: &Bounds) -> Cover {
        if !self.bounds.meets(cell) {
            return Cover::Nothing;
        }
        match program::within(&self.tree, &self.shapes, cell)[..] {
            [Token::FALSE] => Cover::Nothing,
            [Token::TRUE] => Cover::Whole,
            _ => Cover::Part,
        }
    }

    fn spans(&self, row: Row, spans: &mut Vec<Span>) {
        let mut solver = RowSolver::default();
        solver.solve(&self.tree, &self.shapes, row);
        spans.append(&mut solver.spans);
    }
}

/// A figure of which nothing is known but a rectangle that holds it. No cell within that is ever
/// settled, so nothing is ever proved not to touch it there.
#[derive(Debug)]
struct Vague(Bounds);

impl Area for Vague {
    fn contains(&self, at: Point, _: f64) -> bool {
        self.0.contains(at)
    }

    fn bounds(&self) -> Bounds {
        self.0
    }

    fn cover(&self, cell: &Bounds) -> Cover {
        if self.0.meets(cell) {
            Cover::Part
        } else {
            Cover::Nothing
        }
    }

    fn spans(&self, row: Row, spans: &mut Vec<Span>) {
        crate::geometry::span::settle(self, row, [self.0.min.x, self.0.max.x], spans);
    }
}
