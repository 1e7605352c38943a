//! Decides whether any value in a core can overflow its word and wrap around.
//!
//! For every core, exact worst-case bounds are compared with each stage's word width. A very small
//! core is also given to the model checker.

use std::time::{Duration, Instant};

use anyhow::Result;
use pipefft_golden::bounds;
use pipefft_plan::Plan;
use pipefft_prove::{ProofResult, Prover, Verdict};
use pipefft_sim::worst_run;

/// The limit on a frame's input bits times the clocks per sample. Above this limit the model
/// checker (the "solver") hardly ever finishes, and is not tried.
const MAX_SOLVER_BITS: usize = 64;
const MAX_SOLVER_TIME: Duration = Duration::from_secs(10);
/// How the results name the method of worst-case bounds.
const ARITHMETIC: &str = "exact arithmetic for each stage's word";

/// Returns the verdict, and in `method` a text that says how it was reached. `limit` is the user's
/// timeout for the model checker.
pub fn decide(plan: &Plan, prover: &Prover, limit: Duration) -> Result<ProofResult> {
    let (start, input) = (Instant::now(), plan.chain.input());
    // `effort` is the samples in a frame of all channels inside the core, times the clocks per
    // sample. `parts` is 2 for complex samples and 1 for real ones, and `width` is the bits of each
    // part.
    let bits = plan.spec.effort() * (input.parts() * input.width()) as usize;
    let solved = (bits <= MAX_SOLVER_BITS)
        .then(|| prover.arithmetic(limit.min(MAX_SOLVER_TIME)))
        .transpose()?;
    let decided = solved.filter(|it| it.verdict != Verdict::Undecided);
    let (verdict, method) = match (decided, bounds::check(&plan.chain)) {
        (Some(ProofResult { verdict: Verdict::Proved, method, .. }), Ok(())) => {
            (Verdict::Proved, format!("{method}, and {ARITHMETIC}"))
        }
        // The model checker's verdict is exact, so it overrides the bounds.
        (Some(ProofResult { verdict, method, .. }), _) => (verdict, method),
        (None, Ok(())) => (Verdict::Proved, ARITHMETIC.to_owned()),
        (None, Err(excess)) => {
            // A bound may be too pessimistic, so the property fails only if a simulation of the
            // worst-case frames fails.
            let failed = |(fault, vcd)| Verdict::Failed { fault, waveform: Some(vcd) };
            // `worst_run::failure` runs that simulation. If the simulation fails, the result is a
            // message and the text of a VCD file.
            let verdict = worst_run::failure(plan)?.map_or(Verdict::Undecided, failed);
            (verdict, format!("{ARITHMETIC}, by which {}", excess.describe(&plan.chain)))
        }
    };
    Ok(ProofResult { verdict, method, time: start.elapsed() })
}
