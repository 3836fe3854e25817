//! Shares numbered pieces of work between threads, so that they are begun in order.
//!
//! A piece may therefore wait for an earlier one, which is sure to be running, even in a pool that
//! is busy with other files. A piece that waits must not itself give work to the pool.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};
use crate::progress::Progress;

/// Each worker holds buffers, and more than this many only queue for the one output.
const MOST_WORKERS: usize = 16;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does pieces `0..count`, and returns each worker's state. Of several errors it gives the
/// earliest piece's, whatever the number of threads.
pub(super) fn share<S: Default + Send>(
    count: u64,
    work: impl Fn(&mut S, u64) -> Result<()> + Sync,
) -> Result<Vec<S>> {
    let next = AtomicU64::new(0);
    let failures: Mutex<Vec<(u64, Error)>> = Mutex::default();
    let states = Mutex::new(Vec::new());
    let worker = || {
        let mut state = S::default();
        let take = || Some(next.fetch_add(1, Relaxed)).filter(|piece| *piece < count);
        while let Some(piece) = take() {
            if let Err(error) = work(&mut state, piece) {
                next.fetch_max(count, Relaxed);
                lock(&failures).push((piece, error));
            }
        }
        lock(&states).push(state);
    };
    if count <= 1 {
        worker();
    } else {
        let workers = rayon::current_num_threads().min(MOST_WORKERS) as u64;
        rayon::in_place_scope(|scope| {
            (1..workers.min(count)).for_each(|_| scope.spawn(|_| worker()));
            worker();
        });
    }
    let earliest = lock(&failures).drain(..).min_by_key(|failure| failure.0);
    match earliest {
        Some((_, error)) => Err(error),
        None => Ok(std::mem::take(&mut lock(&states))),
    }
}

/// Hands out room in an output to pieces in their order, as each learns how much it needs.
#[derive(Default)]
pub(super) struct Queue {
    /// The piece whose turn it is, and the room given out so far.
    state: Mutex<(u64, u64)>,
    turned: Condvar,
}

/// A piece's place in a queue. One that is dropped unused takes no room, so that a piece that fails
/// holds up no other.
pub(super) struct Ticket<'a> {
    queue: &'a Queue,
    piece: Option<u64>,
}

impl Queue {
    /// Every piece must take its ticket before it does anything that can fail.
    pub(super) fn ticket(&self, piece: u64) -> Ticket<'_> {
        Ticket {
            queue: self,
            piece: Some(piece),
        }
    }

    pub(super) fn given_out(&self) -> u64 {
        lock(&self.state).1
    }
}

impl Ticket<'_> {
    /// Waits for the earlier pieces to make their claims, and returns where this one's room starts.
    pub(super) fn claim(&mut self, room: u64) -> u64 {
        let Some(piece) = self.piece.take() else {
            return 0;
        };
        let Queue { state, turned } = self.queue;
        let waited = turned.wait_while(lock(state), |(turn, _)| *turn != piece);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        let start = state.1;
        *state = (piece + 1, start + room);
        drop(state);
        turned.notify_all();
        start
    }
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        self.claim(0);
    }
}

/// Spreads an HDU's share of the progress over its pixels or rows.
pub(super) struct Meter<'a> {
    progress: &'a Progress,
    bytes_each: f64,
}

impl<'a> Meter<'a> {
    pub(super) fn new(progress: &'a Progress, bytes: u64, items: u64) -> Self {
        Self {
            progress,
            bytes_each: bytes as f64 / items.max(1) as f64,
        }
    }

    pub(super) fn count(&self, items: usize) {
        self.progress
            .advance((items as f64 * self.bytes_each).ceil() as u64);
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    fn pool(threads: usize) -> rayon::ThreadPool {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        builder.build().unwrap()
    }

    #[test]
    fn room_is_given_in_order_in_a_pool_full_of_other_jobs() {
        let job = |_| {
            let queue = Queue::default();
            let check = |(): &mut (), piece: u64| {
                let start = queue.ticket(piece).claim(piece);
                assert_eq!(start, (0..piece).sum::<u64>());
                Ok(())
            };
            share(50, check).unwrap();
            assert_eq!(queue.given_out(), 49 * 25);
        };
        pool(3).install(|| (0..40).into_par_iter().for_each(job));
    }

    #[test]
    fn the_earliest_failure_is_reported_and_holds_up_nobody() {
        let queue = Queue::default();
        let work = |(): &mut (), piece: u64| {
            let mut ticket = queue.ticket(piece);
            if piece >= 20 && piece.is_multiple_of(2) {
                return Err(Error::invalid(format!("piece {piece}")));
            }
            ticket.claim(1);
            Ok(())
        };
        let error = pool(8).install(|| share(1000, work)).unwrap_err();
        assert_eq!(error.to_string(), "piece 20");
    }
}
