//! A reader and a writer for each form that a region takes.

pub(crate) mod crtf;
pub(crate) mod json;
pub(crate) mod lagrit;
mod load;
pub(crate) mod masks;
pub(crate) mod table;
pub(crate) mod text;
