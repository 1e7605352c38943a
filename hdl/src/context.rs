//! What a stage's block is built from ([`Context`]), what building it returns ([`Block`]), and
//! helpers for the output signals that every block has.

use std::cmp::Ordering;

use pipefft_plan::{Device, FrameValue, Stage};
use pipefft_rtl::{Builder, Shape, Signal};

use crate::clocked::Clocked;
use crate::frames::FrameCounters;
use crate::lanes::Lanes;
use crate::pair::Pair;
use crate::stream::{BeatTiming, Lane};

/// All that a block is built from. It includes neither the user's options nor the neighbouring
/// stages.
pub struct Context<'m> {
    /// The builder of the block's Verilog module.
    pub m: &'m Builder,
    /// The block's `rst` and `en` ports.
    pub c: Clocked<'m>,
    /// Makes counters of channels and positions. A position counter wraps at the run-time size, if
    /// there is one.
    pub frames: FrameCounters<'m>,
    /// The stage's plan, with the formats of its `input` and `output` streams.
    pub stage: &'m Stage,
    /// The figures of the target FPGA family.
    pub device: &'m Device,
    pub sideband: Sideband<'m>,
}

/// The signals that reach a stage without passing through the earlier stages. These signals belong
/// to the block's parent module, and become ports only if the block uses them.
#[derive(Clone, Copy)]
pub struct Sideband<'m> {
    /// With a run-time size: the samples ahead of the first butterfly. A short frame skips the
    /// first stages and enters from here.
    pub direct: Lane<'m>,
    /// The per-frame value that the stage needs, if any: which kind it is, and its value for the
    /// frame now at the stage's input.
    pub frame_value: Option<(FrameValue, Signal<'m>)>,
    /// For a memory-based core's transform, if it lends its multiplier: the power stage's input.
    pub to_square: Option<Pair<'m>>,
    /// For the power stage that borrows that multiplier: what the multiplier gives.
    pub squares: Option<Squares<'m>>,
}

/// re² and im², from another block's multiplier.
#[derive(Clone, Copy)]
pub struct Squares<'m> {
    pub values: Pair<'m>,
    /// The latency in steps of that block, times the clocks in one of its steps.
    pub clocks: usize,
}

/// A built block.
pub struct Block<'m> {
    /// Named signals, which become the module's outputs.
    pub output: Lanes<'m>,
    /// For each frame size, the enabled clocks from a frame's first input beat to its first output
    /// beat.
    pub latencies: Vec<usize>,
    /// A per-frame value that the block computes for a later stage.
    pub sideband_out: Option<SidebandValue<'m>>,
    /// The squares of [`Sideband::to_square`].
    pub squares: Option<Squares<'m>>,
    /// From the block that inserts a cyclic prefix, which alone knows where its frames end.
    pub labels: Option<PrefixedLabels<'m>>,
}

/// Where a beat lies in a frame that has a cyclic prefix.
#[derive(Clone, Copy)]
pub struct PrefixedLabels<'m> {
    /// The beat's position in its channel's frame. A beat of the prefix has the position of the beat
    /// that it repeats.
    pub position: Signal<'m>,
    /// `None` if there is only one channel.
    pub channel: Option<Signal<'m>>,
    /// High on the last beat of the last channel.
    pub last: Signal<'m>,
    /// The enabled clocks since the beat was read from the RAM.
    pub delay: usize,
}

impl<'m> PrefixedLabels<'m> {
    /// Replaces each signal with `make(port_name, signal)`.
    pub fn map<'o>(self, make: impl Fn(&str, Signal<'m>) -> Signal<'o>) -> PrefixedLabels<'o> {
        PrefixedLabels {
            position: make("out_beat", self.position),
            channel: self.channel.map(|channel| make("out_channel", channel)),
            last: make("out_last", self.last),
            delay: self.delay,
        }
    }
}

/// A value per frame, such as the frame's output shift or direction, that a queue carries to a
/// later stage.
#[derive(Clone, Copy)]
pub struct SidebandValue<'m> {
    /// The kind of value: an output shift, a direction, a prefix's length or the end of a sum.
    pub what: FrameValue,
    /// High for one enabled clock for each new `value`.
    pub valid: Signal<'m>,
    pub value: Signal<'m>,
    /// The number of values per frame: 1 if all channels share a value, or else one per channel.
    pub per_frame: usize,
}

