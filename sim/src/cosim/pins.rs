//! Reads and writes a core's signals by their meaning, on both the plain and the AXI4-Stream
//! interface.
//!
//! A pin is one logical signal, such as the real part of the input. A pin is either a whole port,
//! or a bit field of a port such as `s_axis_tdata`. A simulation engine keeps the ports of one
//! clock in two rows of 64-bit words: the inputs, and the watched values, which begin with the
//! outputs. This file finds each pin in those rows.

use num_complex::Complex;
use pipefft_hdl::{Core, Field};
use pipefft_plan::{Pin, Setting, Spec};
use pipefft_rtl::{Direction, Shape};
use strum::{EnumCount, VariantArray};

use crate::engine::{Bits, Column, RowLayout, Setup};

/// The values to drive into the core on one clock. A value for which the core has no port is
/// ignored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drive {
    pub reset: bool,
    pub valid: bool,
    /// The input sample of lane 0.
    pub sample: Complex<i64>,
    /// AXI4-Stream's `tlast`.
    pub last: bool,
    /// This and the next three fields choose a frame's size, direction, scaling and prefix at run time.
    pub log2_size: u32,
    pub inverse: bool,
    /// The output is the transform divided by `2^shift`.
    pub shift: u32,
    /// The samples in the cyclic prefix.
    pub prefix: u32,
    /// The frames in the sum that the frame begins.
    pub accumulate: u32,
    /// Bin N/2, for a core with real output.
    pub nyquist: i64,
    /// Whether `m_axis_tready` is low.
    pub stall: bool,
}

impl Drive {
    /// Returns the run-time inputs that select this setting. All other
    /// inputs are idle.
    pub fn of(Setting { n, inverse, shift, prefix, accumulate }: Setting) -> Drive {
        let (prefix, accumulate) = (prefix as u32, accumulate as u32);
        Drive { log2_size: n.ilog2(), inverse, shift, prefix, accumulate, ..Drive::default() }
    }

    /// Returns the setting that the core gives to a frame whose first beat has
    /// these inputs. The core clamps values that are out of range.
    pub fn setting(&self, spec: &Spec) -> Setting {
        spec.setting_at_ports(
            self.log2_size,
            self.inverse,
            self.shift,
            self.prefix,
            self.accumulate,
        )
    }
}

/// One lane's output sample with its sideband fields. A field for which the core has no port is
/// zero, false or `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutputSample {
    pub sample: Complex<i64>,
    /// re² + im², in a core that outputs powers.
    pub power: u128,
    /// That power in steps of 1/16 dB, in a core that outputs decibels.
    pub decibels: u32,
    /// The bin number.
    pub index: i64,
    pub channel: usize,
    pub last: bool,
    /// Whether the sample was saturated.
    pub overflow: bool,
    /// With block floating point, the frame's exponent: the output is the transform divided by
    /// `2^exponent`.
    pub exponent: Option<u32>,
}

/// The core's outputs on one clock, apart from lanes 1 and up and the Nyquist bin.
#[derive(Clone, Copy, Debug)]
pub struct CoreOutputs {
    /// Whether the core can take an input sample. Always true if it has no ready port.
    pub ready: bool,
    pub valid: bool,
    pub lane_0: OutputSample,
    /// The ports `tlast_early` and `tlast_missing`, in that order. They report an input `tlast`
    /// that came before its frame's end, and a frame that ended without one.
    pub tlast_flags: [bool; 2],
}

/// Where one pin lies in a row. The default is for a pin that the core does not have.
#[derive(Clone, Copy, Default)]
struct PinLocation {
    bits: Bits,
    /// The bits above the first [`PART_BITS`] of an unsigned pin that is too wide for an `i64`. No
    /// input is that wide.
    upper_bits: Bits,
    /// If the pin is a whole port, the index of that port's word in the row.
    port_word: Option<usize>,
}

const PART_BITS: u32 = 63;

impl PinLocation {
    /// Reads a pin that fits an `i64`. An absent pin reads as 0.
    #[inline(always)]
    fn number(&self, row: &[i64]) -> i64 {
        self.bits.get(row)
    }

    /// Reads a pin of any width. An absent pin reads as 0.
    #[inline(always)]
    fn long(&self, row: &[i64]) -> i128 {
        i128::from(self.upper_bits.get(row)) << PART_BITS | i128::from(self.number(row))
    }

