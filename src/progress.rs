//! A counter that long jobs advance and another thread may watch.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How far a job has come. Clones share one counter: put one in the job's options, and watch another.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Counts>);

#[derive(Debug, Default)]
struct Counts {
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    /// The share of the work that is done, from 0 to 1, once its amount is known.
    pub fn fraction(&self) -> Option<f64> {
        let total = self.0.total.load(Relaxed);
        (total > 0).then(|| (self.0.done.load(Relaxed) as f64 / total as f64).min(1.0))
    }

    /// Announces more work, in the unit that the job gives to [`Self::advance`].
    pub(crate) fn expect(&self, amount: u64) {
        self.0.total.fetch_add(amount, Relaxed);
    }

    pub(crate) fn advance(&self, amount: u64) {
        self.0.done.fetch_add(amount, Relaxed);
    }
}
