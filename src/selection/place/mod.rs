//! Turns figures into shapes on one grid.
