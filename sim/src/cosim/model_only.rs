//! The bit-true model in place of the circuit.

use num_complex::Complex;
use pipefft_golden::bit_true::{Frame, Model};
use pipefft_plan::{Order, Plan};

use super::judge::Judge;
use super::{Outcome, relay};
use crate::SimError;
use crate::stimulus::Source;

/// Short frames travel to the second thread in batches of about this many samples.
const BATCH_SAMPLES: usize = 1 << 13;

type Batch = Vec<(Vec<Complex<i64>>, Frame)>;

pub fn run(
    plan: &Plan,
    source: &mut dyn Source,
    mut judge: Judge,
    progress: &dyn Fn(u64) -> bool,
) -> Result<Outcome, SimError> {
    let (n, order) = (plan.spec.n, plan.spec.input_order);
    let mut model = Model::new(plan);
    let produce = |relay: relay::Relay<Batch>| {
        let (mut batch, mut frames) = (Batch::new(), 0);
        loop {
            batch.resize_with(BATCH_SAMPLES.div_ceil(n), || {
                (vec![Complex::default(); n], Frame::default())
            });
            for filled in 0..batch.len() {
                let (input, output) = &mut batch[filled];
                if !source.next_frame(input)? {
                    batch.truncate(filled);
                    return relay.pass(&mut batch);
                }
                if order != Order::Natural {
                    *input = (0..n).map(|position| input[order.index_at(position, n)]).collect();
                }
                model.transform(input, output);
                frames += 1;
            }
            relay.pass(&mut batch)?;
            if !progress(frames) {
                return Err(SimError::Interrupted);
            }
        }
    };
    relay::relay(produce, |batch| {
        batch.iter().try_for_each(|(input, output)| judge.frame(input, output, 0))
    })?;
    Ok(judge.outcome)
}
