//! Takes batches of work through a row of stages on several threads, and returns the used batches
//! to their producer so that their memory is reused.
//!
//! Each stage gets the batches one at a time and in order. A thread takes one batch through all
//! stages, while the other threads follow it with the next batches. The batch then stays in one
//! processor's cache, and the threads have equal work even if the stages do not.

use std::num::NonZero;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Arc, Mutex};
use std::{mem, panic, thread};

use crate::{Result, SimError};

/// The most batches that may wait for the first stage. It bounds the memory that a long run takes.
const WAITING_BATCHES: usize = 2;
/// More threads would only wait for the slowest stage.
const MOST_THREADS: usize = 4;

pub type Stage<'a, T> = Box<dyn FnMut(&mut T) -> Result<()> + Send + 'a>;

/// The producer's ends of the two queues.
pub struct Relay<T> {
    /// Filled batches, to the first stage.
    full: SyncSender<T>,
    /// Used batches, back from the last stage.
    empty: Receiver<T>,
}

impl<T: Default> Relay<T> {
    /// Sends `batch` to the stages, and replaces it with a recycled or a new batch. A recycled
    /// batch still has its old contents.
    pub fn pass(&self, batch: &mut T) -> Result<()> {
        // Sending fails only if a stage has failed. `relay` then reports that stage's error or panic
        // in place of `Interrupted`.
        self.full.send(mem::take(batch)).map_err(|_| SimError::Interrupted)?;
        *batch = self.empty.try_recv().unwrap_or_default();
        Ok(())
    }
}

/// Runs `produce` on this thread. Other threads call each of `stages` for each batch that `produce`
/// passes. There must be at least one stage.
pub fn relay<T: Send>(
    produce: impl FnOnce(Relay<T>) -> Result<()>,
    stages: Vec<Stage<T>>,
) -> Result<()> {
    let (full, incoming) = mpsc::sync_channel(WAITING_BATCHES);
    let (returning, empty) = mpsc::channel();
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let threads = cores.min(stages.len()).min(MOST_THREADS);
    let stages = &Vec::from_iter(stages.into_iter().map(|stage| Mutex::new(Some(stage))));
    // The queue closes when the last thread has dropped its end.
    let ends = vec![(Arc::new(Mutex::new(incoming)), returning); threads];
    thread::scope(|scope| {
        let spawn = |(incoming, returning): (Arc<_>, _)| {
            scope.spawn(move || work(&incoming, stages, &returning))
        };
        let workers = Vec::from_iter(ends.into_iter().map(spawn));
        let produced = produce(Relay { full, empty });
        let results = workers.into_iter().map(|worker| worker.join());
        let results = results.map(|it| it.unwrap_or_else(|payload| panic::resume_unwind(payload)));
        results.fold(Ok(()), Result::and).and(produced)
    })
}

/// Takes batches through all stages, until there are no more or a stage has failed. A stage that
/// has failed is `None`, or its lock is poisoned.
fn work<T>(
    incoming: &Mutex<Receiver<T>>,
    stages: &[Mutex<Option<Stage<T>>>],
    returning: &Sender<T>,
) -> Result<()> {
    while let Ok(queue) = incoming.lock()
        && let Ok(mut batch) = queue.recv()
    {
        // Each lock is kept until the next one is taken, so that no batch overtakes another.
        let mut held = (Some(queue), None);
        for stage in stages {
            let Ok(next) = stage.lock() else { return Ok(()) };
            held.0 = None;
            let slot = held.1.insert(next);
            let Some(run) = slot.as_mut() else { return Ok(()) };
            run(&mut batch).inspect_err(|_| **slot = None)?;
        }
        drop(held);
        let _ = returning.send(batch);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_up(relay: Relay<u32>) -> Result<()> {
        (1..=1000).try_for_each(|mut number| relay.pass(&mut number))
    }

    #[test]
    fn each_stage_gets_every_batch_in_order_and_after_the_stage_before() {
        let mut seen = [(); 3].map(|()| Vec::new());
        let stages = seen.iter_mut().map(|seen| -> Stage<u32> {
            Box::new(|number| {
                seen.push(mem::replace(number, 2 * *number));
                thread::yield_now();
                Ok(())
            })
        });
        relay(count_up, stages.collect()).unwrap();
        for (stage, seen) in seen.into_iter().enumerate() {
            assert!(seen.into_iter().eq((1..=1000).map(|number| number << stage)));
        }
    }

    #[test]
    fn a_stage_that_fails_gets_no_later_batch_and_stops_the_producer() {
        let mut last = 0;
        let fails = |number: &mut u32| {
            last = *number;
            if last == 7 { Err(std::io::Error::other("disk full").into()) } else { Ok(()) }
        };
        let endless = |relay: Relay<u32>| (1..).try_for_each(|mut number| relay.pass(&mut number));
        let error = relay(endless, vec![Box::new(|_| Ok(())), Box::new(fails)]).unwrap_err();
        assert_eq!((error.to_string().as_str(), last), ("disk full", 7));
    }
}
