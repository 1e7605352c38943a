//! How long a frame takes from port to port.

use pipefft_plan::{Format, Interface, Plan};

use super::{input_stage, skid};
use crate::stages::{self, BuiltStage};

/// For the halved enable. A frame straight after a reset then has the longer of the two waits, which is the stated one.
pub fn first_step_counts(plan: &Plan, built: &[BuiltStage]) -> bool {
    (steps_before_chain(plan) + built.iter().map(|stage| stage.latencies[0]).sum::<usize>()) % 2
        == 1
}

/// Of one frame through the whole core, for each size.
pub fn latencies(plan: &Plan, stages: &[BuiltStage]) -> Vec<(usize, usize)> {
    let (chain, is_axis) = (&plan.chain, plan.spec.interface == Interface::Axis);
    let Format { frame, clocks, .. } = *chain.input();
    let around = steps_before_chain(plan) * clocks
        + halving_wait(plan)
        + if is_axis { skid::LATENCY } else { 0 };
    let of_size = |(index, size): (usize, usize)| {
        let of_stage =
            |at: usize| Some(stages.get(at)?.latencies[index] * chain.stages[at].input.clocks);
        (size, around + chain.path(size).filter_map(of_stage).sum::<usize>())
    };
    frame.sizes().into_iter().enumerate().map(of_size).collect()
}

pub fn steps_before_chain(plan: &Plan) -> usize {
    let Format { frame, clocks, channels, .. } = *plan.chain.input();
    frame.prefix * channels + usize::from(clocks > 1) + input_stage::LATENCY
}

/// The clocks that a pair of real samples may wait for a step of the slower pipeline.
fn halving_wait(plan: &Plan) -> usize {
    plan.chain.output().clocks - plan.chain.input().clocks
}

/// How many can be inside the core at once. This is needed before the blocks are placed, so each
/// is built on trial. One that cannot be built is reported when the core is.
pub fn most_frames(plan: &Plan) -> usize {
    let trial = |index| Some(stages::alone(&plan.chain, index, &plan.device).ok()?.1);
    let stages: Vec<BuiltStage> = (0..plan.chain.stages.len()).filter_map(trial).collect();
    let Format { clocks, lanes, channels, .. } = *plan.chain.input();
    let frames = |&(size, latency): &(usize, usize)| latency / (size / lanes * channels * clocks);
    latencies(plan, &stages).iter().map(frames).max().unwrap_or(0) + 2
}

/// By how much a frame may be quicker: the wait for the first step, and a dropped prefix that comes faster than it
/// has to. A later frame of a sum finds the steps running, and so saves whole ones.
pub fn slack(plan: &Plan) -> usize {
    let Format { frame, clocks, channels, .. } = *plan.chain.input();
    let (prefix, later_frames) = (frame.prefix * channels, plan.chain.frames_in() - 1);
    let saved_steps = prefix + 1 - (prefix + 1).div_ceil(clocks);
    (clocks - 1) * (1 + prefix) + later_frames * saved_steps * clocks + halving_wait(plan)
}
