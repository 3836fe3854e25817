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
