//! The convert operation.