    #[inline(always)]
    fn exists(&self) -> bool {
        !self.bits.is_empty()
    }

    /// Returns whether the pin exists and is at `level`.
    #[inline(always)]
    fn is(&self, row: &[i64], level: bool) -> bool {
        self.exists() && (self.number(row) != 0) == level
    }

    /// Writes `value`, which must fit the pin. Does nothing if the pin is absent.
    #[inline(always)]
    fn set(&self, row: &mut [i64], value: impl Into<i64>) {
        match self.port_word {
            Some(word) => row[word] = value.into(),
            None => self.bits.set(row, value),
        }
    }
}

/// The locations of all pins of one core.
pub struct Pins {
    /// The columns of an input row.
    pub inputs: RowLayout,
    /// The columns of a watched row.
    pub watched: RowLayout,
    /// The number of output ports.
    output_count: usize,
    /// The location of each pin of lane 0, indexed by `Pin`.
    locations: [PinLocation; Pin::COUNT],
    /// The pin locations of lanes 1 and up: first for the input's lanes, then for the output's.
    upper_lanes: [Vec<[PinLocation; Pin::COUNT]>; 2],
    /// The number, from 1, of the first failing assertion. Empty if assertions are off.
    violated: Bits,
}

/// Returns the location of `pin` in lane `lane`. `layouts` are those of the input row and of the
/// watched row.
fn find(core: &Core, layouts: [&RowLayout; 2], pin: Pin, lane: u32) -> PinLocation {
    // The pin starts at bit `low` of `port` in lane 0, and `stride` bits higher in each later lane.
    let Some(&Field { port, low, shape, stride, .. }) = core.fields.get(&pin) else {
        return PinLocation::default();
    };
    let low = low + lane * stride;
    let mut sides = [Direction::Input, Direction::Output].into_iter().zip(layouts);
    let column = sides.find_map(|(direction, layout)| {
        // A very wide port is listed as several parts (limbs) of one name, in successive columns.
        let first_limb =
            core.circuit.ports(direction).iter().position(|known| known.name == port)?;
        Some(layout.columns[first_limb])
    });
    let column = column.expect("a field lies in a port");
    // Any bits above the two parts of a long pin are padding.
    let part = |low, width: u32, signed| {
        let width = width.min(PART_BITS + u32::from(signed));
        Bits::new(column, low, Shape { width, signed })
    };
    let is_long = shape.width > PART_BITS && !shape.signed;
    let upper_bits = is_long.then(|| part(low + PART_BITS, shape.width - PART_BITS, false));
    PinLocation {
        bits: part(low, shape.width, shape.signed),
        upper_bits: upper_bits.unwrap_or_default(),
        port_word: (column.shape == shape && stride == 0).then_some(column.offset),
    }
}

#[inline(always)]
fn output_sample(locations: &[PinLocation; Pin::COUNT], row: &[i64]) -> OutputSample {
    let at = |pin: Pin| &locations[pin as usize];
    OutputSample {
        sample: Complex::new(at(Pin::OutRe).number(row), at(Pin::OutIm).number(row)),
        power: at(Pin::OutPower).long(row) as u128,
        decibels: at(Pin::OutDb).number(row) as u32,
        index: at(Pin::OutIndex).number(row),
        channel: at(Pin::OutChannel).number(row) as usize,
        last: at(Pin::OutLast).is(row, true),
        overflow: at(Pin::OutOverflow).is(row, true),
        exponent: at(Pin::OutExponent).exists().then(|| at(Pin::OutExponent).number(row) as u32),
    }
}

#[inline(always)]
fn input_sample(locations: &[PinLocation; Pin::COUNT], row: &[i64]) -> Complex<i64> {
    Complex::new(
        locations[Pin::InRe as usize].number(row),
        locations[Pin::InIm as usize].number(row),
    )
}

impl Pins {
    pub fn new(core: &Core, setup: &Setup) -> Pins {
        let (inputs, watched) = (setup.inputs(), setup.watched());
        let output_count = core.circuit.ports(Direction::Output).len();
        let of_lane = |lane| {
            std::array::from_fn(|index| find(core, [&inputs, &watched], Pin::VARIANTS[index], lane))
        };
        let (locations, upper_lanes) =
            (of_lane(0), core.lanes.map(|lanes| (1..lanes as u32).map(of_lane).collect()));
        let violated = setup
            .violation_column()
            .map_or(Bits::default(), |column| Bits::new(column, 0, column.shape));
        Pins { inputs, watched, output_count, locations, upper_lanes, violated }
    }

