//! What a regression runs: the cases for one core, and a matrix of cores.

use pipefft_plan::{Options, Order, Plan, Rounding, Target};
use strum::VariantArray;

use crate::cosim::Timing;
use crate::stimulus::Signal;

/// Samples in a case, unless frames are so long that the fewest useful number of them has more.
const SAMPLES: u64 = 1 << 12;

#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub signal: Signal,
    pub frames: u64,
    pub timing: Timing,
}

/// Every signal back to back, then gaps and resets. Without clocks those two are left out.
pub fn cases(plan: &Plan, seed: u64, has_clocks: bool) -> Vec<Case> {
    let case = |name: &str, signal, gaps, resets| {
        let fewest = if signal == Signal::Corners { Signal::CORNER_KINDS + 2 } else { 4 };
        let frames = (SAMPLES / plan.spec.n as u64).clamp(fewest, 64);
        Case {
            name: name.to_owned(),
            signal,
            frames,
            timing: Timing { gaps, resets, seed, ..Timing::default() },
        }
    };
    let mut cases: Vec<Case> = Signal::VARIANTS
        .iter()
        .map(|&signal| case(&signal.to_string(), signal, false, false))
        .collect();
    if has_clocks {
        cases.push(case("gaps", Signal::Noise, true, false));
        cases.push(case("resets", Signal::Noise, false, true));
        cases.push(case("corners with gaps and resets", Signal::Corners, true, true));
    }
    cases
}

/// Every length up to 4096 in every order. The other options rotate, with periods that share no
/// factor, so that each value meets many of the others.
pub fn matrix() -> Vec<Options> {
    const WIDTHS: [i64; 7] = [16, 8, 24, 12, 32, 4, 18];
    let mut cores = Vec::new();
    for log2_n in 1..=12 {
        for input_order in [Order::Natural, Order::BitReversed] {
            for output_order in [Order::Natural, Order::BitReversed, Order::Centered] {
                let turn = cores.len();
                let target = Target::VARIANTS[turn % 5];
                let mut options = Options {
                    width: Some(WIDTHS[turn % 7]),
                    rounding: Rounding::VARIANTS[(turn + log2_n) % 3],
                    inverse: (turn + log2_n) % 2 == 1,
                    input_order,
                    output_order,
                    target,
                    async_reset: target == Target::Asic && turn % 2 == 0,
                    ..Options::new(1 << log2_n)
                };
                match turn % 11 {
                    1 | 6 => options.unscaled = true,
                    3 => options.shift = Some(log2_n as i64 / 2),
                    5 => options.out_width = Some(10),
                    7 => options.max_loss = Some(6.0),
                    9 if target != Target::Asic => options.max_dsp = Some(2),
                    _ => {}
                }
                cores.push(options);
            }
        }
    }
    cores
}
