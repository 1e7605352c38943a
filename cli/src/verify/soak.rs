//! `pipefft verify --soak`: tests randomly chosen cores until a time limit. Each trial simulates
//! one core, and compares its measured accuracy with what `pipefft info` predicts.
//!
//! A core's loss is how far its SQNR lies below that of an exact FFT that is rounded once, at the
//! output. The option `--max-loss` is the most that the core may lose. A core's output is scaled
//! either by a given shift, or by block floating point, where each frame finds its own shift.

use std::collections::HashSet;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use pipefft_sim::SimError;
use pipefft_sim::soak::{self, Trial};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus};
use serde_json::{Value, json};

use super::workers;
use crate::console::{self, ProgressDisplay, rounded};
use crate::engine_args::EngineArgs;
use crate::result_args::{CheckResults, junit_failure, junit_report, summary_line};
use crate::{interrupt, table};

/// How often the totals so far are printed, so that the log of a long or aborted soak still shows
/// them.
const NOTE_INTERVAL: Duration = Duration::from_secs(300);

pub struct TrialFailure {
    /// The command-line flags that describe the core.
    core: String,
    /// What went wrong.
    fault: String,
    /// The command that repeats the failed trial.
    command: String,
}

/// The totals over all trials so far.
#[derive(Default)]
pub struct Soak {
    /// The seed of the first trial.
    seed: u64,
    trials: usize,
    /// The distinct cores that were tested. Each entry is a core's flags, followed by hashes of
    /// its filter taps and window values.
    cores: HashSet<String>,
    /// The clocks simulated.
    clocks: u64,
    /// For each core without block floating point: the measured SQNR minus the predicted SQNR, in
    /// dB.
    sqnr_differences: Vec<f64>,
    /// For each core with block floating point: the measured SQNR minus the predicted SQNR, in dB.
    block_float_differences: Vec<f64>,
    /// For each core: the measured loss of SQNR minus `--max-loss`, in dB. A core whose twiddles
    /// are too narrow to meet `--max-loss` is left out.
    excess_losses: Vec<f64>,
    /// How many cores had too few rounding errors for a precise SQNR. They are checked with a wider
    /// tolerance, and are left out of the three lists of dB figures.
    cores_with_few_errors: u64,
    failures: Vec<TrialFailure>,
    /// The flags of the core that finished last. They are printed if the soak had only one trial.
    last_core: String,
    /// How many times the totals so far have been printed.
    progress_notes: u32,
}

/// Starts trials until `time` has passed, but at least one. Trial number i has the seed `seed + i`.
pub fn run(time: Duration, seed: u64, engine: &EngineArgs) -> Result<Soak> {
    console::note(format!("the soak's seed is {seed}"));
    let (start, bar) = (Instant::now(), ProgressDisplay::new(None, "cores"));
    let soak = Mutex::new(Soak { seed, ..Soak::default() });
    // The threads share out the trial numbers 0, 1, 2, … through `numbers`.
    workers::run_in_parallel(|numbers| {
        let in_time = numbers.take_while(|&number| number == 0 || start.elapsed() < time);
        for seed in in_time.map(|number| seed.wrapping_add(number)) {
            let (core, identity, trial) =
                run_trial(seed, engine).with_context(|| format!("on the core of --seed {seed}"))?;
            let mut soak = soak.lock().expect("no panic holds it");
            if let Some(fault) = &trial.fault {
                let command = format!("pipefft verify --soak 0 --seed {seed}");
                let command = console::command_line(&command, engine.arguments());
                let failure = TrialFailure { core: core.clone(), fault: fault.clone(), command };
                console::note(failure.description());
                soak.failures.push(failure);
            }
            soak.add(core, identity, &trial);
            bar.set(soak.trials as u64);
            if start.elapsed() >= NOTE_INTERVAL * (soak.progress_notes + 1) {
                soak.progress_notes += 1;
                let (coverage, failed) = (soak.coverage(), soak.failures.len());
                console::note(format!("so far {coverage}, {failed} failed"));
            }
        }
        Ok(())
    })?;
    Ok(soak.into_inner().expect("no panic holds it"))
}

/// Tests the random core of `seed`. Returns its flags, its entry for [`Soak::cores`], and the
/// result. A panic or an invalid circuit counts as a failed trial, so that the soak goes on.
fn run_trial(seed: u64, engine: &EngineArgs) -> Result<(String, String, Trial)> {
    // `soak` here is `pipefft_sim::soak`, which draws the options and runs the trial. A `Spec` is
    // the options after checking, `weights` are the window's values, and a `digest` is a hash.
    let options = soak::options(seed);
    let spec = pipefft_plan::Spec::new(&options)?;
    let digests =
        [spec.filter.as_ref().map(|taps| taps.digest()), spec.weights().map(|it| it.digest())];
    let identity = spec.flags() + &String::from_iter(digests.into_iter().flatten());
    let goes_on = &|| !interrupt::is_requested();
    let attempt =
        || anyhow::Ok(soak::run(&pipefft_design::plan(&options)?, seed, engine.engine, goes_on)?);
    let failed = |fault| Trial { fault: Some(fault), ..Trial::default() };
    let trial = match panic::catch_unwind(AssertUnwindSafe(attempt)) {
        Ok(Ok(trial)) => trial,
        Ok(Err(error)) if matches!(error.downcast_ref(), Some(SimError::Circuit(_))) => {
            failed(error.to_string())
        }
        Ok(Err(error)) => bail!(error),
        Err(_) => failed("pipefft panics".to_owned()),
    };
    Ok((spec.flags(), identity, trial))
}

