//! Spreads numbered pieces of work over one thread for each CPU.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::{iter, panic, thread};

use anyhow::Result;

/// Calls `work` once on each thread, and returns the threads' results.
///
/// The iterators that the threads get share one counter, so each of the numbers 0, 1, 2, … goes to
/// exactly one thread. The iterators end only after a thread has returned an error, so `work` must
/// stop by itself.
pub fn run_in_parallel<T: Send>(
    work: impl Fn(&mut dyn Iterator<Item = u64>) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (next, has_failed) = (AtomicU64::new(0), AtomicBool::new(false));
    let number = || (!has_failed.load(Relaxed)).then(|| next.fetch_add(1, Relaxed));
    let worker =
        || work(&mut iter::from_fn(number)).inspect_err(|_| has_failed.store(true, Relaxed));
    thread::scope(|scope| {
        let count = thread::available_parallelism().map_or(1, usize::from);
        let threads = Vec::from_iter((0..count).map(|_| scope.spawn(worker)));
        let joined = threads.into_iter().map(|thread| thread.join());
        joined.map(|ended| ended.unwrap_or_else(|payload| panic::resume_unwind(payload))).collect()
    })
}
