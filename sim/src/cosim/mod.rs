//! The co-simulation: runs a core on frames of samples, and compares its outputs with the bit-true
//! model and the floating-point reference.
//!
//! One thread makes the stimulus, a batch of clocks at a time. All threads then take each batch through
//! the parts of the circuit, the models and the checks, and write the waveform. The stimulus depends
//! on the ready port, so the logic behind that port is simulated while the stimulus is made.

mod batch;
mod cross_check;
mod driver;
mod model_only;
mod outcome;
mod own_simulator;
pub mod pins;
mod reference_checker;
mod relay;
mod runner;
mod scoreboard;
mod vectors;
mod waveform;

pub use outcome::{Failure, Outcome, Tally};
pub use reference_checker::{FrameResult, Observer, PowerResult};
pub use vectors::Vectors;

use pipefft_hdl::Core;
use pipefft_plan::{Plan, Setting, Spec};
use pipefft_rtl::{Circuit, verilog};
use strum::{Display, EnumString, VariantArray, VariantNames};

use crate::engine::{Engine, Setup};
use crate::external::{Compiled, ExternalSimulator};
use crate::stimulus::Source;
use crate::wave::{Selection, WaveFile};
use crate::{Result, SimError};
use batch::Batch;
use cross_check::CrossCheck;
use own_simulator::OwnSimulator;
use pins::Pins;
use reference_checker::ReferenceChecker;
use relay::{Pass, Stage};
use runner::BatchRunner;
use scoreboard::Scoreboard;
use waveform::Waveform;

/// The most samples in a frame, over all channels. A run at this limit takes 2 GB of memory.
const MOST_SAMPLES: usize = 1 << 24;

/// What simulates the core.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantArray, VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
pub enum EngineChoice {
    /// pipefft's own simulator, with the circuit compiled to machine code.
    #[default]
    Jit,
    /// pipefft's own simulator, with the circuit interpreted.
    Interpreter,
    /// No circuit: the bit-true model is compared with the floating-point reference.
    Model,
    /// pipefft's own simulator, cross-checked on every clock by Icarus Verilog running the emitted
    /// Verilog.
    Icarus,
    /// pipefft's own simulator, cross-checked on every clock by Verilator running the emitted
    /// Verilog.
    Verilator,
}

impl EngineChoice {
    /// Returns the third-party simulator that cross-checks the run, if there is one.
    pub fn outside_simulator(self) -> Option<ExternalSimulator> {
        match self {
            EngineChoice::Icarus => Some(ExternalSimulator::Icarus),
            EngineChoice::Verilator => Some(ExternalSimulator::Verilator),
            EngineChoice::Jit | EngineChoice::Interpreter | EngineChoice::Model => None,
        }
    }
}

/// How the frames are fed to the core: with which pauses, resets and run-time settings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Timing {
    /// Whether to pause the input at random, inside and between frames. An AXI4-Stream output is
    /// also stalled at random.
    pub gaps: bool,
    /// Whether to insert bursts of noise between frames, each of which a reset cuts short at a
    /// random clock.
    pub resets: bool,
    /// Seeds the pauses, the resets and the random power-up contents.
    pub seed: u64,
    /// The run-time settings of successive frames, as `pipefft_plan::sequence` repeats them. If the
    /// list is empty, every frame has the core's default setting.
    pub settings: Vec<Setting>,
}

impl Timing {
    /// Returns the list of settings, which is never empty.
    pub fn settings_for(&self, spec: &Spec) -> Vec<Setting> {
        if self.settings.is_empty() {
            vec![spec.usual_setting(spec.frame())]
        } else {
            self.settings.clone()
        }
    }
}

/// The options of one simulation. Start from [`Run::new`], and run it with [`Run::on`].
pub struct Run<'a> {
    pub plan: &'a Plan,
    pub core: &'a Core,
    pub engine: EngineChoice,
    pub timing: Timing,
    /// Whether registers and memories start with random contents, which exposes a missing reset.
    /// Otherwise they start as zeros.
    pub powers_up_with_junk: bool,
    /// Whether the netlist's assertions are checked too, which slows the run.
    pub has_assertions: bool,
    /// The Verilog for Icarus or Verilator to run, such as a synthesized netlist. With `None` they
    /// run the Verilog of `core`.
    pub verilog: Option<&'a str>,
    /// Whether the run is so short that Verilator should favour a fast build over a fast
    /// simulation.
    pub is_brief: bool,
    /// The signals and clocks to trace, and where to write them.
    pub waveform: Option<(Selection, WaveFile<'a>)>,
    /// Where to record the port values, for a stand-alone testbench.
    pub vectors: Option<&'a mut Vectors>,
    /// Each of these is given every frame's results.
    pub observers: Vec<&'a mut (dyn Observer + Send)>,
    /// Called now and then with the number of frames fed so far. Returning false stops the run.
    pub progress: &'a dyn Fn(u64) -> bool,
}

