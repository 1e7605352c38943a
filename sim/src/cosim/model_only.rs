//! Runs frames through the bit-true model alone, without a circuit or clocks, and checks the
//! results against the floating-point reference. This is `--engine model`.

use num_complex::Complex;
use pipefft_design::stream::BitTrueStream;
use pipefft_golden::bit_true::Frame;
use pipefft_plan::{Order, Plan, sequence};

use super::reference_checker::{Expected, ReferenceChecker};
use super::{Outcome, Timing, relay};
use crate::stimulus::Source;
use crate::{Result, SimError};

/// Frames are passed to the checker in batches of about this many samples, and a longer
/// frame is a batch by itself.
const BATCH_SAMPLES: usize = 1 << 13;

/// One channel's frame, after the bit-true model has run on it.
#[derive(Default)]
struct Modelled {
    /// The frame's input and setting, and the output that the core would give.
    expected: Expected,
    /// The model's result for this frame alone. In a core that sums frames, `expected.output` holds
    /// the sum.
    result: Frame,
    /// Whether `expected.output` leaves the core after this frame.
    has_output: bool,
}

/// Runs the bit-true model on this thread and `checker` as a later stage. Of `timing`, only the
/// run-time settings are used. `progress` is given the number of frames so far, and stops the run
/// by returning false.
pub fn run(
    plan: &Plan,
    timing: &Timing,
    source: &mut dyn Source,
    mut checker: ReferenceChecker,
    progress: &dyn Fn(u64) -> bool,
) -> Result<Outcome> {
    let (spec, order) = (&plan.spec, plan.chain.input().port_order());
    let mut model = BitTrueStream::new(plan);
    let batch_length = BATCH_SAMPLES.div_ceil(spec.n * spec.channels) * spec.channels;
    let settings = timing.settings_for(spec);
    let mut settings = sequence::frames(&settings);
    let produce = |pass: relay::Pass<Vec<Modelled>>| {
        let (mut batch, mut frames, mut time_ordered) = (Vec::new(), 0, Vec::new());
        loop {
            batch.resize_with(batch_length, Modelled::default);
            for filled in (0..batch_length).step_by(spec.channels) {
                let (setting, _) = settings.next().expect("the sequence has no end");
                let length = spec.input_samples(setting.n);
                time_ordered.resize(length * spec.channels, Complex::default());
                source.set_prefix(setting.dropped());
                if !source.next_frame(&mut time_ordered)? {
                    batch.truncate(filled);
                    return pass(&mut batch);
                }
                for (channel, frame) in time_ordered.chunks(length).enumerate() {
                    let Modelled { expected, result, has_output } = &mut batch[filled + channel];
                    (expected.channel, expected.setting) = (channel, setting);
                    in_port_order(&mut expected.input, frame, order);
                    *has_output = expected.predict(&mut model, result);
                }
                frames += 1;
            }
            pass(&mut batch)?;
            if !progress(frames) {
                return Err(SimError::Interrupted);
            }
        }
    };
    let check = |batch: &mut Vec<Modelled>| {
        for Modelled { expected, result, has_output } in batch {
            // No clock runs, so a failure is reported at clock 0.
            checker.input(expected, result, 0)?;
            if *has_output {
                checker.output(expected, &expected.output, 0)?;
            }
        }
        Ok(())
    };
    relay::relay(produce, vec![Box::new(check)])?;
    Ok(checker.outcome)
}

/// Fills `input` with the samples of `time_ordered`, in the order in which the core takes them.
fn in_port_order(input: &mut Vec<Complex<i64>>, time_ordered: &[Complex<i64>], order: Order) {
    let n = time_ordered.len();
    input.clear();
    match order {
        Order::Natural => input.extend_from_slice(time_ordered),
        _ => input.extend((0..n).map(|position| time_ordered[order.index_at(position, n)])),
    }
}
