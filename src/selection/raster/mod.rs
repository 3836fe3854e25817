//! Places a mask on a grid.
