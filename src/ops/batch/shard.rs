//! Dividing jobs between runs that never hear of one another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::Path;
use std::str::FromStr;

use crate::error::{Error, Result};

/// One of several parts into which the jobs are divided.
///
/// The parts depend only on the outputs' names and the inputs' sizes. Together they hold each job
/// once, and each has about as many bytes to read.
///
/// ```
/// assert_eq!("3/16".parse::<fitsift::Shard>()?, fitsift::Shard::new(3, 16)?);
/// # Ok::<(), fitsift::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shard {
    number: u64,
    count: u64,
}

impl Shard {
    /// Part `number` of `count`, counting from 1.
    pub fn new(number: u64, count: u64) -> Result<Self> {
        match (1..=count).contains(&number) {
            true => Ok(Self { number, count }),
            false => Err(Error::usage(format!(
                "there is no shard {number}/{count}: in K/N, K runs from 1 to N"
            ))),
        }
    }

    /// The positions of its jobs, given each job's weight and output. The heaviest job that is
    /// left goes to the lightest part, until none is left.
    pub(super) fn take(self, jobs: &[(u64, &Path)]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..jobs.len()).collect();
        order.sort_by_key(|at| (Reverse(jobs[*at].0), jobs[*at].1));
        let numbers = 1..=self.count.min(jobs.len() as u64);
        let mut parts: BinaryHeap<_> = numbers.map(|number| Reverse((0, number))).collect();
        order.retain(|at| {
            parts.peek_mut().is_some_and(|mut lightest| {
                let (load, number) = &mut lightest.0;
                *load += u128::from(jobs[*at].0);
                *number == self.number
            })
        });
        order
    }
}

impl FromStr for Shard {
    type Err = Error;

    /// Reads `K/N`.
    fn from_str(text: &str) -> Result<Self> {
        let whole = |part: &str| part.trim().parse().ok();
        let parts = text.split_once('/');
        let (number, count) = parts
            .and_then(|(number, count)| whole(number).zip(whole(count)))
            .ok_or_else(|| Error::usage("expected K/N, such as 3/16"))?;
        Self::new(number, count)
    }
}
