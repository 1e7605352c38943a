//! What a stage's block is built from, and what it gives back.

use std::cmp::Ordering;

use pipefft_plan::{Device, FrameValue, Stage};
use pipefft_rtl::{Builder, Shape, Signal};

use crate::clocked::Clocked;
use crate::frames::FrameCounters;
use crate::lanes::Lanes;
use crate::pair::Pair;
use crate::stream::{BeatTiming, Lane};

/// A block sees neither the user's options nor its neighbours.
pub struct Context<'m> {
    pub m: &'m Builder,
    pub c: Clocked<'m>,
    pub frames: FrameCounters<'m>,
    pub stage: &'m Stage,
    pub device: &'m Device,
    pub sideband: Sideband<'m>,
}

/// What reaches a stage past those before it. These are signals of the module around the block.
#[derive(Clone, Copy)]
pub struct Sideband<'m> {
    /// The samples as they reach the first entry, for the later ones.
    pub direct: Lane<'m>,
    /// What the stage needs to be told of the frame that is at its input.
    pub frame_value: Option<(FrameValue, Signal<'m>)>,
}

pub struct Block<'m> {
    /// Named signals, which become the module's outputs.
    pub output: Lanes<'m>,
    /// For each frame size, the enabled clocks from its start at the input to that at the output.
    pub latencies: Vec<usize>,
    pub sideband_out: Option<SidebandValue<'m>>,
}

/// A value for each frame, which a later stage is told.
#[derive(Clone, Copy)]
pub struct SidebandValue<'m> {
    pub what: FrameValue,
    /// High for one enabled clock for each value, on which `value` is right.
    pub valid: Signal<'m>,
    pub value: Signal<'m>,
    /// In a frame: one for all channels, or one for each.
    pub per_frame: usize,
}

impl<'m> SidebandValue<'m> {
    pub fn map<'o>(self, make: impl Fn(Signal<'m>) -> Signal<'o>) -> SidebandValue<'o> {
        let SidebandValue { what, valid, value, per_frame } = self;
        SidebandValue { what, valid: make(valid), value: make(value), per_frame }
    }
}

impl<'m> Context<'m> {
    pub fn output_shape(&self) -> Shape {
        Shape::signed(self.stage.output.word.width)
    }

    /// The finished block, with one latency for all sizes.
    pub fn block(&self, output: impl Into<Lanes<'m>>, latency: usize, doc: &str) -> Block<'m> {
        self.m.set_doc(format!("{doc} Latency {latency}."));
        Block {
            output: output.into(),
            latencies: vec![latency; self.stage.input.frame.sizes().len()],
            sideband_out: None,
        }
    }

    /// The finished block of a plain pipeline without tags.
    pub fn pipelined(
        &self,
        valid: Signal<'m>,
        data: Vec<Pair<'m>>,
        latency: usize,
        doc: &str,
    ) -> Block<'m> {
        let output = Lanes::untagged(self.pass_valid(valid, latency), data);
        self.block(self.named_outputs(output), latency, doc)
    }

    /// Where the block has several lanes, wires `out_…` for what their modules give.
    pub fn named_outputs(&self, lanes: Lanes<'m>) -> Lanes<'m> {
        lanes.map_samples(lanes.timing, "out", |name, signal| self.lane_port(name, signal))
    }

    /// `value` under a name, where it has to leave a lane's module or to stand for one.
    pub fn lane_port(&self, name: &str, value: Signal<'m>) -> Signal<'m> {
        if self.stage.input.lanes == 1 { value } else { self.m.wire(name, value) }
    }

    /// An input port for what the stage needs to be told.
    pub fn sideband_input(&self, what: FrameValue) -> Signal<'m> {
        match self.sideband.frame_value {
            Some((offered, value)) if offered == what => self.m.import(what.into(), value),
            _ => {
                self.m.fault(format!("the stage has not asked to be told {what:?}"));
                self.m.constant(0)
            }
        }
    }

    /// The output's timing in a plain pipeline.
    pub fn pass_valid(&self, valid: Signal<'m>, latency: usize) -> BeatTiming<'m> {
        self.m.paragraph("");
        self.timing(self.c.delayed_flag("out_valid", valid, latency))
    }

    /// The timing of an output that, once started, runs for `length` clocks.
    pub fn run_valid(&self, start: Signal<'m>, length: usize) -> BeatTiming<'m> {
        let valid = self.m.declare("out_valid", Shape::BIT);
        let sent = self.c.when(valid).counter("sent", length, 0);
        self.c.control(valid, 0, start | (valid & !sent.is(length - 1)));
        self.timing(valid)
    }

    /// The output's timing, and whether its beat is the last of a block of `2^bits` positions.
    pub fn timing_and_end(&self, valid: Signal<'m>, bits: u32) -> (BeatTiming<'m>, Signal<'m>) {
        let channel = self.frames.channel_counter(self.c.when(valid), "out_channel");
        let (counting, wanted) = (channel.per_position, self.stage.output.position_bits);
        let count = match wanted.cmp(&bits) {
            Ordering::Greater => self.frames.counter(counting, "out_position", 1 << wanted, 0),
            Ordering::Equal => counting.counter("out_position", 1 << bits, 0),
            Ordering::Less => counting.counter("position", 1 << bits, 0),
        };
        let part = || self.m.wire("out_position", count.bits(0..wanted));
        let position = if wanted >= bits { Some(count) } else { (wanted > 0).then(part) };
        (BeatTiming { valid, position }, count.bits(0..bits).is_all_ones() & channel.is_last)
    }

    /// The output's timing, from a signal with the name `out_valid`.
    pub fn timing(&self, valid: Signal<'m>) -> BeatTiming<'m> {
        let bits = self.stage.output.position_bits;
        let count = || self.frames.cursor(self.c.when(valid), "out_position", 1 << bits).position;
        BeatTiming { valid, position: (bits > 0).then(count) }
    }
}
