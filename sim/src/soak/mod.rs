//! One trial of the soak test, which checks one random core after another. A trial proves that no
//! word overflows, measures the accuracy, and simulates the core with random data, gaps (input
//! pauses) and resets. One seed determines the core and all of its stimulus.

mod draw;
pub mod promise;

pub use draw::TapShape;

use pipefft_golden::{bounds, worst};
use pipefft_hdl::Core;
use pipefft_plan::{Options, Plan};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::cosim::{EngineChoice, Run, SimulatorCache, Timing};
use crate::stimulus::{Generator, TestSignal};
use crate::{Result, suite};
use promise::{Comparison, MeasuredAccuracy};

/// The budget of a trial, in clocks times netlist nodes. The budget gives each core about the same
/// run time without reading a timer, so a seed's trial is the same on every machine.
const WORK: u64 = 600_000_000;
/// The cost per clock of driving and checking a core, as an equivalent number of netlist nodes.
const TESTBENCH_NODES: u64 = 400;
/// About how many clocks each of a trial's simulations lasts.
const CLOCKS_PER_RUN: usize = 1 << 15;
/// The signals from which a run draws one at random. Noise is listed four times, to be drawn more
/// often. `Corners` is a set of full-scale patterns that tend to overflow.
const SIGNALS: [TestSignal; 8] = {
    use TestSignal::*;
    [Noise, Noise, Noise, Noise, Corners, Impulse, Dc, Tone]
};

/// The result of one trial.
#[derive(Debug, Default)]
pub struct Trial {
    /// The number of clocks simulated.
    pub clocks: u64,
    /// The measured accuracy, compared with the plan's prediction.
    pub accuracy: Option<Comparison>,
    /// The first failure, if there was one.
    pub fault: Option<String>,
}

/// Returns the options of the random core for this seed.
pub fn options(seed: u64) -> Options {
    draw::options(&mut Xoshiro256PlusPlus::seed_from_u64(seed))
}

/// Runs the trial for this seed. `should_continue` is called now and then, and stops the trial by
/// returning false.
pub fn run(
    plan: &Plan,
    seed: u64,
    engine: EngineChoice,
    should_continue: &dyn Fn() -> bool,
) -> Result<Trial> {
    let (spec, core, cache) = (&plan.spec, Core::new(plan)?, &mut SimulatorCache::default());
    let (mut rng, progress) = (Xoshiro256PlusPlus::seed_from_u64(!seed), &|_| should_continue());
    // Proves by exact arithmetic that no stage's output can exceed its word.
    let fault = bounds::check(&plan.chain).err().map(|excess| excess.describe(&plan.chain));

    // The default setting of a full-size frame.
    let setting = spec.usual_setting(spec.frame());
    let measured = MeasuredAccuracy::new(plan, &core, setting, rng.random(), should_continue)?;
    let accuracy = measured.compare_with_plan();
    let fault =
        fault.or(measured.failure.map(|failure| failure.message)).or(accuracy.fault.clone());

    let mut trial = Trial { clocks: 0, accuracy: Some(accuracy), fault };
    let budget = match engine {
        EngineChoice::Jit => WORK / (core.circuit.flat().nodes.len() as u64 + TESTBENCH_NODES),
        _ => 0,
    };
    // `Worst`, the worst-case frames of each stage, and `Corners` always run. Random signals follow
    // until the budget is spent, and only the JIT has a budget.
    for run_index in 0.. {
        let has_clocks = engine != EngineChoice::Model;
        let (gaps, resets) = (has_clocks && rng.random(), has_clocks && rng.random_ratio(1, 3));
        let mut timing =
            Timing { gaps, resets, seed: rng.random(), settings: suite::varied_settings(spec) };
        let frames =
            (CLOCKS_PER_RUN / (spec.effort() + if resets { core.latency } else { 0 })) as u64;
        let frames = frames.max(timing.settings.len() as u64).max(TestSignal::CORNER_KINDS);
        let (signal, frames) = match run_index {
            0 => {
                // A reset would clear the history that some worst-case frames set up for the next.
                (timing.resets, timing.settings) = (false, Vec::new());
                (TestSignal::Worst, worst::count(&plan.chain) as u64)
            }
            1 => (TestSignal::Corners, frames),
            _ if trial.clocks >= budget || trial.fault.is_some() => break,
            _ => (*SIGNALS.choose(&mut rng).expect("there are signals"), frames),
        };
        let mut source = Generator::for_core(plan, signal, frames, timing.seed);
        let outcome = Run { engine, timing, progress, ..Run::new(plan, &core) }
            .with_cache(cache, &mut source)?;
        trial.clocks += outcome.clocks;
        let fault = outcome.failure.map(|failure| format!("on {signal}, {}", failure.message));
        trial.fault = trial.fault.or(fault);
    }
    Ok(trial)
}
