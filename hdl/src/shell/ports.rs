//! Declares the top module's ports, and records which bits carry which signal.
//!
//! A [`Pin`] is one logical signal, such as `out_re`. The plain interface has a port for each pin.
//! AXI4-Stream packs several pins into `tdata` and `tuser`.

use std::collections::BTreeMap;

use pipefft_plan::{AXIS_PORTS, Pin, Plan, Runtime};
use pipefft_rtl::{Builder, Shape, Signal};

use crate::lanes::map_pairs;
use crate::pair::Pair;

/// The bits of a port that carry one pin.
#[derive(Clone, Debug)]
pub struct Field {
    pub port: &'static str,
    /// The field's lowest bit in the port, for lane 0.
    pub low: u32,
    pub shape: Shape,
    /// How many low bits of the field hold the value. In `tdata`, the bits above pad the field to
    /// whole bytes.
    pub value_width: u32,
    /// The distance in bits from one lane's field to the next lane's. It is 0 if the port has the
    /// field only once.
    pub stride: u32,
}

impl Field {
    /// Extracts this field of one `lane` from `port`.
    pub(crate) fn of<'m>(&self, port: Signal<'m>, lane: usize) -> Signal<'m> {
        port.shift_right(self.low + lane as u32 * self.stride).wrap(self.shape)
    }
}

pub type Fields = BTreeMap<Pin, Field>;

/// The beat that the source offers at the input ports. A pin that the core lacks is `None`.
pub struct InputBeat<'m> {
    pub valid: Signal<'m>,
    /// Each lane's sample.
    pub data: Vec<Pair<'m>>,
    /// AXI4-Stream's `tlast`.
    pub last: Option<Signal<'m>>,
    /// The settings that are chosen at run time, with a frame's first beat: log2 of its size, its
    /// direction, the right shift of its output, the samples in its cyclic prefix, and the frames in its sum.
    pub size: Option<Signal<'m>>,
    pub inverse: Option<Signal<'m>>,
    pub shift: Option<Signal<'m>>,
    pub prefix: Option<Signal<'m>>,
    pub accumulate: Option<Signal<'m>>,
    /// With real output: bin N/2, which comes with bin 0.
    pub nyquist: Option<Signal<'m>>,
}

impl<'m> InputBeat<'m> {
    /// The pins that come with the samples.
    pub const FIELDS: [Pin; 7] = [
        Pin::InLast,
        Pin::InSize,
        Pin::InInverse,
        Pin::InShift,
        Pin::InPrefix,
        Pin::InAccumulate,
        Pin::InNyquist,
    ];

    /// `fields` has the signal of each of the [`Self::FIELDS`] that the core has.
    pub fn new(valid: Signal<'m>, data: Vec<Pair<'m>>, fields: [Option<Signal<'m>>; 7]) -> Self {
        let [last, size, inverse, shift, prefix, accumulate, nyquist] = fields;
        InputBeat { valid, data, last, size, inverse, shift, prefix, accumulate, nyquist }
    }

    /// The signal of one of the [`Self::FIELDS`], if the core has it.
    pub fn field(&self, pin: Pin) -> Option<Signal<'m>> {
        let fields = [
            self.last,
            self.size,
            self.inverse,
            self.shift,
            self.prefix,
            self.accumulate,
            self.nyquist,
        ];
        fields[Self::FIELDS.iter().position(|&field| field == pin)?]
    }
}

/// The signals from the core's input ports. `rst` is active high on either interface.
pub struct InputPorts<'m> {
    pub rst: Signal<'m>,
    pub offer: InputBeat<'m>,
    pub out_ready: Option<Signal<'m>>,
}

pub struct Ports<'m> {
    m: &'m Builder,
    is_axis: bool,
    /// The number of lanes at the input and at the output.
    lanes: [usize; 2],
    pub fields: Fields,
    /// Each port that has been declared, by name.
    pub signals: BTreeMap<&'static str, Signal<'m>>,
}

impl<'m> Ports<'m> {
    pub fn new(m: &'m Builder, is_axis: bool, lanes: [usize; 2]) -> Ports<'m> {
        Ports { m, is_axis, lanes, fields: Fields::new(), signals: BTreeMap::new() }
    }

    /// Declares the input ports, and extracts each pin from its port.
    pub fn inputs(&mut self, plan: &Plan) -> InputPorts<'m> {
        let (m, spec, is_axis) = (self.m, &plan.spec, self.is_axis);
        let sample = Shape::signed(plan.chain.input().word.width);
        let setting = |what: &Runtime| match what {
            Runtime::Size => (Pin::InSize, Shape::of(spec.log2_n().into())),
            Runtime::Direction => (Pin::InInverse, Shape::BIT),
            Runtime::Shift => (Pin::InShift, Shape::of((*spec.shifts(spec.n).end()).into())),
            Runtime::Prefix => (Pin::InPrefix, Shape::of(spec.cyclic_prefix as i128)),
            Runtime::Accumulate => (Pin::InAccumulate, Shape::of(spec.accumulate as i128)),
        };
        let controls: &[Pin] =
            if is_axis { &[Pin::RstN, Pin::InLast, Pin::OutReady] } else { &[Pin::Rst] };
        let mut pins = Vec::from_iter(controls.iter().map(|&pin| (pin, Shape::BIT)));
        // Real input has only the first part.
        let parts = &[Pin::InRe, Pin::InIm][..plan.chain.input().parts() as usize];
        pins.push((Pin::InValid, Shape::BIT));
        pins.extend(parts.iter().map(|&pin| (pin, sample)));
        pins.extend(spec.has_real_output().then_some((Pin::InNyquist, sample)));
        pins.extend(spec.runtime.iter().map(setting));

        let mut signals = BTreeMap::new();
        for (port, shape, parts) in self.lay_out(&pins) {
            let whole = m.input(port, shape);
            self.signals.insert(port, whole);
            for pin in parts {
                for lane in 0..self.count(pin) {
                    signals.insert((pin, lane), self.fields[&pin].of(whole, lane));
                }
            }
        }
        let get = |pin| signals.get(&(pin, 0)).copied();
        let rst = get(Pin::Rst).unwrap_or_else(|| m.wire("rst", !signals[&(Pin::RstN, 0)]));
        let lane =
            |lane| Pair::of_parts(&Vec::from_iter(parts.iter().map(|&pin| signals[&(pin, lane)])));
        let mut data = Vec::from_iter((0..self.lanes[0]).map(lane));
        if is_axis || data.len() > 1 {
            data = map_pairs(&data, "in", |name, padded| m.wire(name, padded.wrap(sample)));
        }
        let offer = InputBeat::new(signals[&(Pin::InValid, 0)], data, InputBeat::FIELDS.map(get));
        InputPorts { rst, offer, out_ready: get(Pin::OutReady) }
    }

