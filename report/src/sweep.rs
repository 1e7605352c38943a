//! SQNR against input level, on the bit-true model.

use pipefft_hdl::Core;
use pipefft_plan::Plan;
use pipefft_sim::SimError;
use pipefft_sim::cosim::{EngineChoice, Run};
use pipefft_sim::stimulus::{Generator, Signal};

const SAMPLES: u64 = 1 << 13;
const LEVELS: u32 = 12;

/// Pairs of the signal's peak in dBFS and the SQNR in dB, down to a few LSBs of input.
pub fn sqnr_by_level(
    plan: &Plan,
    core: &Core,
    signal: Signal,
) -> Result<Vec<(f64, f64)>, SimError> {
    let (width, frames) =
        (plan.spec.width, SAMPLES.div_ceil((plan.spec.n * plan.spec.channels) as u64));
    let own_level = if signal == Signal::Noise { 0.5 } else { 1.0 };
    let mut points = Vec::new();
    for step in 0..LEVELS {
        let gain = 0.5_f64.powf(f64::from(step * (width - 3)) / f64::from(LEVELS - 1));
        let mut source = Generator::for_core(plan, signal, frames, 1).with_gain(gain);
        let errors =
            Run { engine: EngineChoice::Model, ..Run::new(plan, core) }.on(&mut source)?.all.errors;
        points.push((20.0 * (gain * own_level).log10(), errors.sqnr_db()));
    }
    Ok(points)
}
