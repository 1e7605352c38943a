//! What a stage's block is built from, and what it gives back.

use std::cmp::Ordering;

use pipefft_plan::{Device, FrameValue, Stage};
use pipefft_rtl::{Builder, Shape, Signal};

use crate::clocked::Clocked;
use crate::frames::Frames;
use crate::lanes::Lanes;
use crate::pair::Pair;
use crate::stream::{Stream, Timing};

/// A block sees neither the user's options nor its neighbours.
pub struct Site<'m> {
    pub m: &'m Builder,
    pub c: Clocked<'m>,
    pub frames: Frames<'m>,
    pub stage: &'m Stage,
    pub device: &'m Device,
    pub side: Side<'m>,
}

/// What reaches a stage past those before it. These are signals of the module around the block.
#[derive(Clone, Copy)]
pub struct Side<'m> {
    /// The samples as they reach the first entry, for the later ones.
    pub direct: Stream<'m>,
    /// What the stage needs to be told of the frame that is at its input.
    pub told: Option<(FrameValue, Signal<'m>)>,
}

pub struct Block<'m> {
    /// Named signals, which become the module's outputs.
    pub output: Lanes<'m>,
    /// For each frame size, the enabled clocks from its start at the input to that at the output.
    pub latencies: Vec<usize>,
    pub finding: Option<Finding<'m>>,
}

/// A value for each frame, which a later stage is told.
#[derive(Clone, Copy)]
pub struct Finding<'m> {
    pub what: FrameValue,
    /// High for one enabled clock for each value, on which `value` is right.
    pub found: Signal<'m>,
    pub value: Signal<'m>,
    /// In a frame: one for all channels, or one for each.
    pub values: usize,
}

impl<'m> Finding<'m> {
    pub fn map<'o>(self, make: impl Fn(Signal<'m>) -> Signal<'o>) -> Finding<'o> {
        let Finding { what, found, value, values } = self;
        Finding { what, found: make(found), value: make(value), values }
    }
}

impl<'m> Site<'m> {
    pub fn output_shape(&self) -> Shape {
        Shape::signed(self.stage.output.word.width)
    }

    /// The finished block, with one latency for all sizes.
    pub fn block(&self, output: impl Into<Lanes<'m>>, latency: usize, doc: &str) -> Block<'m> {
        self.m.set_doc(format!("{doc} Latency {latency}."));
        Block {
            output: output.into(),
            latencies: vec![latency; self.stage.input.frame.sizes().len()],
            finding: None,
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
        self.block(self.gathered(output), latency, doc)
    }

    /// Where the block has several lanes, wires `out_…` for what their modules give.
    pub fn gathered(&self, lanes: Lanes<'m>) -> Lanes<'m> {
        lanes.map_samples(lanes.timing, "out", |name, signal| self.lane_port(name, signal))
    }

    /// `value` under a name, where it has to leave a lane's module or to stand for one.
    pub fn lane_port(&self, name: &str, value: Signal<'m>) -> Signal<'m> {
        if self.stage.input.lanes == 1 { value } else { self.m.wire(name, value) }
    }

    /// An input port for what the stage needs to be told.
    pub fn told(&self, what: FrameValue) -> Signal<'m> {
        match self.side.told {
            Some((told, value)) if told == what => self.m.import(what.into(), value),
            _ => {
                self.m.fault(format!("the stage has not asked to be told {what:?}"));
                self.m.constant(0)
            }
        }
    }

    /// The output's timing in a plain pipeline.
    pub fn pass_valid(&self, valid: Signal<'m>, latency: usize) -> Timing<'m> {
        self.m.paragraph("");
        self.timing(self.c.delayed_flag("out_valid", valid, latency))
    }

    /// The timing of an output that, once started, runs for `length` clocks.
    pub fn run_valid(&self, start: Signal<'m>, length: usize) -> Timing<'m> {
        let valid = self.m.declare("out_valid", Shape::BIT);
        let sent = self.c.when(valid).counter("sent", length, 0);
        self.c.control(valid, 0, start | (valid & !sent.is(length - 1)));
        self.timing(valid)
    }

    /// The output's timing, and whether its beat is the last of a block of `2^bits` positions.
    pub fn counted(&self, valid: Signal<'m>, bits: u32) -> (Timing<'m>, Signal<'m>) {
        let round = self.frames.round(self.c.when(valid), "out_channel");
        let (counting, wanted) = (round.c, self.stage.output.position_bits);
        let count = match wanted.cmp(&bits) {
            Ordering::Greater => self.frames.counter(counting, "out_position", 1 << wanted, 0),
            Ordering::Equal => counting.counter("out_position", 1 << bits, 0),
            Ordering::Less => counting.counter("position", 1 << bits, 0),
        };
        let part = || self.m.wire("out_position", count.bits(0..wanted));
        let position = if wanted >= bits { Some(count) } else { (wanted > 0).then(part) };
        (Timing { valid, position }, count.bits(0..bits).is_all_ones() & round.ends)
    }

    /// The output's timing, from a signal with the name `out_valid`.
    pub fn timing(&self, valid: Signal<'m>) -> Timing<'m> {
        let bits = self.stage.output.position_bits;
        let count = || self.frames.cursor(self.c.when(valid), "out_position", 1 << bits).position;
        Timing { valid, position: (bits > 0).then(count) }
    }
}
