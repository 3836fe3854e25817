//! Coordinate frames, and how each maps onto a grid of data.

mod columns;
mod cut;
mod epoch;
mod flat;
mod frame;
mod grid;
mod keywords;
mod sky;
mod sphere;

pub(crate) use columns::{PositionColumn, are_sky_columns, column_wcs, set_column_wcs};
pub(crate) use cut::{Cut, cut_wcs};
pub use epoch::Epoch;
pub(crate) use frame::{Frame, SkyFrame, frame_named_by};
pub use grid::Grid;
pub(crate) use keywords::image_wcs;
pub(crate) use sky::{Sky, Transfer};
pub(crate) use sphere::{Cap, Tangent, Vector};
