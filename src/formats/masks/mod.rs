//! Mask files: IRAF pixel lists, PLIO_1 extensions and plain images.
