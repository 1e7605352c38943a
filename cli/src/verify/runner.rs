//! Runs the test cases of `pipefft verify` in parallel, and runs failed cases again to record their
//! waveforms.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::Result;
use pipefft_hdl::Core;
use pipefft_plan::Plan;
use pipefft_sim::cosim::{EngineChoice, Outcome, Run, SimulatorCache};
use pipefft_sim::stimulus::Generator;
use pipefft_sim::suite::Case;
use pipefft_sim::wave::Selection;

use super::workers;
use crate::console::{self, ProgressDisplay};
use crate::engine_args::EngineArgs;
use crate::result_args::ResultArgs;
use crate::trace_args::Waveform;
use crate::{interrupt, timing_args};

/// Only this many failures get a waveform, so that a fault that breaks every case does not fill the
/// disk.
const MAX_WAVEFORMS: usize = 10;

/// Test cases of one FFT core, which one thread runs in turn.
pub struct CaseBatch<'a> {
    pub plan: &'a Plan,
    pub cases: Vec<Case>,
}

pub struct CaseResult {
    /// The command-line flags that describe the FFT core.
    pub core: String,
    /// The name of the test case.
    pub case: String,
    pub outcome: Outcome,
    pub time: Duration,
    /// A `pipefft sim` command that reproduces this case.
    pub command: String,
    pub waveform: Option<PathBuf>,
}

pub struct Runner<'a> {
    pub engine: &'a EngineArgs,
    /// The text of the `--verilog` file, which Icarus or Verilator runs in place of the generated
    /// core.
    pub verilog: Option<&'a str>,
    /// The flags that say where results go, including the folder for waveforms.
    pub results: &'a ResultArgs,
}

impl Runner<'_> {
    /// Runs all cases, and returns their results in the order of the batches.
    pub fn run(&self, batches: &[CaseBatch]) -> Result<Vec<CaseResult>> {
        let total = batches.iter().map(|batch| batch.cases.len() as u64).sum();
        let (bar, done) = (ProgressDisplay::new(Some(total), "cases"), AtomicU64::new(0));
        // `numbers` gives each thread the indices of its batches. `parts` has each thread's
        // results.
        let parts = workers::run_in_parallel(|numbers| {
            // `built` holds this thread's latest FFT core and its compiled simulator, for reuse by
            // the next batch with the same plan.
            let (mut results, mut built): (_, Option<(&Plan, Core, SimulatorCache)>) =
                (Vec::new(), None);
            for number in numbers {
                let Some(CaseBatch { plan, cases }) = batches.get(number as usize) else { break };
                let (_, core, cache) = match &mut built {
                    Some(same) if std::ptr::eq(same.0, *plan) => same,
                    other => other.insert((plan, Core::new(plan)?, SimulatorCache::default())),
                };
                for case in cases {
                    results.push((number, plan, case, self.run_case(plan, core, cache, case)?));
                    bar.set(done.fetch_add(1, Relaxed) + 1);
                }
            }
            Ok(results)
        })?;
        let mut results: Vec<_> = parts.into_iter().flatten().collect();
        results.sort_by_key(|(number, ..)| *number);
        let failed = results.iter_mut().filter(|(.., result)| {
            !result.outcome.passed() && self.engine.engine != EngineChoice::Model
        });
        for (_, plan, case, result) in failed.take(MAX_WAVEFORMS) {
            // A waveform that cannot be written must not stop the results from being reported.
            match self.trace(plan, case, &result.outcome) {
                Ok(path) => result.waveform = Some(path),
                Err(error) if interrupt::is_requested() => return Err(error),
                Err(error) => {
                    console::note(format!("no more waveforms are written: {error:#}"));
                    break;
                }
            }
        }
        Ok(results.into_iter().map(|(.., result)| result).collect())
    }

    fn run_case(
        &self,
        plan: &Plan,
        core: &Core,
        cache: &mut SimulatorCache,
        case: &Case,
    ) -> Result<CaseResult> {
        let start = Instant::now();
        let run =
            Run { engine: self.engine.engine, verilog: self.verilog, ..base_run(plan, core, case) };
        let outcome = run.with_cache(cache, &mut source(plan, case))?;
        let (core, time) = (plan.spec.flags(), start.elapsed());
        let command = self.sim_command(plan, case);
        Ok(CaseResult { core, case: case.name.clone(), outcome, time, command, waveform: None })
    }

    fn sim_command(&self, plan: &Plan, case: &Case) -> String {
        let mut line = console::command_line("pipefft sim", plan.spec.words());
        line += &format!(" --signal {} --frames {}", case.signal, case.frames);
        // `verify` always checks the assertions in the circuit, and `sim` only on request.
        line.extend((self.engine.engine != EngineChoice::Model).then_some(" --assertions"));
        let rest = [timing_args::arguments(&case.timing), self.engine.arguments()].concat();
        console::command_line(&line, rest)
    }

    /// Runs a failed case again in pipefft's own simulator, and writes a waveform of the clocks
    /// around its first failure. Returns the waveform's path.
    fn trace(&self, plan: &Plan, case: &Case, outcome: &Outcome) -> Result<PathBuf> {
        let core = Core::new(plan)?;
        let clock = outcome.failure.as_ref().map_or(0, |failure| failure.clock);
        // The trace starts before the failure by the core's latency plus about one frame (`effort`,
        // in clocks), but by at most 4096 clocks.
        let selection = Selection::around(clock, core.latency + plan.spec.effort());
        let title = format!("{} {}", plan.spec.flags(), case.name);
        let words = title.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let name = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
        // Only the last 200 characters are kept, as most file systems limit a name to 255.
        let path = self.results.waveform_path(&name[name.len().saturating_sub(200)..])?;
        let mut waveform = Waveform::create(&path, selection)?;
        let run = Run { waveform: Some(waveform.for_run()), ..base_run(plan, &core, case) };
        let clocks = run.on(&mut source(plan, case))?.clocks;
        waveform.commit(&core.circuit, clocks)?;
        Ok(path)
    }
}

/// Sets up a simulation of the case in pipefft's own simulator. `progress` stops it on Ctrl-C.
fn base_run<'a>(plan: &'a Plan, core: &'a Core, case: &Case) -> Run<'a> {
    let progress = &|_| !interrupt::is_requested();
    Run { timing: case.timing.clone(), progress, ..Run::new(plan, core) }
}

/// Returns the generator of the case's input frames.
fn source(plan: &Plan, case: &Case) -> Generator {
    Generator::for_core(plan, case.signal, case.frames, case.timing.seed)
}
