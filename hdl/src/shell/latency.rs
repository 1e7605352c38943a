//! Computes a core's latency from port to port. A *step* is a clock on which the pipeline's enable
//! is high.
//!
//! With several clocks per beat, a *clock-enable divider* holds each input sample until the next
//! step. With real input, a stage may pack two samples into one, and the later blocks then run on a
//! *half-rate enable*.

use pipefft_plan::{Format, Interface, Plan};

use super::{input_fifo, input_stage, skid};
use crate::stages::{self, BuiltStage};

/// Whether the half-rate enable should be high on the first step after a reset. `built` has the
/// stages up to and including the one that halves the rate.
///
/// A frame waits either zero or one step for the half-rate enable. The stated latency includes the
/// longer wait. The result is chosen so that a frame that directly follows a reset has that longer
/// wait.
pub fn first_step_counts(plan: &Plan, built: &[BuiltStage]) -> bool {
    (steps_before_chain(plan) + built.iter().map(|stage| stage.latencies[0]).sum::<usize>()) % 2
        == 1
}

/// `(frame size, latency in clocks)` from the framer on, for each size from the largest down. The
/// latency counts from the first beat after any dropped prefix, and with an accumulator from the last
/// of the accumulated frames.
pub fn latencies(plan: &Plan, stages: &[BuiltStage]) -> Vec<(usize, usize)> {
    let (chain, is_axis) = (&plan.chain, plan.spec.interface == Interface::Axis);
    let Format { frame, clocks, .. } = *chain.input();
    // The clocks spent outside the blocks. An AXI4-Stream core has a skid buffer at its output.
    let around = steps_before_chain(plan) * clocks
        + halving_wait(plan)
        + if is_axis { skid::LATENCY } else { 0 };
    let of_size = |(index, size): (usize, usize)| {
        let of_stage =
            |at: usize| Some(stages.get(at)?.latencies[index] * chain.stages[at].input.clocks);
        // `path` lists the stages that a frame of this size passes. A short frame skips some
        // stages.
        (size, around + chain.path(size).filter_map(of_stage).sum::<usize>())
    };
    frame.sizes().into_iter().enumerate().map(of_size).collect()
}

/// The steps from the framer to the first block: the clock-enable divider and the input register.
pub fn steps_before_chain(plan: &Plan) -> usize {
    usize::from(plan.chain.input().clocks > 1) + input_stage::LATENCY
}

/// The steps that it takes to drop the longest prefix of a frame of `size` samples.
fn dropping(plan: &Plan, size: usize) -> usize {
    plan.chain.input().prefix_beats(size) * plan.chain.input().channels
}

/// The most clocks that a packed pair of real samples waits for the half-rate enable. It is 0 if no
/// stage halves the rate.
fn halving_wait(plan: &Plan) -> usize {
    plan.chain.output().clocks.saturating_sub(plan.chain.input().clocks)
}

/// The latencies, for a caller that needs them before the blocks are placed. Each block is built
/// alone. A block that fails to build is skipped here, and reported when the core is built.
fn latencies_by_trial(plan: &Plan) -> Vec<(usize, usize)> {
    let trial = |index| Some(stages::alone(&plan.chain, index, &plan.device).ok()?.1);
    latencies(plan, &Vec::from_iter((0..plan.chain.stages.len()).filter_map(trial)))
}

/// An upper bound on the number of frames inside the core at once, without those in an input FIFO.
pub fn most_frames(plan: &Plan) -> usize {
    let Format { clocks, lanes, channels, .. } = *plan.chain.input();
    // A memory-based core rests until its frame has left, so it needs only the margin that is added
    // below.
    if plan.chain.in_place().is_some() {
        return 2;
    }
    let frames = |(size, latency): (usize, usize)| latency / (size / lanes * channels * clocks);
    // One more frame for the one that is entering, and one for the one that is still leaving.
    latencies_by_trial(plan).into_iter().map(frames).max().unwrap_or(0) + 2
}

/// For each frame size of a memory-based core, the steps for which its input rests after a frame.
/// The frame has then left the core, so a pause in the next one cannot hold it back.
pub fn steps_between_frames(plan: &Plan) -> Vec<usize> {
    let clocks = plan.chain.input().clocks;
    latencies_by_trial(plan).into_iter().map(|(_, latency)| latency.div_ceil(clocks)).collect()
}

/// Turns `latencies`, as [`latencies`] gives them, into those that count from a frame's first beat at
/// the input ports.
pub fn at_ports(plan: &Plan, latencies: &[(usize, usize)]) -> Vec<(usize, usize)> {
    let of_fifo = if plan.own_fifo_depth().is_some() { input_fifo::LATENCY } else { 0 };
    // A memory-based core may be quicker than its source, and then waits for the last sample.
    let clocks = plan.chain.input().clocks;
    let wait = plan.spec.clocks_per_input_beat() - clocks;
    let added = |size: usize| of_fifo + dropping(plan, size) * clocks + (size - 1) * wait;
    let sizes = plan.spec.sizes().into_iter();
    sizes.zip(latencies).map(|(size, (_, latency))| (size, latency + added(size))).collect()
}

/// By how many clocks a frame's actual latency may be below the stated latency. The terms are:
///
/// - The first sample may wait less than the maximum for the divided or the half-rate enable.
/// - A cyclic prefix that is dropped may arrive faster than one sample per step.
/// - With an accumulator, the prefix of each later frame may arrive that fast too. The divider is
///   already running then, so the saving is a whole number of steps.
pub fn slack(plan: &Plan) -> usize {
    let clocks = plan.chain.input().clocks;
    let (prefix, later_frames) = (dropping(plan, plan.spec.n), plan.chain.frames_in() - 1);
    let saved_steps = prefix + 1 - (prefix + 1).div_ceil(clocks);
    (clocks - 1) * (1 + prefix) + later_frames * saved_steps * clocks + halving_wait(plan)
}
