//! Partitions against a flood fill.
