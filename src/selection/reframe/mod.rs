//! Restates figures in another frame.
