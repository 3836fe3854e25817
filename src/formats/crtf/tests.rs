//! Reading and writing CRTF.
