//! Shapes on a grid: point tests, row spans and bounds. No I/O and no coordinate frames.

mod area;
mod ellipse;
pub(crate) mod fraction;
mod logic;
mod parallelogram;
mod pixel;
mod plane;
mod polygon;
mod sector;
mod shape;
mod side;
mod sky_circle;
pub(crate) mod solid;
pub(crate) mod span;
#[cfg(test)]
pub(crate) mod tests;

pub use area::Edges;
pub(crate) use area::{Area, Cover, FAR_OFF, Row, TOLERANCE};
pub(crate) use ellipse::{Ellipse, RoughEllipse};
pub(crate) use logic::Expr;
pub(crate) use plane::{Affine, Bounds, Point};
pub(crate) use sector::sweep;
pub(crate) use shape::Shape;
pub(crate) use sky_circle::AngleAxes;
pub(crate) use solid::Solid;
pub(crate) use span::{Run, Span};
