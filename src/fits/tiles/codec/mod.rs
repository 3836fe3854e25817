//! The algorithms that pack one tile. They know nothing of FITS, and trust no stream.

mod bits;
pub(super) mod gzip;
pub(super) mod hcompress;
pub(super) mod rice;

use crate::error::Error;

fn cut_short() -> Error {
    Error::invalid("its compressed data ends too soon")
}
