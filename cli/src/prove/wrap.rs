//! Whether nothing wraps: by exact arithmetic for every core, and by a solver too for a small one.

use std::time::{Duration, Instant};

use anyhow::Result;
use pipefft_golden::bounds;
use pipefft_plan::Plan;
use pipefft_prove::{ProofResult, Prover, Verdict};
use pipefft_sim::worst_run;

/// Of a frame's input, times its clocks per sample. With more the solver is not tried, as it hardly ever finishes.
const MAX_SOLVER_BITS: usize = 64;
const MAX_SOLVER_TIME: Duration = Duration::from_secs(10);
const ARITHMETIC: &str = "exact arithmetic for each stage's word";

pub fn decide(plan: &Plan, prover: &Prover, limit: Duration) -> Result<ProofResult> {
    let (start, input) = (Instant::now(), plan.chain.input());
    let bits = plan.spec.effort() * (input.parts() * input.width()) as usize;
    let solved = (bits <= MAX_SOLVER_BITS)
        .then(|| prover.arithmetic(limit.min(MAX_SOLVER_TIME)))
        .transpose()?;
    let decided = solved.filter(|it| it.verdict != Verdict::Undecided);
    let (verdict, method) = match (decided, bounds::check(&plan.chain)) {
        (Some(ProofResult { verdict: Verdict::Proved, method, .. }), Ok(())) => {
            (Verdict::Proved, format!("{method}, and {ARITHMETIC}"))
        }
        (Some(ProofResult { verdict, method, .. }), _) => (verdict, method),
        (None, Ok(())) => (Verdict::Proved, ARITHMETIC.to_owned()),
        (None, Err(excess)) => {
            let failed = |(fault, vcd)| Verdict::Failed { fault, waveform: Some(vcd) };
            let verdict = worst_run::failure(plan)?.map_or(Verdict::Undecided, failed);
            (verdict, format!("{ARITHMETIC}, by which {}", excess.describe(&plan.chain)))
        }
    };
    Ok(ProofResult { verdict, method, time: start.elapsed() })
}
