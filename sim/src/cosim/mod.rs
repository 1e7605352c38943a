//! Runs a core on frames of samples and compares it with both models.
//!
//! One thread makes the stimulus and clocks the circuit. A second follows it a batch of clocks
//! behind, and sees only the ports: it runs the models, compares, and writes the waveform.

mod bench;
mod driver;
mod judge;
mod model_only;
mod outcome;
mod pins;
mod relay;
mod scoreboard;
mod second_opinion;

pub use judge::{FrameResult, Observer};
pub use outcome::{Failure, Outcome};

use std::io::Write;

use pipefft_hdl::blocks::Core;
use pipefft_hdl::verilog;
use pipefft_plan::Plan;
use strum::{Display, EnumString, VariantArray, VariantNames};

use crate::SimError;
use crate::engine::{self, Interpreter, Setup};
use crate::external::{External, Simulator};
use crate::stimulus::Source;
use crate::wave::{Selection, VcdWriter};
use bench::{Batch, Bench};
use judge::Judge;
use pins::Pins;
use scoreboard::Scoreboard;
use second_opinion::SecondOpinion;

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

/// How the frames are fed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    /// Random pauses inside and between frames.
    pub gaps: bool,
    /// Between frames, bursts of noise that a reset cuts short at a random clock.
    pub resets: bool,
    pub seed: u64,
}

pub struct Run<'a> {
    pub plan: &'a Plan,
    pub core: &'a Core,
    pub engine: EngineChoice,
    pub timing: Timing,
    /// What an outside simulator runs, if not the text of `core`.
    pub verilog: Option<&'a str>,
    pub vcd: Option<(Selection, &'a mut (dyn Write + Send))>,
    pub observers: Vec<&'a mut (dyn Observer + Send)>,
    /// Told the number of frames fed so far, now and then. Returning false stops the run.
    pub progress: &'a dyn Fn(u64) -> bool,
}

impl<'a> Run<'a> {
    pub fn new(plan: &'a Plan, core: &'a Core) -> Run<'a> {
        Run {
            plan,
            core,
            engine: EngineChoice::default(),
            timing: Timing::default(),
            verilog: None,
            vcd: None,
            observers: Vec::new(),
            progress: &|_| true,
        }
    }

    pub fn on(self, source: &mut dyn Source) -> Result<Outcome, SimError> {
        let Run { plan, core, timing, progress, .. } = self;
        let judge = Judge::new(plan, self.observers);
        let simulator = match self.engine {
            EngineChoice::Model => return model_only::run(plan, source, judge, progress),
            EngineChoice::Icarus => Some(Simulator::Icarus),
            EngineChoice::Verilator => Some(Simulator::Verilator),
            EngineChoice::Jit | EngineChoice::Interpreter => None,
        };
        let mut setup = Setup::new(&core.circuit, timing.seed);
        if self.vcd.is_some() && !timing.resets {
            // Full-scale junk ahead of the first frame would flatten every analog trace.
            setup.junk_seed = None;
        }
        let mut vcd = self
            .vcd
            .map(|(selection, out)| VcdWriter::new(out, &selection, &mut setup))
            .transpose()?;
        let pins = Pins::new(&setup);
        let mut second_opinion = match simulator {
            Some(simulator) => {
                let text = self.verilog.map_or_else(|| verilog::emit(&core.circuit), str::to_owned);
                Some(SecondOpinion::new(
                    External::start(simulator, &core.circuit, &text)?,
                    &core.circuit,
                    &pins,
                ))
            }
            None => None,
        };
        let mut scoreboard = Scoreboard::new(plan, core.latency, &pins, judge);

        let (engine, fallback) = match self.engine {
            EngineChoice::Interpreter => (Box::new(Interpreter::new(&setup)) as _, None),
            _ => engine::fastest(&setup),
        };

        relay::relay(
            |relay| {
                driver::drive(
                    plan,
                    core.latency,
                    timing,
                    source,
                    Bench::new(engine, &pins, relay, progress),
                )
            },
            |batch: &mut Batch| {
                scoreboard.check(batch)?;
                if let Some(second_opinion) = &mut second_opinion {
                    second_opinion.check(batch, scoreboard.outcome_mut())?;
                }
                vcd.as_mut()
                    .map_or(Ok(()), |vcd| Ok(vcd.write(batch.first_clock, batch.watched(&pins))?))
            },
        )?;
        Ok(Outcome { fallback, ..scoreboard.finish() })
    }
}