impl TrialFailure {
    fn description(&self) -> String {
        format!("FAIL  {}\n  {}\n  reproduce: {}", self.core, self.fault, self.command)
    }
}

impl Soak {
    /// Adds a trial to the totals. `core` is the core's flags, and `identity` its entry for
    /// `cores`.
    fn add(&mut self, core: String, identity: String, trial: &Trial) {
        self.trials += 1;
        self.last_core = core;
        self.cores.insert(identity);
        self.clocks += trial.clocks;
        match &trial.accuracy {
            Some(accuracy) if accuracy.has_few_errors => self.cores_with_few_errors += 1,
            Some(accuracy) => {
                self.excess_losses.extend(accuracy.excess_loss);
                match accuracy.is_block_float {
                    true => self.block_float_differences.push(accuracy.sqnr_difference),
                    false => self.sqnr_differences.push(accuracy.sqnr_difference),
                }
            }
            None => {}
        }
    }

    fn largest_excess_loss(&self) -> f64 {
        self.excess_losses.iter().copied().fold(0.0, f64::max)
    }

    /// Says in words how much has been tested.
    fn coverage(&self) -> String {
        match self.cores.len() {
            1 => format!("one core in {} clocks", self.clocks),
            count => format!("{count} different cores in {} clocks", self.clocks),
        }
    }
}

/// Returns the RMS and the largest magnitude of the values.
fn rms_and_peak(values: &[f64]) -> [f64; 2] {
    // `Iterator::sum` would give -0.0 for an empty list, which prints with a minus sign.
    let squares = values.iter().fold(0.0, |sum, value| sum + value * value);
    let peak = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
    [(squares / values.len().max(1) as f64).sqrt(), peak]
}

impl CheckResults for Soak {
    fn passed(&self) -> bool {
        self.failures.is_empty()
    }

    fn text(&self) -> String {
        // `cores` has one dB figure for each core of a group, and `which` describes that group.
        let of_some = |cores: &[f64], figure: String, which: &str| match cores.len() {
            0 => format!("not checked, as no core was drawn {which}"),
            count => format!("{figure}; cores {which}: {count}"),
        };
        // Makes the row that compares the SQNR predicted by `pipefft info` with the measured SQNR.
        let of_info = |cores: &[f64], which: &str| {
            let [rms, worst] = rms_and_peak(cores);
            let figure = format!("off by {rms:.2} dB RMS and {worst:.2} dB at most");
            ("SQNR of info", of_some(cores, figure, which))
        };
        let excess = format!("exceeded by {:.2} dB at most", self.largest_excess_loss());
        let mut facts = vec![
            ("ran", format!("{}, from --seed {}", self.coverage(), self.seed)),
            of_info(&self.sqnr_differences, "with a given shift"),
            of_info(&self.block_float_differences, "with block floating point"),
            ("--max-loss", of_some(&self.excess_losses, excess, "whose twiddles allow it")),
        ];
        if let count @ 1.. = self.cores_with_few_errors {
            let text = format!("cores with too few errors for such fine figures: {count}");
            facts.push(("not counted", text));
        }
        facts.extend((self.trials == 1).then(|| ("core", self.last_core.clone())));
        let failures = String::from_iter(self.failures.iter().map(|it| it.description() + "\n"));
        failures + &table::facts(&facts) + &summary_line(self.trials, self.failures.len())
    }

    fn json(&self) -> Value {
        let figures = |differences: &[f64]| rms_and_peak(differences).map(|it| rounded(it, 3));
        let [rms, worst] = figures(&self.sqnr_differences);
        let [block_float_rms, block_float_worst] = figures(&self.block_float_differences);
        let failures = self.failures.iter().map(|TrialFailure { core, fault, command }| {
            json!({ "core": core, "failure": fault, "command": command })
        });
        json!({
            "passed": self.passed(),
            "seed": self.seed,
            "cores": self.cores.len(),
            "cases": self.trials,
            "failures": self.failures.len(),
            "clocks": self.clocks,
            "predicted_cores": self.sqnr_differences.len(),
            "prediction_rms_db": rms,
            "prediction_worst_db": worst,
            "block_float_cores": self.block_float_differences.len(),
            "block_float_rms_db": block_float_rms,
            "block_float_worst_db": block_float_worst,
            "cores_with_few_errors": self.cores_with_few_errors,
            // The cores that are meant to meet `--max-loss`.
            "promised_cores": self.excess_losses.len(),
            "excess_loss_db": rounded(self.largest_excess_loss(), 3),
            "results": Vec::from_iter(failures),
        })
    }

    /// The report has one JUnit case for each failed trial, and a single case for all trials that
    /// passed.
    fn junit(&self) -> Report {
        let failed = self.failures.iter().map(|it| {
            let status = junit_failure(NonSuccessKind::Failure, &it.fault, it.description());
            TestCase::new(&it.core, status)
        });
        let count = self.trials - self.failures.len();
        let passed = TestCase::new(format!("{count} random cores"), TestCaseStatus::success());
        let cases = failed.chain((count > 0).then_some(passed)).collect();
        junit_report("pipefft verify --soak", vec![(format!("seed {}", self.seed), cases)])
    }
}
