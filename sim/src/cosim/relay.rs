//! Passes batches of work from a producer thread to a consumer thread, and returns the used batches
//! so that their memory is reused.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::{mem, panic, thread};

use crate::{Result, SimError};

/// The most batches that may wait for the consumer. It bounds the memory that a long run takes.
const WAITING_BATCHES: usize = 4;

/// The producer's ends of the two queues.
pub struct Relay<T> {
    /// Filled batches, to the consumer.
    full: SyncSender<T>,
    /// Used batches, back from the consumer.
    empty: Receiver<T>,
}

impl<T: Default> Relay<T> {
    /// Sends `batch` to the consumer, and replaces it with a recycled or a new batch. A recycled
    /// batch still has its old contents.
    pub fn pass(&self, batch: &mut T) -> Result<()> {
        let next = self.empty.try_recv().unwrap_or_default();
        // Sending fails only if the consumer has stopped. `relay` then reports the consumer's error
        // or panic in place of `Interrupted`.
        self.full.send(mem::replace(batch, next)).map_err(|_| SimError::Interrupted)
    }
}

/// Runs `produce` on this thread, and calls `consume` on a second thread for each batch that
/// `produce` passes.
pub fn relay<T: Send>(
    produce: impl FnOnce(Relay<T>) -> Result<()>,
    mut consume: impl FnMut(&mut T) -> Result<()> + Send,
) -> Result<()> {
    let (full, incoming) = mpsc::sync_channel(WAITING_BATCHES);
    let (returning, empty) = mpsc::channel();
    thread::scope(|scope| {
        let consumer = scope.spawn(move || {
            incoming.into_iter().try_for_each(|mut batch| {
                consume(&mut batch)?;
                let _ = returning.send(batch);
                Ok(())
            })
        });
        let produced = produce(Relay { full, empty });
        consumer.join().unwrap_or_else(|payload| panic::resume_unwind(payload)).and(produced)
    })
}
