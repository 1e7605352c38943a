//! How fast a core takes its samples, and the FIFO that lets an evenly paced source go on while the
//! core rests between two frames.
//!
//! A *step* is a clock on which the core's enable is high. Steps are `Format::clocks` clocks apart.

use crate::Plan;
use crate::options::choices::Architecture;

/// Beside the beats that come during a rest, the FIFO holds those that come while a beat passes the
/// FIFO itself and waits for a step.
const BEATS_IN_TRANSIT: usize = 4;

impl Plan {
    /// The input beats of a frame of the largest size, for all channels together. A fixed prefix is
    /// included. A varying prefix is not, because it can be 0.
    pub fn beats_per_frame(&self) -> usize {
        let input = self.chain.input();
        let prefix = if input.frame.prefix.varies { 0 } else { input.prefix_beats(self.spec.n) };
        (input.beats() + prefix) * input.channels
    }

    /// The steps from the start of a frame of the largest size to the start of the next, at the full
    /// rate and with the longest prefix.
    pub fn steps_per_frame(&self) -> usize {
        let (chain, input) = (&self.chain, self.chain.input());
        // No frame has its prefix both dropped and inserted.
        let dropped = if chain.rests_for_prefix() { 0 } else { input.prefix_beats(self.spec.n) };
        (dropped + input.beats() + chain.rest()) * input.channels
    }

    /// The clocks from the start of one frame to the start of the next, at the full rate and the
    /// largest size.
    pub fn clocks_per_frame(&self) -> usize {
        let of_source = self.beats_per_frame() * self.spec.clocks_per_sample;
        of_source.max(self.steps_per_frame() * self.chain.input().clocks)
    }

    /// The input rate of all channels together, without counting a prefix.
    pub fn samples_per_clock(&self) -> f64 {
        (self.spec.frame() * self.spec.channels) as f64 / self.clocks_per_frame() as f64
    }

    /// Whether the core is memory-based, and is built to keep up with a source of a stated rate.
    pub fn keeps_up_with_source(&self) -> bool {
        self.spec.architecture == Architecture::Memory && self.spec.clocks_per_sample > 1
    }

    /// The beats that a FIFO ahead of the core must hold, so that an evenly paced source at the
    /// full rate never waits. `None` if the core needs no rest between frames.
    pub fn input_fifo_depth(&self) -> Option<usize> {
        let input = self.chain.input();
        let rest_clocks = self.chain.rest() * input.channels * input.clocks;
        let arriving = rest_clocks * self.beats_per_frame() / self.clocks_per_frame();
        (rest_clocks > 0).then_some(arriving + BEATS_IN_TRANSIT)
    }

    /// The depth of the core's own input FIFO, if it has one.
    pub fn own_fifo_depth(&self) -> Option<usize> {
        self.input_fifo_depth().filter(|_| self.spec.input_fifo || self.keeps_up_with_source())
    }
}
