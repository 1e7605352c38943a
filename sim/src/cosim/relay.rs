//! Passes batches from one thread to another, and the emptied ones back.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::{mem, panic, thread};

use crate::{Result, SimError};

/// Bounds the memory in flight, however long the run.
const WAITING_BATCHES: usize = 4;

pub struct Relay<T> {
    full: SyncSender<T>,
    empty: Receiver<T>,
}

impl<T: Default> Relay<T> {
    /// Hands `batch` over, and leaves a used or a new one in its place.
    pub fn pass(&self, batch: &mut T) -> Result<()> {
        let next = self.empty.try_recv().unwrap_or_default();
        // The consumer hangs up only on an error of its own, which `relay` reports instead.
        self.full.send(mem::replace(batch, next)).map_err(|_| SimError::Interrupted)
    }
}

/// Runs `produce` here and `consume` on a second thread.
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
