//! The top module's ports. AXI4-Stream packs the plain interface's signals into other ports.

use std::collections::BTreeMap;

use pipefft_plan::{AXIS_PORTS, Pin, Plan, Runtime};
use pipefft_rtl::{Builder, Shape, Signal};

use crate::lanes::map_pairs;
use crate::pair::Pair;

/// The bits of a port that carry one signal.
#[derive(Clone, Debug)]
pub struct Field {
    pub port: &'static str,
    pub low: u32,
    pub shape: Shape,
    /// Its low bits that hold the value. In `tdata` the others pad it to whole bytes.
    pub value_width: u32,
    /// The bits from one lane's field to the next one's. Zero where there is only one.
    pub stride: u32,
}

impl Field {
    pub(crate) fn of<'m>(&self, port: Signal<'m>, lane: usize) -> Signal<'m> {
        port.shift_right(self.low + lane as u32 * self.stride).wrap(self.shape)
    }
}

pub type Fields = BTreeMap<Pin, Field>;

/// A sample at the core's input, and what comes with it.
pub struct InputBeat<'m> {
    pub valid: Signal<'m>,
    /// One for each lane.
    pub data: Vec<Pair<'m>>,
    pub last: Option<Signal<'m>>,
    pub size: Option<Signal<'m>>,
    pub inverse: Option<Signal<'m>>,
    pub shift: Option<Signal<'m>>,
}

pub struct InputPorts<'m> {
    pub rst: Signal<'m>,
    pub offer: InputBeat<'m>,
    pub out_ready: Option<Signal<'m>>,
}

pub struct Ports<'m> {
    m: &'m Builder,
    is_axis: bool,
    /// At the input, and at the output.
    lanes: [usize; 2],
    pub fields: Fields,
    pub signals: BTreeMap<&'static str, Signal<'m>>,
}

impl<'m> Ports<'m> {
    pub fn new(m: &'m Builder, is_axis: bool, lanes: [usize; 2]) -> Ports<'m> {
        Ports { m, is_axis, lanes, fields: Fields::new(), signals: BTreeMap::new() }
    }

    /// Declares the inputs.
    pub fn inputs(&mut self, plan: &Plan) -> InputPorts<'m> {
        let (m, spec, is_axis) = (self.m, &plan.spec, self.is_axis);
        let sample = Shape::signed(plan.chain.input().word.width);
        let setting = |what: &Runtime| match what {
            Runtime::Size => (Pin::InSize, Shape::of(spec.log2_n().into())),
            Runtime::Direction => (Pin::InInverse, Shape::BIT),
            Runtime::Shift => (Pin::InShift, Shape::of((*spec.shifts(spec.n).end()).into())),
        };
        let controls: &[Pin] =
            if is_axis { &[Pin::RstN, Pin::InLast, Pin::OutReady] } else { &[Pin::Rst] };
        let mut pins = Vec::from_iter(controls.iter().map(|&pin| (pin, Shape::BIT)));
        let parts = &[Pin::InRe, Pin::InIm][..plan.chain.input().parts() as usize];
        pins.push((Pin::InValid, Shape::BIT));
        pins.extend(parts.iter().map(|&pin| (pin, sample)));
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
        let [last, size, inverse, shift] =
            [Pin::InLast, Pin::InSize, Pin::InInverse, Pin::InShift].map(get);
        let offer =
            InputBeat { valid: signals[&(Pin::InValid, 0)], data, last, size, inverse, shift };
        InputPorts { rst, offer, out_ready: get(Pin::OutReady) }
    }

    /// Declares and drives the outputs. A pin that each lane has comes once for each.
    pub fn outputs(&mut self, signals: &[(Pin, Signal<'m>)]) {
        let (mut pins, mut by_pin) = (Vec::new(), BTreeMap::<Pin, Vec<Signal>>::new());
        for &(pin, signal) in signals {
            pins.extend((!by_pin.contains_key(&pin)).then_some((pin, signal.shape())));
            let lanes = by_pin.entry(pin).or_default();
            // Waveforms show these.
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
            let whole = padded.reduce(|low, high| {
                if self.lanes[1] > 1 { high.bits(0..high.width()) } else { high }.above(low)
            });
            let whole = self.m.wire(port, whole.expect("no port is empty").wrap(shape));
            self.signals.insert(port, self.m.output(whole));
        }
    }

    fn count(&self, pin: Pin) -> usize {
        if pin.is_per_sample() { self.lanes[usize::from(!pin.is_at_input())] } else { 1 }
    }

    /// Notes where these pins lie. Returns each port's name and shape, and the pins in it.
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
            // The lanes' words come first, and above them what a beat has once.
            let (of_lanes, of_beat): (Vec<Pin>, Vec<Pin>) =
                parts.iter().partition(|&&pin| self.count(pin) > 1);
            let lanes = of_lanes.first().map_or(0, |&pin| self.count(pin));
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
