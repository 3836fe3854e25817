//! FITS files: HDUs, bulk data, compression and safe output.
