//! Runs a core on frames of samples and compares it with both models.
//!
//! One thread makes the stimulus and clocks the circuit. A second follows it a batch of clocks
//! behind, and sees only the ports: it runs the models, compares, and writes the waveform.

mod batch;
mod cross_check;
mod driver;
mod model_only;
mod outcome;
pub mod pins;
mod reference_checker;
mod relay;
mod scoreboard;
mod vectors;

pub use outcome::{Failure, Outcome, Tally};
pub use reference_checker::{FrameResult, Observer, PowerResult};
pub use vectors::Vectors;

use std::io::Write;

use pipefft_hdl::Core;
use pipefft_plan::{Plan, Setting, Spec};
use pipefft_rtl::{Circuit, verilog};
use strum::{Display, EnumString, VariantArray, VariantNames};

use crate::engine::{self, Engine, Interpreter, JitError, Setup};
use crate::external::{Compiled, ExternalSimulator};
use crate::stimulus::Source;
use crate::wave::{Selection, VcdWriter};
use crate::{Result, SimError};
use batch::{Batch, BatchRunner};
use cross_check::CrossCheck;
use pins::Pins;
use reference_checker::ReferenceChecker;
use scoreboard::Scoreboard;

/// In a frame of all channels. Such a run takes 2 GB.
const MOST_SAMPLES: usize = 1 << 24;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantArray, VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
pub enum EngineChoice {
    /// The circuit, compiled to machine code.
    #[default]
    Jit,
    Interpreter,
    /// The bit-true model alone, without clocks.
    Model,
    /// Our simulator, and beside it Icarus Verilog on the emitted text.
    Icarus,
    /// Our simulator, and beside it Verilator on the emitted text.
    Verilator,
}

impl EngineChoice {
    pub fn outside_simulator(self) -> Option<ExternalSimulator> {
        match self {
            EngineChoice::Icarus => Some(ExternalSimulator::Icarus),
            EngineChoice::Verilator => Some(ExternalSimulator::Verilator),
            EngineChoice::Jit | EngineChoice::Interpreter | EngineChoice::Model => None,
        }
    }
}

/// How the frames are fed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Timing {
    /// Random pauses inside and between frames, and stalls where the output can have them.
    pub gaps: bool,
    /// Between frames, bursts of noise that a reset cuts short at a random clock.
    pub resets: bool,
    pub seed: u64,
    /// Successive frames take these in turn. Without any, all have the usual one.
    pub settings: Vec<Setting>,
}

impl Timing {
    fn setting(&self, spec: &Spec, frame: u64) -> Setting {
        match self.settings.len() as u64 {
            0 => spec.usual_setting(spec.frame()),
            count => self.settings[(frame % count) as usize],
        }
    }
}

pub struct Run<'a> {
    pub plan: &'a Plan,
    pub core: &'a Core,
    pub engine: EngineChoice,
    pub timing: Timing,
    /// State starts as junk, so that a missing reset shows, or else as zeros.
    pub powers_up_with_junk: bool,
    /// Whether the netlist's assertions are checked too, which takes time.
    pub has_assertions: bool,
    /// What an outside simulator runs, if not the text of `core`.
    pub verilog: Option<&'a str>,
    /// So short that an outside simulator should compile quickly, rather than run so.
    pub is_brief: bool,
    pub vcd: Option<(Selection, &'a mut (dyn Write + Send))>,
    pub vectors: Option<&'a mut Vectors>,
    pub observers: Vec<&'a mut (dyn Observer + Send)>,
    /// Told the number of frames fed so far, now and then. Returning false stops the run.
    pub progress: &'a dyn Fn(u64) -> bool,
}

/// What a run compiles. Runs of the same core, engine, assertions and waveform selection may share one.
#[derive(Default)]
pub struct Rig {
    engine: Option<(Box<dyn Engine>, Option<JitError>)>,
    outside: Option<Compiled>,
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
            vcd: None,
            vectors: None,
            observers: Vec::new(),
            progress: &|_| true,
        }
    }

    pub fn on(self, source: &mut dyn Source) -> Result<Outcome> {
        self.in_rig(&mut Rig::default(), source)
    }

    pub fn in_rig(mut self, rig: &mut Rig, source: &mut dyn Source) -> Result<Outcome> {
        let Run { plan, core, progress, .. } = self;
        let Spec { n, channels, .. } = plan.spec;
        if n * channels > MOST_SAMPLES {
            return Err(SimError::TooLong { n, channels, most: MOST_SAMPLES });
        }
        let (timing, checker) = (&self.timing, ReferenceChecker::new(plan, self.observers));
        if self.engine == EngineChoice::Model {
            return model_only::run(plan, timing, source, checker, progress);
        }
        if self.has_assertions && rig.with_assertions.is_none() {
            rig.with_assertions = Some(core.circuit.with_assertions()?);
        }
        let circuit = rig.with_assertions.as_ref().unwrap_or(&core.circuit);
        let mut setup = Setup::new(circuit, timing.seed);
        setup.junk_seed = setup.junk_seed.filter(|_| self.powers_up_with_junk);
        let vcd = self.vcd.map(|(selection, out)| VcdWriter::new(out, &selection, &mut setup));
        let mut vcd = vcd.transpose()?;
        let pins = Pins::new(core, &setup);

        if let (Some(simulator), None) = (self.engine.outside_simulator(), &rig.outside) {
            let text = self.verilog.map_or_else(|| verilog::emit(circuit), str::to_owned);
            rig.outside = Some(Compiled::new(simulator, circuit, &text, self.is_brief)?);
        }
        let outside = rig.outside.as_mut().map(Compiled::start).transpose()?;
        let mut cross_check = outside.map(|running| CrossCheck::new(running, circuit, &pins));
        rig.engine.iter_mut().for_each(|(engine, _)| engine.power_up(&setup));
        let (engine, fallback) = rig.engine.get_or_insert_with(|| match self.engine {
            EngineChoice::Interpreter => (Box::new(Interpreter::new(&setup)), None),
            _ => engine::fastest(&setup),
        });

        let mut scoreboard = Scoreboard::new(plan, core, &pins, &circuit.flat().faults, checker);
        let drive = |relay| {
            let runner = BatchRunner::new(&mut **engine, &pins, relay, progress);
            driver::drive(plan, core, timing, source, runner)
        };
        relay::relay(drive, |batch: &mut Batch| {
            scoreboard.check(batch)?;
            if let Some(cross_check) = &mut cross_check {
                cross_check.check(batch, scoreboard.outcome_mut())?;
            }
            self.vectors.iter_mut().for_each(|vectors| vectors.record(batch, &pins));
            if let Some(vcd) = &mut vcd {
                vcd.write(batch.first_clock, batch.watched(&pins))?;
            }
            Ok(())
        })?;
        Ok(Outcome { fallback: fallback.clone(), ..scoreboard.finish() })
    }
}