impl<'m> SidebandValue<'m> {
    /// Replaces each of the two signals with `make(signal)`.
    pub fn map<'o>(self, make: impl Fn(Signal<'m>) -> Signal<'o>) -> SidebandValue<'o> {
        let SidebandValue { what, valid, value, per_frame } = self;
        SidebandValue { what, valid: make(valid), value: make(value), per_frame }
    }
}

impl<'m> Context<'m> {
    /// The width and signedness of the real or imaginary part of an output sample.
    pub fn output_shape(&self) -> Shape {
        Shape::signed(self.stage.output.word.width)
    }

    /// The context of the submodule `m`, which is the hardware of `stage`, one part of this block.
    pub fn for_part<'i>(&self, m: &'i Builder, stage: &'i Stage) -> Context<'i>
    where
        'm: 'i,
    {
        let frames = FrameCounters::new(m, &stage.input, None);
        Context { m, c: self.c.inside(m), frames, stage, ..*self }
    }

    /// Finishes a block whose latency is the same for all frame sizes. `doc` and the latency become
    /// the comment above the Verilog module.
    pub fn block(&self, output: impl Into<Lanes<'m>>, latency: usize, doc: &str) -> Block<'m> {
        self.m.set_doc(format!("{doc} Latency {latency}."));
        Block {
            output: output.into(),
            latencies: vec![latency; self.stage.input.frame.sizes().len()],
            sideband_out: None,
            squares: None,
            labels: None,
        }
    }

    /// Finishes a block whose `out_valid` is `valid` delayed by `latency`. `data` has each lane's
    /// result, without overflow or exponent tags.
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

    /// Gives the results of the per-lane submodules the names `out_*`. A block with one lane has no
    /// such submodule, and its results already have those names.
    pub fn named_outputs(&self, lanes: Lanes<'m>) -> Lanes<'m> {
        lanes.map_samples(lanes.timing, "out", |name, signal| self.lane_port(name, signal))
    }

    /// With several lanes, makes `value` a wire called `name`, because a port needs a name. With
    /// one lane, returns `value` unchanged.
    pub fn lane_port(&self, name: &str, value: Signal<'m>) -> Signal<'m> {
        if self.stage.input.lanes == 1 { value } else { self.m.wire(name, value) }
    }

    /// Adds an input port for the per-frame value `what`, which the stage's plan must have
    /// requested.
    pub fn sideband_input(&self, what: FrameValue) -> Signal<'m> {
        match self.sideband.frame_value {
            Some((offered, value)) if offered == what => self.m.import(what.into(), value),
            _ => {
                self.m.fault(format!("the stage has not requested the sideband value {what:?}"));
                self.m.constant(0)
            }
        }
    }

    /// The output timing of a plain pipeline: `out_valid` is `valid` delayed by `latency`.
    pub fn pass_valid(&self, valid: Signal<'m>, latency: usize) -> BeatTiming<'m> {
        self.m.paragraph("");
        self.timing(self.c.delayed_flag("out_valid", valid, latency))
    }

    /// The output timing of a burst: `out_valid` rises one enabled clock after `start`, and stays
    /// high for `length` enabled clocks.
    pub fn run_valid(&self, start: Signal<'m>, length: usize) -> BeatTiming<'m> {
        let valid = self.m.declare("out_valid", Shape::BIT);
        let sent = self.c.when(valid).counter("sent", length, 0);
        self.c.control(valid, 0, start | (valid & !sent.is(length - 1)));
        self.timing(valid)
    }

    /// Like [`Context::timing`], but also returns a flag for the last beat of every `2^bits`
    /// positions. One counter serves both.
    pub fn timing_and_end(&self, valid: Signal<'m>, bits: u32) -> (BeatTiming<'m>, Signal<'m>) {
        let channel = self.frames.channel_counter(self.c.when(valid), "out_channel");
        // `counting` is enabled once per position. `wanted` is how many bits of the position the
        // next stage needs.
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

    /// Adds the counter `out_position` if the next stage needs a position. `valid` must be the
    /// signal named `out_valid`.
    pub fn timing(&self, valid: Signal<'m>) -> BeatTiming<'m> {
        let bits = self.stage.output.position_bits;
        let count = || self.frames.cursor(self.c.when(valid), "out_position", 1 << bits).position;
        BeatTiming { valid, position: (bits > 0).then(count) }
    }
}
