//! The filter operation.
