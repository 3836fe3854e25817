//! Placing solids and limits.
