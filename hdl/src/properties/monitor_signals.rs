//! The state of the monitors on a core's ports, which the lemmas in `schedule` relate to the
//! pipeline's state.

use pipefft_rtl::Signal;

use super::frame_size::FrameSize;
use super::output_frames::OutputPlace;
use super::value_log::ValueLog;

#[derive(Clone, Copy)]
pub struct MonitorSignals<'m> {
    /// The first beat of an input frame is accepted.
    pub starts: Signal<'m>,
    /// With `starts`: the frame's size, and its value as `value_log.rs` defines it.
    pub size: FrameSize<'m>,
    pub value: Signal<'m>,
    /// The size of the latest frame that started before this clock.
    pub earlier_size: FrameSize<'m>,
    /// See `InputFrames::counters`.
    pub counters: [Signal<'m>; 3],
    /// The values of the latest frames, if they vary.
    pub log: Option<ValueLog<'m>>,
    /// See `InputFrames::in_sum`.
    pub in_sum: Signal<'m>,
    /// The core's output valid port, and the sink's ready signal.
    pub output_valid: Signal<'m>,
    pub output_ready: Signal<'m>,
    /// The place of the next beat to leave.
    pub due: OutputPlace<'m>,
    /// The last beat of an output frame leaves.
    pub ends: Signal<'m>,
    /// The number of output frames that are owed: their input has begun, and their last beat has
    /// not left.
    pub inside: Signal<'m>,
    pub timed: TimedFrame<'m>,
}

/// The one frame whose latency is being checked.
#[derive(Clone, Copy)]
pub struct TimedFrame<'m> {
    /// There is such a frame, and nothing has stalled since it began.
    pub watching: Signal<'m>,
    pub size: FrameSize<'m>,
    /// The clocks since the frame's first beat after any dropped prefix.
    pub age: Signal<'m>,
    /// That beat has not come before this clock.
    pub is_early: Signal<'m>,
    /// `age` stays 0 for another clock, because that beat has yet to come.
    pub is_age_held: Signal<'m>,
    /// A beat of the frame's prefix, or the one after it, is due and has to wait.
    pub is_prefix_late: Signal<'m>,
    /// The number of frames that must still leave before this one.
    pub ahead: Signal<'m>,
}

impl<'m> MonitorSignals<'m> {
    /// Replaces each signal with `make(port_name, signal)`.
    pub fn map<'o>(self, make: impl Fn(&str, Signal<'m>) -> Signal<'o>) -> MonitorSignals<'o> {
        let size = |name, size: FrameSize<'m>| FrameSize {
            halvings: make(name, size.halvings),
            count: size.count,
        };
        let MonitorSignals { due, timed, .. } = self;
        MonitorSignals {
            starts: make("frame_starts", self.starts),
            size: size("frame_halvings", self.size),
            value: make("value_of_frame", self.value),
            earlier_size: size("earlier_halvings", self.earlier_size),
            counters: [0, 1, 2].map(|it| make(&format!("input_count{it}"), self.counters[it])),
            log: self.log.map(|ValueLog { entries, next, is_full }| ValueLog {
                entries: make("values", entries),
                next: make("next_value", next),
                is_full: make("has_all_values", is_full),
            }),
            in_sum: make("frames_in_sum", self.in_sum),
            output_valid: make("output_valid", self.output_valid),
            output_ready: make("output_ready", self.output_ready),
            due: OutputPlace {
                size: size("due_halvings", due.size),
                prefix: make("due_prefix", due.prefix),
                position: make("due_position", due.position),
                channel: make("channel_due", due.channel),
            },
            ends: make("frame_ends", self.ends),
            inside: make("frames_owed", self.inside),
            timed: TimedFrame {
                watching: make("is_timing", timed.watching),
                size: size("timed_size", timed.size),
                age: make("timed_age", timed.age),
                is_early: make("is_timed_early", timed.is_early),
                is_age_held: make("is_age_held", timed.is_age_held),
                is_prefix_late: make("is_prefix_late", timed.is_prefix_late),
                ahead: make("frames_ahead", timed.ahead),
            },
        }
    }
}