    /// Declares and drives the output ports. In `signals`, a per-lane pin appears once for each
    /// lane, in lane order.
    pub fn outputs(&mut self, signals: &[(Pin, Signal<'m>)]) {
        let (mut pins, mut by_pin) = (Vec::new(), BTreeMap::<Pin, Vec<Signal>>::new());
        for &(pin, signal) in signals {
            pins.extend((!by_pin.contains_key(&pin)).then_some((pin, signal.shape())));
            let lanes = by_pin.entry(pin).or_default();
            // A wire for each lane lets a waveform viewer show the lanes separately.
            let named = || self.m.wire(&format!("{}{}", pin.name(), lanes.len()), signal);
            lanes.push(if self.count(pin) > 1 { named() } else { signal });
        }
        for (port, shape, parts) in self.lay_out(&pins) {
            let lanes_of = |pin| (0..self.count(pin)).map(move |lane| (pin, lane));
            let mut in_order = Vec::from_iter(parts.into_iter().flat_map(lanes_of));
            in_order.sort_by_key(|(pin, lane)| {
                self.fields[pin].low + *lane as u32 * self.fields[pin].stride
            });
            let padded =
                in_order.iter().map(|(pin, lane)| by_pin[pin][*lane].wrap(self.fields[pin].shape));
            // Concatenate from the lowest field up. With several lanes the result is unsigned.
            let whole = padded.reduce(|low, high| {
                if self.lanes[1] > 1 { high.bits(0..high.width()) } else { high }.concat(low)
            });
            let whole = self.m.wire(port, whole.expect("no port is empty").wrap(shape));
            self.signals.insert(port, self.m.output(whole));
        }
    }

    /// How many copies of `pin` a beat has: one per lane, or one in all.
    fn count(&self, pin: Pin) -> usize {
        if pin.is_per_sample() { self.lanes[usize::from(!pin.is_at_input())] } else { 1 }
    }

    /// Assigns `pins` to ports, and records their bits in `self.fields`. Returns each port's name,
    /// shape and pins.
    fn lay_out(&mut self, pins: &[(Pin, Shape)]) -> Vec<(&'static str, Shape, Vec<Pin>)> {
        let shapes = BTreeMap::from_iter(pins.iter().copied());
        let ports: Vec<(&str, Vec<Pin>)> = match self.is_axis {
            true => AXIS_PORTS.map(|(port, parts)| (port, parts.to_vec())).into(),
            false => pins.iter().map(|&(pin, _)| (pin.name(), vec![pin])).collect(),
        };
        let lay_out = |(port, mut parts): (&'static str, Vec<Pin>)| {
            parts.retain(|pin| shapes.contains_key(pin));
            let shape_of = |pin: &Pin| match shapes[pin] {
                shape if port.ends_with("tdata") => {
                    Shape { width: shape.width.next_multiple_of(8), ..shape }
                }
                shape => shape,
            };
            // From bit 0 up, a port holds all per-lane fields of lane 0, then of lane 1 and so on,
            // and then the fields that a beat has only once.
            let (of_lanes, of_beat): (Vec<Pin>, Vec<Pin>) =
                parts.iter().partition(|&&pin| self.count(pin) > 1);
            let lanes = of_lanes.first().map_or(0, |&pin| self.count(pin));
            // `word` is the width of one lane's fields together, and `end` is the next free bit.
            let (word, mut end) = (of_lanes.iter().map(|pin| shape_of(pin).width).sum(), 0);
            for (pins, stride) in [(of_lanes, word), (of_beat, 0)] {
                for pin in pins {
                    let (shape, value_width) = (shape_of(&pin), shapes[&pin].width);
                    self.fields.insert(pin, Field { port, low: end, shape, value_width, stride });
                    end += shape.width;
                }
                end = end.max(word * lanes as u32);
            }
            let first = shape_of(parts.first()?);
            Some((port, if first.width == end { first } else { Shape::unsigned(end) }, parts))
        };
        ports.into_iter().filter_map(lay_out).collect()
    }
}
