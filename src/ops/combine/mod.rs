//! The combine operation.
