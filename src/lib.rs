//! Filters FITS images and event lists by regions.

#![allow(dead_code, unused_imports)]

mod coords;
mod error;
mod fits;
mod formats;
mod geometry;
mod header;
mod mask;
mod notice;
mod ops;
mod progress;
mod region;
mod selection;
#[cfg(test)]
mod testing;

pub use coords::*;
pub use error::{Error, ErrorKind, Result};
pub use fits::*;
pub use geometry::Edges;
pub use mask::*;
pub use notice::{Notice, Severity};
pub use ops::{
    batch::*, check::*, combine::*, convert::*, filter::*, info::*, mask::*, plot::*, stats::*,
    target::*,
};
pub use progress::Progress;
pub use region::{Dialect, Excludes, Extent, Overlap, Region, RegionOptions, TableRows};
pub use selection::*;
