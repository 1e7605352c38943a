//! Takes batches of work through a sequence of stages on several threads, and returns the used batches
//! to their producer so that their memory is reused.
//!
//! Each stage gets the batches one at a time and in order. No stage belongs to a thread: a free
//! thread runs any stage that has a batch waiting, and so does the producer while too many batches
//! are under way. The threads therefore have equal work even if the stages do not, and they seldom sleep.

use std::collections::VecDeque;
use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard};
use std::{mem, thread};

use crate::{Result, SimError};

/// The most batches that may be on their way, for each thread. It bounds the memory that a long run
/// takes.
const BATCHES_PER_THREAD: usize = 3;
/// More threads would only wait for the slowest stage.
const MOST_THREADS: usize = 4;

pub type Stage<'a, T> = Box<dyn FnMut(&mut T) -> Result<()> + Send + 'a>;

/// Sends a batch to the first stage, and replaces it with a recycled or a new batch. A recycled
/// batch still has its old contents.
pub type Pass<'a, T> = &'a dyn Fn(&mut T) -> Result<()>;

/// Runs `produce` on this thread, and calls each of `stages` for each batch that `produce` passes.
/// There must be at least one stage.
pub fn relay<T: Default + Send>(
    produce: impl FnOnce(Pass<T>) -> Result<()>,
    stages: Vec<Stage<T>>,
) -> Result<()> {
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let threads = cores.min(1 + stages.len()).min(MOST_THREADS);
    let stations = stages.into_iter().map(|it| Station { stage: Some(it), queue: VecDeque::new() });
    let state = State {
        stations: stations.collect(),
        used: Vec::new(),
        under_way: 0,
        is_producing: true,
        failure: None,
    };
    let relay = Relay { state: Mutex::new(state), changed: Condvar::new() };
    let produced = thread::scope(|scope| {
        for _ in 1..threads {
            // If the system refuses a thread, the other threads do its share.
            let work = || drop(relay.work_until(State::is_finished));
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        let pass = |batch: &mut T| relay.pass(batch, BATCHES_PER_THREAD * threads);
        let produced = panic::catch_unwind(AssertUnwindSafe(|| produce(&pass)));
        relay.lock().is_producing = false;
        relay.changed.notify_all();
        drop(relay.work_until(State::is_finished));
        produced
    });
    let ended = relay.lock().failure.take().unwrap_or(produced);
    ended.unwrap_or_else(|payload| panic::resume_unwind(payload))
}

struct Station<'a, T> {
    /// `None` while a thread runs the stage.
    stage: Option<Stage<'a, T>>,
    /// The batches that wait for the stage, oldest first.
    queue: VecDeque<T>,
}

struct State<'a, T> {
    stations: Vec<Station<'a, T>>,
    /// The batches that have passed the last stage.
    used: Vec<T>,
    /// The number of batches that are in a stage, or wait for one.
    under_way: usize,
    is_producing: bool,
    /// The first error or panic of a stage. Once it is set, no further batch is worked on.
    failure: Option<thread::Result<Result<()>>>,
}

impl<'a, T> State<'a, T> {
    fn is_finished(&self) -> bool {
        !self.is_producing && self.under_way == 0
    }

    /// Takes out a stage that can run, with its index and its next batch. A later stage goes first,
    /// so that a thread tends to stay with one batch and keeps it in its cache.
    fn take_work(&mut self) -> Option<(usize, Stage<'a, T>, T)> {
        let can_run = |it: &Station<T>| it.stage.is_some() && !it.queue.is_empty();
        let index = self.stations.iter().rposition(can_run)?;
        let Station { stage, queue } = &mut self.stations[index];
        Some((index, stage.take()?, queue.pop_front()?))
    }
}

struct Relay<'a, T> {
    state: Mutex<State<'a, T>>,
    changed: Condvar,
}

const NOT_POISONED: &str = "no stage runs under the lock";

impl<'a, T: Default> Relay<'a, T> {
    fn lock(&self) -> MutexGuard<'_, State<'a, T>> {
        self.state.lock().expect(NOT_POISONED)
    }

    fn pass(&self, batch: &mut T, most_under_way: usize) -> Result<()> {
        let mut state = self.work_until(|state| state.under_way < most_under_way);
        if state.failure.is_some() {
            // `relay` reports the stage's failure in place of this error.
            return Err(SimError::Interrupted);
        }
        let filled = mem::replace(batch, state.used.pop().unwrap_or_default());
        state.stations[0].queue.push_back(filled);
        state.under_way += 1;
        self.changed.notify_all();
        Ok(())
    }

    /// Runs stages until `is_done` holds, or a stage has failed.
    fn work_until(&self, is_done: impl Fn(&State<'a, T>) -> bool) -> MutexGuard<'_, State<'a, T>> {
        let mut state = self.lock();
        while state.failure.is_none() && !is_done(&state) {
            let Some((index, mut stage, mut batch)) = state.take_work() else {
                state = self.changed.wait(state).expect(NOT_POISONED);
                continue;
            };
            drop(state);
            let ended = panic::catch_unwind(AssertUnwindSafe(|| stage(&mut batch)));
            state = self.lock();
            state.stations[index].stage = Some(stage);
            match (ended, state.stations.get_mut(index + 1)) {
                (Ok(Ok(())), Some(next)) => next.queue.push_back(batch),
                (Ok(Ok(())), None) => {
                    state.used.push(batch);
                    state.under_way -= 1;
                }
                (failure, _) => _ = state.failure.get_or_insert(failure),
            }
            self.changed.notify_all();
        }
        state
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_up(pass: Pass<u32>) -> Result<()> {
        (1..=1000).try_for_each(|mut number| pass(&mut number))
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
        let endless = |pass: Pass<u32>| (1..).try_for_each(|mut number| pass(&mut number));
        let error = relay(endless, vec![Box::new(|_| Ok(())), Box::new(fails)]).unwrap_err();
        assert_eq!((error.to_string().as_str(), last), ("disk full", 7));
    }

    #[test]
    fn a_panic_in_a_stage_or_in_the_producer_reaches_the_caller() {
        let stage = |last: u32| -> Stage<u32> {
            Box::new(move |number| if *number < last { Ok(()) } else { panic!("in a stage") })
        };
        let produce = |pass: Pass<u32>| count_up(pass).map(|()| panic!("in the producer"));
        for (last, message) in [(7, "in a stage"), (u32::MAX, "in the producer")] {
            let payload = panic::catch_unwind(|| relay(produce, vec![stage(last)])).unwrap_err();
            assert_eq!(payload.downcast_ref(), Some(&message));
        }
    }
}
