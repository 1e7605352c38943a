//! The bit-true model in place of the circuit.

use std::mem;

use num_complex::Complex;
use pipefft_golden::bit_true::{Frame, Model};
use pipefft_plan::{Order, Plan, Setting};

use super::expected::Expected;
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
    let (spec, order) = (&plan.spec, plan.chain.input().port_order());
    let mut model = Model::new(&plan.chain);
    let produce = |relay: relay::Relay<Batch>| {
        let (mut batch, mut frames, mut in_time) = (Batch::new(), 0, Vec::new());
        loop {
            batch.resize_with(BATCH_SAMPLES.div_ceil(spec.n * spec.channels), Default::default);
            for filled in 0..batch.len() {
                let (setting, channels) = &mut batch[filled];
                *setting = timing.setting(spec, frames);
                channels.resize_with(spec.channels, Default::default);
                in_time.resize(setting.n * spec.channels, Complex::default());
                if !source.next_frame(&mut in_time)? {
                    batch.truncate(filled);
                    return relay.pass(&mut batch);
                }
                for ((input, output), frame) in channels.iter_mut().zip(in_time.chunks(setting.n)) {
                    in_port_order(input, frame, order);
                    model.transform(input, *setting, output);
                }
                frames += 1;
            }
            relay.pass(&mut batch)?;
            if !progress(frames) {
                return Err(SimError::Interrupted);
            }
        }
    };
    let (mut all, mut summed) =
        (Vec::from_iter((0..spec.channels).map(|_| Expected::default())), 0);
    relay::relay(produce, |batch| {
        for (setting, channels) in batch {
            let (is_first, is_final) = (summed == 0, summed + 1 == spec.accumulate);
            for (channel, ((input, output), expected)) in
                channels.iter_mut().zip(&mut all).enumerate()
            {
                mem::swap(input, &mut expected.input);
                if spec.power {
                    judge.add_powers((channel, expected), (*setting, output), is_first, 0)?;
                    expected.add(output, is_first, spec.peak_hold);
                }
                if is_final {
                    judge.output(
                        channel,
                        expected,
                        *setting,
                        if spec.power { &expected.output } else { output },
                        0,
                    )?;
                }
            }
            summed = if is_final { 0 } else { summed + 1 };
        }
        Ok(())
    })?;
    Ok(judge.outcome)
}

fn in_port_order(input: &mut Vec<Complex<i64>>, in_time: &[Complex<i64>], order: Order) {
    let n = in_time.len();
    input.clear();
    match order {
        Order::Natural => input.extend_from_slice(in_time),
        _ => input.extend((0..n).map(|position| in_time[order.index_at(position, n)])),
    }
}
