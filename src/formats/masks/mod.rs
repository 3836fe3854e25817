//! Masks in files: IRAF's `.pl`, the PLIO_1 extension, plain images, and lists of bad pixels.

mod extension;

pub(crate) use extension::extension;
