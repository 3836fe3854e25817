//! Places solids and plane limits on a grid.
