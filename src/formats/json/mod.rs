//! Regions as JSON.
