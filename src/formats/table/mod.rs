//! ASC REGION tables.