    #[inline(always)]
    fn at(&self, pin: Pin) -> &PinLocation {
        &self.locations[pin as usize]
    }

    /// Returns the index of the first assertion that fails in this watched row.
    #[inline]
    pub fn violation(&self, row: &[i64]) -> Option<usize> {
        (self.violated.get(row) as usize).checked_sub(1)
    }

    /// Returns whether the core's input has a ready port.
    pub fn has_ready(&self) -> bool {
        self.at(Pin::InReady).exists()
    }

    /// Returns whether the core has the AXI4-Stream interface.
    pub fn is_axis(&self) -> bool {
        self.at(Pin::OutReady).exists()
    }

    /// Writes `drive` into an input row.
    #[inline]
    pub fn drive(&self, row: &mut [i64], drive: Drive) {
        self.at(Pin::Rst).set(row, drive.reset);
        self.at(Pin::InValid).set(row, drive.valid);
        self.at(Pin::InRe).set(row, drive.sample.re);
        self.at(Pin::InIm).set(row, drive.sample.im);
        self.at(Pin::RstN).set(row, !drive.reset);
        self.at(Pin::InLast).set(row, drive.last);
        self.at(Pin::InSize).set(row, drive.log2_size);
        self.at(Pin::InInverse).set(row, drive.inverse);
        self.at(Pin::InShift).set(row, drive.shift);
        self.at(Pin::InPrefix).set(row, drive.prefix);
        self.at(Pin::InAccumulate).set(row, drive.accumulate);
        self.at(Pin::InNyquist).set(row, drive.nyquist);
        self.at(Pin::OutReady).set(row, !drive.stall);
    }

    /// Reads back from an input row what [`Pins::drive`] wrote.
    #[inline(always)]
    pub fn driven(&self, row: &[i64]) -> Drive {
        Drive {
            reset: self.at(Pin::Rst).is(row, true) || self.at(Pin::RstN).is(row, false),
            valid: self.at(Pin::InValid).is(row, true),
            sample: input_sample(&self.locations, row),
            last: self.at(Pin::InLast).is(row, true),
            log2_size: self.at(Pin::InSize).number(row) as u32,
            inverse: self.at(Pin::InInverse).is(row, true),
            shift: self.at(Pin::InShift).number(row) as u32,
            prefix: self.at(Pin::InPrefix).number(row) as u32,
            accumulate: self.at(Pin::InAccumulate).number(row) as u32,
            nyquist: self.at(Pin::InNyquist).number(row),
            stall: self.at(Pin::OutReady).is(row, false),
        }
    }

    /// Returns whether the core can take an input sample, on the clock of this watched row.
    #[inline(always)]
    pub fn is_ready(&self, row: &[i64]) -> bool {
        !self.at(Pin::InReady).is(row, false)
    }

    /// Reads the outputs from a watched row.
    #[inline(always)]
    pub fn outputs(&self, row: &[i64]) -> CoreOutputs {
        let is_high = |pin| self.at(pin).is(row, true);
        CoreOutputs {
            ready: self.is_ready(row),
            valid: is_high(Pin::OutValid),
            lane_0: output_sample(&self.locations, row),
            tlast_flags: [is_high(Pin::TlastEarly), is_high(Pin::TlastMissing)],
        }
    }

    /// Writes the samples of lanes 1 and up into an input row.
    #[inline]
    pub fn drive_upper_lanes(&self, row: &mut [i64], samples: &[Complex<i64>]) {
        for (locations, sample) in self.upper_lanes[0].iter().zip(samples) {
            locations[Pin::InRe as usize].set(row, sample.re);
            locations[Pin::InIm as usize].set(row, sample.im);
        }
    }

    /// The number of samples in an input beat.
    pub fn input_lanes(&self) -> usize {
        1 + self.upper_lanes[0].len()
    }

    /// Yields the pins for re and im of each input lane.
    pub fn sample_inputs(&self) -> impl Iterator<Item = [Bits; 2]> {
        let lanes = [&self.locations].into_iter().chain(&self.upper_lanes[0]);
        lanes.map(|locations| [Pin::InRe, Pin::InIm].map(|pin| locations[pin as usize].bits))
    }

