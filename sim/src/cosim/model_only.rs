//! The bit-true model in place of the circuit.

use num_complex::Complex;
use pipefft_design::stream::BitTrueStream;
use pipefft_golden::bit_true::Frame;
use pipefft_plan::{Order, Plan, Setting};

use super::judge::{Expected, Judge};
use super::{Outcome, Timing, relay};
use crate::SimError;
use crate::stimulus::Source;

/// Short frames travel to the second thread in batches of about this many samples.
const BATCH_SAMPLES: usize = 1 << 13;

/// Each frame's setting, and what each channel makes of the frame.
type Batch = Vec<(Setting, Vec<Modelled>)>;

#[derive(Default)]
struct Modelled {
    expected: Expected,
    /// The result of this frame alone, which is not what leaves a core that sums frames.
    result: Frame,
    /// Whether `expected.output` leaves the core after this frame.
    has_output: bool,
}

pub fn run(
    plan: &Plan,
    timing: &Timing,
    source: &mut dyn Source,
    mut judge: Judge,
    progress: &dyn Fn(u64) -> bool,
) -> Result<Outcome, SimError> {
    let (spec, order) = (&plan.spec, plan.chain.input().port_order());
    let mut model = BitTrueStream::new(plan);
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
                for (channel, (modelled, frame)) in
                    channels.iter_mut().zip(in_time.chunks(setting.n)).enumerate()
                {
                    let Modelled { expected, result, has_output } = modelled;
                    in_port_order(&mut expected.input, frame, order);
                    let output = model.push(channel, &expected.input, *setting, result);
                    *has_output =
                        output.inspect(|output| expected.output.copy_from(output)).is_some();
                }
                frames += 1;
            }
            relay.pass(&mut batch)?;
            if !progress(frames) {
                return Err(SimError::Interrupted);
            }
        }
    };
    relay::relay(produce, |batch| {
        for (setting, channels) in batch {
            for (channel, Modelled { expected, result, has_output }) in
                channels.iter_mut().enumerate()
            {
                judge.input(channel, expected, *setting, result, 0)?;
                if *has_output {
                    judge.output(channel, expected, *setting, &expected.output, 0)?;
                }
            }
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
