//! A stream of one or more lanes, and the submodules that hold the logic of each lane in a block.

use std::cell::RefCell;

use pipefft_plan::Format;
use pipefft_rtl::{Builder, Module, Placed, Shape, Signal};

use crate::context::Context;
use crate::frames::FrameCounters;
use crate::pair::Pair;
use crate::stream::{BeatTiming, Lane, TagSignals, shapes};

/// All lanes of a stream.
#[derive(Clone)]
pub struct Lanes<'m> {
    pub timing: BeatTiming<'m>,
    /// Each lane's sample and tags.
    pub samples: Vec<(Pair<'m>, TagSignals<'m>)>,
    /// In the power spectrum of real input: the power of bin N/2, valid on the same clock as bin 0.
    pub nyquist: Option<Signal<'m>>,
}

/// `<name><lane>`, or just `name` if there is only one lane.
pub fn numbered(name: &str, lane: usize, lanes: usize) -> String {
    if lanes == 1 { name.to_owned() } else { format!("{name}{lane}") }
}

/// The number of one lane's sample in its frame: `beat * lanes + lane`.
pub fn position_in(beat: Signal, lane: usize, lanes: usize) -> Signal {
    if lanes == 1 { beat } else { beat.concat(beat.constant(lane as i128).bits(0..lanes.ilog2())) }
}

/// Replaces each part of each lane's pair with `make(part_name, part)`. The names are
/// `<name>_re<lane>` and `<name>_im<lane>`.
pub fn map_pairs<'m, 'o>(
    pairs: &[Pair<'m>],
    name: &str,
    mut make: impl FnMut(&str, Signal<'m>) -> Signal<'o>,
) -> Vec<Pair<'o>> {
    let map = |(lane, pair): (usize, &Pair<'m>)| {
        pair.map(name, |name, part| make(&numbered(name, lane, pairs.len()), part))
    };
    pairs.iter().enumerate().map(map).collect()
}

impl<'m> From<Lane<'m>> for Lanes<'m> {
    fn from(stream: Lane<'m>) -> Lanes<'m> {
        Lanes::new(stream.timing, vec![(stream.data, stream.tags)])
    }
}

impl<'m> Lanes<'m> {
    pub fn new(timing: BeatTiming<'m>, samples: Vec<(Pair<'m>, TagSignals<'m>)>) -> Lanes<'m> {
        Lanes { timing, samples, nyquist: None }
    }

    /// A stream without overflow flags or exponents.
    pub fn untagged(timing: BeatTiming<'m>, data: Vec<Pair<'m>>) -> Lanes<'m> {
        Lanes::new(timing, data.into_iter().map(|pair| (pair, TagSignals::default())).collect())
    }

    /// Declares the input ports `<name>_*` for a stream of this format.
    pub fn input(m: &'m Builder, name: &str, format: &Format) -> Lanes<'m> {
        let [valid, position, re, im, overflow, exponent] = shapes(format);
        let port =
            |part: &str, shape: Option<Shape>| Some(m.input(&format!("{name}_{part}"), shape?));
        let valid = port("valid", valid).expect("every stream has a valid flag");
        let timing = BeatTiming { valid, position: port("position", position) };
        let sample = |lane| {
            let port = |part, shape| port(&numbered(part, lane, format.lanes), shape);
            let parts = [port(if format.is_power() { "power" } else { "re" }, re), port("im", im)];
            let data = Pair::of_parts(&Vec::from_iter(parts.into_iter().flatten()));
            (
                data,
                TagSignals {
                    overflow: port("overflow", overflow),
                    exponent: port("exponent", exponent),
                },
            )
        };
        let samples = (0..format.lanes).map(sample).collect();
        Lanes { timing, samples, nyquist: port("nyquist", nyquist_shape(format)) }
    }

    pub fn lane(&self, lane: usize) -> Lane<'m> {
        let (data, tags) = self.samples[lane];
        Lane { timing: self.timing, data, tags }
    }

    pub fn data(&self) -> Vec<Pair<'m>> {
        self.samples.iter().map(|(data, _)| *data).collect()
    }

    /// Replaces every signal with `make(signal_name, signal)`. The names are `<name>_valid`,
    /// `<name>_re<lane>` and so on.
    pub fn map<'o>(
        &self,
        name: &str,
        mut make: impl FnMut(&str, Signal<'m>) -> Signal<'o>,
    ) -> Lanes<'o> {
        let valid = make(&format!("{name}_valid"), self.timing.valid);
        let position = self.timing.position.map(|bits| make(&format!("{name}_position"), bits));
        self.map_samples(BeatTiming { valid, position }, name, make)
    }

    /// Like [`Lanes::map`], but takes the valid flag and the position from `timing`.
    pub fn map_samples<'o>(
        &self,
        timing: BeatTiming<'o>,
        name: &str,
        mut make: impl FnMut(&str, Signal<'m>) -> Signal<'o>,
    ) -> Lanes<'o> {
        let samples = self.samples.iter().enumerate().map(|(lane, (data, tags))| {
            let mut make =
                |name: &str, signal| make(&numbered(name, lane, self.samples.len()), signal);
            (data.map(name, &mut make), tags.map(name, make))
        });
        let samples = samples.collect();
        Lanes {
            timing,
            samples,
            nyquist: self.nyquist.map(|power| make(&format!("{name}_nyquist"), power)),
        }
    }

    /// Passes the stream into the submodule `m`, as its input ports `<name>_*`.
    pub fn inside<'i>(&self, m: &'i Builder, name: &str) -> Lanes<'i> {
        self.map(name, |name, outer| m.import(name, outer))
    }

    /// Makes every signal of the stream an output port. All of them must have names.
    pub fn output(&self) -> Lanes<'m> {
        self.map("", |_, signal| signal.builder().output(signal))
    }

    /// `self` must be output ports of the instance `placed`. Returns the wires that those ports
    /// drive in the parent module.
    pub fn outside<'o>(&self, placed: &Placed<'o>) -> Lanes<'o> {
        self.map("", |_, port| placed.get(port))
    }

    /// Makes building the circuit fail unless the stream has the lanes and widths that `format`
    /// plans.
    pub fn expect(&self, format: &Format) {
        if self.samples.len() != format.lanes {
            self.timing.valid.builder().fault(format!(
                "a stream has {} lanes, and its format {}",
                self.samples.len(),
                format.lanes
            ));
        }
        if self.nyquist.map(Signal::shape) != nyquist_shape(format) {
            self.timing.valid.builder().fault("a stream and its format differ in bin N/2");
        }
        (0..self.samples.len()).for_each(|lane| self.lane(lane).expect(format));
    }
}

