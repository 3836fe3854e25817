//! The batch operation.
