//! Regions as JSON: a stored format, which every later release must open.

mod figure;
mod frame;
mod read;
mod schema;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use read::{is_json, read};
pub(crate) use write::write;

use crate::error::{Error, Result};
use crate::geometry::Expr;

use super::text::{MAX_NESTING, too_deep};

const FORMAT: &str = "fitsift-region";
const VERSION: u64 = 1;

/// Holds logic to the nesting that text allows, by counting the parentheses that it would need.
fn check_nesting<T>(expr: &Expr<T>, depth: usize) -> Result<()> {
    let tightness = |expr: &Expr<T>| match expr {
        Expr::Any(_) => 0,
        Expr::Odd(_) => 1,
        Expr::All(_) => 2,
        Expr::Not(_) => 3,
        Expr::Leaf(_) => 4,
    };
    if depth > MAX_NESTING {
        return Err(too_deep());
    }
    let is_list_of_shapes =
        |expr: &Expr<T>| expr.operands().iter().all(|each| tightness(each) == 4);
    expr.operands().iter().try_for_each(|operand| {
        // Text has one such list that needs none: `point` with several positions.
        let is_enclosed = tightness(operand) <= tightness(expr) && !is_list_of_shapes(operand);
        check_nesting(operand, depth + usize::from(is_enclosed))
    })
}

/// Runs `work` on a stack that holds serde's recursion through the deepest logic allowed.
fn on_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(32 << 20);
        let thread = builder.spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Error::io("start a thread", error))?;
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
