//! Masks in files: IRAF's `.pl`, the PLIO_1 extension, plain images, and lists of bad pixels.

mod cards;
mod extension;
mod lists;
mod outline;
mod pixel_list;

pub(crate) use extension::extension;

/// Output is handed to the system in pieces of about this size.
const WRITE_BYTES: usize = 1 << 20;
