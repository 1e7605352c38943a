//! Measures the signal-to-quantization-noise ratio (SQNR) at a range of input levels, on the core's
//! bit-true software model (`EngineChoice::Model`).

use pipefft_hdl::Core;
use pipefft_plan::Plan;
use pipefft_sim::SimError;
use pipefft_sim::cosim::{EngineChoice, Run};
use pipefft_sim::stimulus::{Generator, TestSignal};

/// The least number of samples that is simulated at each level.
const SAMPLES: u64 = 1 << 13;
/// The number of input levels, which are evenly spaced in dB.
const LEVELS: u32 = 12;

/// Returns pairs of the input's peak in dBFS and the SQNR in dB, down to an input of a few LSBs.
pub fn sqnr_by_level(
    plan: &Plan,
    core: &Core,
    signal: TestSignal,
) -> Result<Vec<(f64, f64)>, SimError> {
    let (width, frames) =
        (plan.spec.width, SAMPLES.div_ceil((plan.spec.n * plan.spec.channels) as u64));
    // The generator's noise peaks at half of full scale, and its tone at full scale.
    let own_level = if signal == TestSignal::Noise { 0.5 } else { 1.0 };
    let mut points = Vec::new();
    for step in 0..LEVELS {
        // The last step lowers the input by `width - 3` bits, so that full scale shrinks to 4 LSBs.
        let gain = 0.5_f64.powf(f64::from(step * (width - 3)) / f64::from(LEVELS - 1));
        let mut source = Generator::for_core(plan, signal, frames, 1).with_gain(gain);
        // `all.errors` are the errors of all channels against the floating-point reference.
        let errors =
            Run { engine: EngineChoice::Model, ..Run::new(plan, core) }.on(&mut source)?.all.errors;
        points.push((20.0 * (gain * own_level).log10(), errors.sqnr_db()));
    }
    Ok(points)
}