/// The shape of the separate signal for bin N/2, which only a real signal's power spectrum has.
fn nyquist_shape(format: &Format) -> Option<Shape> {
    (format.frame.has_nyquist && format.is_power()).then(|| Shape::unsigned(format.width()))
}

/// Puts the logic of each lane of a block into a submodule. Lanes with identical logic are
/// instances of one module. A block with one lane gets no submodule, and holds the logic itself.
pub struct LaneModules<'m, 'a> {
    ctx: &'a Context<'m>,
    /// The comment above each lane module in the Verilog.
    doc: &'static str,
    has_reset: bool,
    /// Each distinct lane module so far, with its name.
    known: RefCell<Vec<(Module, String)>>,
}

impl<'m, 'a> LaneModules<'m, 'a> {
    pub fn new(ctx: &'a Context<'m>, doc: &'static str) -> Self {
        LaneModules { ctx, doc, has_reset: false, known: RefCell::default() }
    }

    /// Gives the lane modules an `rst` port.
    pub fn with_reset(self) -> Self {
        LaneModules { has_reset: true, ..self }
    }

    /// Builds `logic` for lane number `lane`, and returns its outputs as signals of the block.
    /// `logic` must return named signals, and take its inputs with [`Builder::reach`], which adds
    /// an input port for a signal of the parent module. With several lanes, `logic` is called
    /// twice.
    pub fn place(
        &self,
        lane: usize,
        logic: impl for<'i> Fn(&Context<'i>) -> Vec<Signal<'i>>,
    ) -> Vec<Signal<'m>> {
        self.place_timed(lane, |ctx| (logic(ctx), 0)).0
    }

    /// Like [`LaneModules::place`], for `logic` that also returns its latency.
    pub fn place_timed(
        &self,
        lane: usize,
        logic: impl for<'i> Fn(&Context<'i>) -> (Vec<Signal<'i>>, usize),
    ) -> (Vec<Signal<'m>>, usize) {
        let (ctx, outer) = (self.ctx, self.ctx.m);
        if ctx.stage.input.lanes == 1 {
            return logic(ctx);
        }
        // Nested modules are named after the lane module, so that name must be known before the
        // real build. A trial build shows whether an earlier lane has the same logic.
        let trial = &outer.inner("lane", self.doc);
        logic(&self.inside(trial)).0.into_iter().for_each(|signal| _ = trial.output(signal));
        let (module, mut known) = (trial.finish(), self.known.borrow_mut());
        let index = known.iter().position(|(other, _)| *other == module).unwrap_or_else(|| {
            let name =
                if known.is_empty() { "lane".to_owned() } else { format!("like_lane{lane}") };
            known.push((module, name));
            known.len() - 1
        });
        let m = &outer.inner(&known[index].1, self.doc);
        let (ports, latency) = logic(&self.inside(m));
        ports.iter().for_each(|&port| _ = m.output(port));
        outer.paragraph("");
        let placed = outer.place(&format!("lane{lane}"), m);
        (ports.into_iter().map(|port| placed.get(port)).collect(), latency)
    }

    /// The block's context inside the lane module `m`.
    fn inside<'i>(&self, m: &'i Builder) -> Context<'i>
    where
        'm: 'i,
    {
        let Context { c, stage, device, sideband, .. } = *self.ctx;
        let c = if self.has_reset { c.inside(m) } else { c.inside_without_reset(m) };
        // `None`: counters in a lane module do not follow a run-time frame size.
        Context { m, c, frames: FrameCounters::new(m, &stage.input, None), stage, device, sideband }
    }
}
