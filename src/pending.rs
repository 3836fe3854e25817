//! Stands in for readers and writers that are not on main yet.

use crate::error::{Error, Result};
use crate::fits::{ByteSource, Input};
use crate::geometry::*;
use crate::mask::{BadPixels, Mask};
use crate::notice::Notice;
use crate::region::{Drawing, RegionOptions};

fn no<T>() -> Result<T> {
    Err(Error::unsupported("not built yet"))
}
pub(crate) fn write(_: &Drawing, _: &mut Vec<Notice>) -> Result<String> {
    no()
}
pub(crate) mod masks {
    use super::*;
    pub(crate) fn is_pixel_list(_: &ByteSource) -> bool {
        false
    }
    pub(crate) fn read(_: ByteSource, _: &Input) -> Result<Vec<Mask>> {
        no()
    }
    pub(crate) fn read_bad_pixels(_: &std::ffi::OsStr) -> Result<BadPixels> {
        no()
    }
}
pub(crate) mod json {
    use super::*;
    pub(crate) fn is_json(_: &str) -> bool {
        false
    }
    pub(crate) fn read(
        _: &str,
        _: &std::path::Path,
        _: &mut RegionOptions,
        _: &mut Vec<Notice>,
    ) -> Result<Drawing> {
        no()
    }
    pub(crate) fn write(_: &Drawing, _: &RegionOptions) -> Result<String> {
        no()
    }
}
pub(crate) mod reader {
    use super::*;
    pub(crate) fn read(
        _: &str,
        _: &std::path::Path,
        _: &RegionOptions,
        _: &mut Vec<Notice>,
    ) -> Result<Drawing> {
        no()
    }
}
pub(crate) mod raster {
    use super::*;
    #[derive(Debug)]
    pub(crate) enum PlacedMask {}
    impl PlacedMask {
        pub(crate) fn value(&self, _: Point, _: f64) -> u32 {
            match *self {}
        }
        pub(crate) fn values(&self) -> Vec<u32> {
            match *self {}
        }
        pub(crate) fn runs(&self, _: Row, _: &mut Vec<Run>) {
            match *self {}
        }
    }
    impl Area for PlacedMask {
        fn contains(&self, _: Point, _: f64) -> bool {
            match *self {}
        }
        fn bounds(&self) -> Bounds {
            match *self {}
        }
        fn cover(&self, _: &Bounds) -> Cover {
            match *self {}
        }
        fn spans(&self, _: Row, _: &mut Vec<Span>) {
            match *self {}
        }
    }
    pub(crate) fn place(
        _: &Mask,
        _: &crate::coords::Grid,
        _: bool,
        _: &RegionOptions,
        _: &mut Vec<Notice>,
    ) -> Result<std::sync::Arc<PlacedMask>> {
        no()
    }
}
