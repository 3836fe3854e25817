//! The info operation.
