//! The target operation.
