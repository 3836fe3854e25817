//! FITS files: their HDUs, their bulk data as raw bytes, compression, and safe output.

mod checksum;
mod column;
mod file;
mod gzip;
mod hdu;
mod image;
mod input;
mod output;
mod pixel;
mod section;
mod source;
mod table;
mod temporary;
mod write;

pub(crate) use checksum::{Checksum, add_checksums, has_checksums, update_checksums};
pub(crate) use column::{Column, ColumnType};
pub(crate) use file::{FitsFile, list_hdus};
pub(crate) use hdu::{Hdu, HduKind};
pub(crate) use image::Image;
pub use input::{HduName, Input};
pub use output::Output;
pub(crate) use output::OutputFile;
pub(crate) use pixel::{PixelType, Scaling};
pub(crate) use section::{Section, Slice};
pub(crate) use source::ByteSource;
pub(crate) use table::{HeapArray, Table};
pub use temporary::abandon_outputs;
pub(crate) use write::{
    PendingHdu, copy_bytes, copy_hdu, copy_hdu_with, empty_primary, hdu_bytes, write_hdu,
};

use crate::error::Error;

/// Bulk data moves in pieces of this size, which stay in a core's cache from read to write.
pub(crate) const CHUNK_BYTES: usize = 256 << 10;

fn blame(error: Error, source: &ByteSource, hdu: usize) -> Error {
    error.at(format_args!("HDU {hdu}")).in_file(source.name())
}

// Until the folder lands.
pub(crate) mod tiles {
    use super::{FitsFile, Hdu};
    use crate::error::{Error, Result};
    use crate::header::Header;
    pub(crate) struct Reader;
    pub(crate) fn image_header(_: &Header) -> Result<Header> {
        Err(Error::unsupported("tile compression"))
    }
    impl Reader {
        pub(crate) fn new(_: &FitsFile, _: &Hdu) -> Result<Self> {
            Err(Error::unsupported("tile compression"))
        }
        pub(crate) fn band_rows(&self) -> u64 {
            1
        }
        pub(crate) fn read_rows(&self, _: u64, _: &mut [u8]) -> Result<()> {
            Err(Error::unsupported("tile compression"))
        }
    }
}
