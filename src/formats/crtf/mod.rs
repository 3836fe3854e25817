//! CASA's region text format.
