//! The plot operation.
