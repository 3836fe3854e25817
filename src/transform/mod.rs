//! Region to region: another frame, two dimensions, and other forms of the logic.

mod flatten;
mod frame;
mod logic;
mod operators;

pub(crate) use flatten::flatten;
pub(crate) use frame::{MOST_PIECES, Ties, VERTEX_MARGIN, inexact_record, sketch_grid, to_frame};
pub(crate) use logic::{
    as_list, as_sums, components, is_list, selects_a_point, sketched_ambiguity,
    with_global_exclusions,
};