    /// Writes consecutive samples into interleaved input rows, as many to a row as there are lanes.
    pub fn drive_samples(&self, rows: &mut [i64], samples: &[Complex<i64>]) {
        for (lane, [re, im]) in self.sample_inputs().enumerate() {
            let beats = samples.chunks_exact(self.input_lanes());
            re.set_values(rows, beats.len(), beats.clone().map(|beat| beat[lane].re));
            im.set_values(rows, beats.len(), beats.map(|beat| beat[lane].im));
        }
    }

    #[inline(always)]
    fn output_lane(&self, lane: usize) -> &[PinLocation; Pin::COUNT] {
        lane.checked_sub(1).map_or(&self.locations, |upper| &self.upper_lanes[1][upper])
    }

    /// Returns where a watched row has an output pin of this lane. The pin must fit an `i64`.
    #[inline(always)]
    pub fn output_bits(&self, pin: Pin, lane: usize) -> Bits {
        self.output_lane(lane)[pin as usize].bits
    }

    /// Reads one lane's power from a watched row.
    #[inline(always)]
    pub fn power(&self, row: &[i64], lane: usize) -> u128 {
        self.output_lane(lane)[Pin::OutPower as usize].long(row) as u128
    }

    /// Reads one lane's sample from a watched row.
    pub fn output(&self, row: &[i64], lane: usize) -> OutputSample {
        output_sample(self.output_lane(lane), row)
    }

    /// Returns the index of the pin's word in its row, or `None` if the core lacks the pin. The pin
    /// must be a whole port.
    pub fn port_word(&self, pin: Pin) -> Option<usize> {
        let location = self.at(pin);
        location.exists().then(|| location.port_word.expect("a control pin is a whole port"))
    }

    /// Reads the samples of lanes 1 and up from a watched row. All lanes of a beat share `last` and
    /// `channel`.
    #[inline]
    pub fn upper_lane_outputs(&self, row: &[i64]) -> impl Iterator<Item = OutputSample> {
        self.upper_lanes[1].iter().map(|locations| output_sample(locations, row))
    }

    /// Reads bin N/2 of a real-input core, or that bin's power or level, from a watched row. The value is
    /// valid only on the clock of bin 0.
    pub fn nyquist(&self, row: &[i64]) -> i128 {
        self.at(Pin::OutNyquist).long(row)
    }

    /// Returns whether an output beat is transferred on the clock of these rows.
    pub fn gives_sample(&self, inputs: &[i64], watched: &[i64]) -> bool {
        let drive = self.driven(inputs);
        self.outputs(watched).valid && !drive.stall && !drive.reset
    }

    /// Returns the indices of the output ports that carry a sample and its sideband fields, which
    /// are all but the control ports.
    pub fn sample_ports(&self) -> Vec<usize> {
        (0..self.output_count).filter(|&port| !self.is_control(port)).collect()
    }

    /// Returns whether the core must ignore the input port with index `port`, on the clock of this
    /// input row. The core ignores its data ports while the input is not valid.
    pub fn is_ignored(&self, row: &[i64], port: usize) -> bool {
        let always = [Pin::Rst, Pin::RstN, Pin::InValid, Pin::OutReady];
        self.at(Pin::InValid).is(row, false) && !self.is_any_of(self.inputs.columns[port], &always)
    }

    /// Returns whether the output port with index `port` has a defined value in this watched row.
    /// Data ports are defined only while the output is valid. Control ports are always defined, and
    /// so are `out_last` and `out_overflow` on the plain interface.
    pub fn is_defined(&self, row: &[i64], port: usize) -> bool {
        let is_flag = self.is_any_of(self.watched.columns[port], &[Pin::OutLast, Pin::OutOverflow]);
        self.at(Pin::OutValid).is(row, true)
            || self.is_control(port)
            || (is_flag && !self.is_axis())
    }

    /// Returns whether the output port with index `port` is a handshake signal or a `tlast` error
    /// flag.
    fn is_control(&self, port: usize) -> bool {
        let controls = [Pin::OutValid, Pin::InReady, Pin::TlastEarly, Pin::TlastMissing];
        self.is_any_of(self.watched.columns[port], &controls)
    }

    /// Returns whether the port in `column` is, as a whole, one of `pins`.
    fn is_any_of(&self, column: Column, pins: &[Pin]) -> bool {
        pins.iter().any(|&pin| self.at(pin).port_word == Some(column.offset))
    }
}
