//! The stats operation.
