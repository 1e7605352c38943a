//! The bit-true model in place of the circuit.

use num_complex::Complex;
use pipefft_golden::bit_true::{Frame, Model};
use pipefft_plan::{Order, Plan, Setting};

use super::judge::Judge;
use super::{Outcome, Timing, relay};
use crate::SimError;
use crate::stimulus::Source;

/// Short frames travel to the second thread in batches of about this many samples.
const BATCH_SAMPLES: usize = 1 << 13;

/// For each frame its setting, and each channel's input and output.
type Batch = Vec<(Setting, Vec<(Vec<Complex<i64>>, Frame)>)>;

pub fn run(
    plan: &Plan,
    timing: &Timing,
    source: &mut dyn Source,
    mut judge: Judge,
    progress: &dyn Fn(u64) -> bool,
) -> Result<Outcome, SimError> {
    let (spec, order, frames_in) =
        (&plan.spec, plan.chain.input().port_order(), plan.chain.frames_in());
    let mut model = Model::new(&plan.chain);
    let produce = |relay: relay::Relay<Batch>| {
        let (mut batch, mut frames, mut in_time) = (Batch::new(), 0, Vec::new());
        loop {
            batch.resize_with(BATCH_SAMPLES.div_ceil(spec.n * spec.channels), Default::default);
            for filled in 0..batch.len() {
                let (setting, channels) = &mut batch[filled];
                *setting = timing.setting(spec, frames);
                channels.resize_with(spec.channels, Default::default);
                channels.iter_mut().for_each(|(input, _)| input.clear());
                in_time.resize(setting.n * spec.channels, Complex::default());
                for _ in 0..frames_in {
                    if !source.next_frame(&mut in_time)? {
                        batch.truncate(filled);
                        return relay.pass(&mut batch);
                    }
                    let parts = channels.iter_mut().zip(in_time.chunks(setting.n));
                    parts.for_each(|((input, _), frame)| append(input, frame, order));
                }
                channels
                    .iter_mut()
                    .for_each(|(input, output)| model.transform(input, *setting, output));
                frames += frames_in as u64;
            }
            relay.pass(&mut batch)?;
            if !progress(frames) {
                return Err(SimError::Interrupted);
            }
        }
    };
    relay::relay(produce, |batch| {
        batch.iter().try_for_each(|(setting, channels)| {
            let mut channels = channels.iter().enumerate();
            channels.try_for_each(|(channel, (input, output))| {
                judge.frame(channel, input, *setting, output, 0)
            })
        })
    })?;
    Ok(judge.outcome)
}

/// Adds a frame in the order of the ports.
fn append(input: &mut Vec<Complex<i64>>, in_time: &[Complex<i64>], order: Order) {
    let n = in_time.len();
    match order {
        Order::Natural => input.extend_from_slice(in_time),
        _ => input.extend((0..n).map(|position| in_time[order.index_at(position, n)])),
    }
}