/// A cache of the compiled simulators. Runs may share one if they have the same core, engine,
/// `has_assertions` and waveform selection.
#[derive(Default)]
pub struct SimulatorCache {
    own: Option<OwnSimulator>,
    /// The core as Icarus or Verilator has compiled it.
    outside: Option<Compiled>,
    /// The core's circuit with its assertions enabled.
    with_assertions: Option<Circuit>,
}

impl<'a> Run<'a> {
    pub fn new(plan: &'a Plan, core: &'a Core) -> Run<'a> {
        Run {
            plan,
            core,
            engine: EngineChoice::default(),
            timing: Timing::default(),
            powers_up_with_junk: true,
            has_assertions: true,
            verilog: None,
            is_brief: false,
            waveform: None,
            vectors: None,
            observers: Vec::new(),
            progress: &|_| true,
        }
    }

    /// Simulates the core on all frames of `source`.
    pub fn on(self, source: &mut dyn Source) -> Result<Outcome> {
        self.with_cache(&mut SimulatorCache::default(), source)
    }

    /// Like [`Run::on`], but reuses what earlier runs have compiled into `cache`.
    pub fn with_cache(
        mut self,
        cache: &mut SimulatorCache,
        source: &mut dyn Source,
    ) -> Result<Outcome> {
        let Run { plan, core, progress, .. } = self;
        let Spec { n, channels, .. } = plan.spec;
        if n * channels > MOST_SAMPLES {
            return Err(SimError::TooLong { n, channels, most: MOST_SAMPLES });
        }
        let (timing, checker) = (&self.timing, ReferenceChecker::new(plan, self.observers));
        if self.engine == EngineChoice::Model {
            return model_only::run(plan, timing, source, checker, progress);
        }
        if self.has_assertions && cache.with_assertions.is_none() {
            cache.with_assertions = Some(core.circuit.with_assertions()?);
        }
        let circuit = cache.with_assertions.as_ref().unwrap_or(&core.circuit);
        // The setup lists the signals that the engine reports, and `Pins` finds the ports among
        // them.
        let mut setup = Setup::new(circuit, timing.seed);
        setup.junk_seed = setup.junk_seed.filter(|_| self.powers_up_with_junk);
        setup.pitch = runner::pitch(plan.spec.lanes);
        let started = self.waveform.map(|(traced, file)| Waveform::start(traced, file, &mut setup));
        let (mut waveform, window) = started.transpose()?.unzip();
        cache.own.iter_mut().for_each(|own| own.power_up(&mut setup));
        let own = cache.own.get_or_insert_with(|| OwnSimulator::new(self.engine, core, &mut setup));
        let pins = &Pins::new(core, &setup);

        if let (Some(simulator), None) = (self.engine.outside_simulator(), &cache.outside) {
            let text = self.verilog.map_or_else(|| verilog::emit(circuit), str::to_owned);
            cache.outside = Some(Compiled::new(simulator, circuit, &text, self.is_brief)?);
        }
        let outside = cache.outside.as_mut().map(Compiled::start).transpose()?;
        let mut cross_check = outside.map(|running| CrossCheck::new(running, circuit, pins));

        // The scoreboard compares with the bit-true model, and hands whole frames to `checker`,
        // which compares with the floating-point reference. `faults` are the assertions' messages.
        let mut scoreboard = Scoreboard::new(plan, core, pins, &circuit.flat().faults, checker);
        let mut parts = own.parts.iter_mut().map(|part| part.as_mut() as &mut dyn Engine);
        let beside_driver = if pins.has_ready() { parts.next() } else { None };
        let mut stages = Vec::from_iter(parts.map(|part| -> Stage<Batch> {
            Box::new(|batch| {
                batch.simulate(part, 0);
                Ok(())
            })
        }));
        stages.push(Box::new(|batch| {
            scoreboard.check(batch)?;
            if let Some(cross_check) = &mut cross_check {
                cross_check.check(batch, scoreboard.outcome_mut())?;
            }
            self.vectors.iter_mut().for_each(|vectors| vectors.record(batch, pins));
            Ok(())
        }));
        stages.extend(waveform.iter_mut().flat_map(Waveform::stages));
        let drive = |pass: Pass<Batch>| {
            let engine = beside_driver.map(|it| it as &mut dyn Engine);
            let runner = BatchRunner::new(engine, pins, window.unwrap_or_default(), pass, progress);
            driver::drive(plan, core, timing, source, runner)
        };
        relay::relay(drive, stages)?;
        waveform.map(Waveform::finish).transpose()?;
        Ok(Outcome { fallback: own.fallback.clone(), ..scoreboard.finish() })
    }
}
