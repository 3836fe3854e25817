//! Solids: spans against the point test.
