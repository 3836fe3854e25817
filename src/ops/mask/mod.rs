//! The mask operation.
