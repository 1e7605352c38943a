//! Where a core's signals lie in an engine's rows, whichever interface it has.

use num_complex::Complex;
use pipefft_hdl::{Core, Field};
use pipefft_plan::{Pin, Setting, Spec};
use pipefft_rtl::{Direction, Shape};
use strum::{EnumCount, VariantArray};

use crate::engine::{Bits, Column, RowLayout, Setup};

/// What is driven into the core on one clock. A core ignores what it has no port for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drive {
    pub reset: bool,
    pub valid: bool,
    /// That of lane 0.
    pub sample: Complex<i64>,
    pub last: bool,
    pub log2_size: u32,
    pub inverse: bool,
    pub shift: u32,
    /// The receiver of the output is not ready.
    pub stall: bool,
}

impl Drive {
    /// The run-time inputs for a frame with this setting.
    pub fn of(Setting { n, inverse, shift }: Setting) -> Drive {
        Drive { log2_size: n.ilog2(), inverse, shift, ..Drive::default() }
    }

    /// That of a frame which starts with this sample.
    pub fn setting(&self, spec: &Spec) -> Setting {
        spec.setting_at_ports(self.log2_size, self.inverse, self.shift)
    }
}

/// A sample as it leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutputSample {
    pub sample: Complex<i64>,
    pub power: u128,
    pub index: i64,
    pub channel: usize,
    pub last: bool,
    pub overflow: bool,
    pub exponent: Option<u32>,
}

/// What the core shows on one clock.
#[derive(Clone, Copy, Debug)]
pub struct CoreOutputs {
    pub ready: bool,
    pub valid: bool,
    pub lane_0: OutputSample,
    /// `tlast_early` and `tlast_missing`
    pub tlast_flags: [bool; 2],
}

/// Where one signal lies, if the core has it.
#[derive(Clone, Copy)]
enum PinLocation {
    Absent,
    /// A word of the row, all of it.
    Word(usize),
    Bits(Bits),
    /// An unsigned one that an `i64` cannot hold, the low part first.
    Long([Bits; 2]),
}

/// The bits in each part of a long signal.
const PART_BITS: u32 = 63;

impl PinLocation {
    #[inline(always)]
    fn get(self, row: &[i64]) -> Option<i64> {
        match self {
            PinLocation::Absent => None,
            PinLocation::Word(offset) => Some(row[offset]),
            PinLocation::Bits(bits) | PinLocation::Long([bits, _]) => Some(bits.get(row)),
        }
    }

    #[inline(always)]
    fn long(self, row: &[i64]) -> i128 {
        match self {
            PinLocation::Long([low, high]) => {
                i128::from(high.get(row)) << PART_BITS | i128::from(low.get(row))
            }
            _ => self.number(row).into(),
        }
    }

    #[inline(always)]
    fn number(self, row: &[i64]) -> i64 {
        self.get(row).unwrap_or(0)
    }

    #[inline(always)]
    fn is(self, row: &[i64], level: bool) -> bool {
        self.get(row) == Some(level.into())
    }

    /// The value must fit the signal.
    #[inline(always)]
    fn set(self, row: &mut [i64], value: impl Into<i64>) {
        match self {
            PinLocation::Absent | PinLocation::Long(_) => {}
            PinLocation::Word(offset) => row[offset] = value.into(),
            PinLocation::Bits(bits) => bits.set(row, value.into()),
        }
    }
}

pub struct Pins {
    pub inputs: RowLayout,
    pub watched: RowLayout,
    output_count: usize,
    locations: [PinLocation; Pin::COUNT],
    /// The same for each lane after the first, at the input and at the output.
    upper_lanes: [Vec<[PinLocation; Pin::COUNT]>; 2],
    violated: PinLocation,
}

fn find(core: &Core, layouts: [&RowLayout; 2], pin: Pin, lane: u32) -> PinLocation {
    let Some(&Field { port, low, shape, stride, .. }) = core.fields.get(&pin) else {
        return PinLocation::Absent;
    };
    let low = low + lane * stride;
    let mut sides = [Direction::Input, Direction::Output].into_iter().zip(layouts);
    let column = sides.find_map(|(direction, layout)| {
        let first_limb =
            core.circuit.ports(direction).iter().position(|known| known.name == port)?;
        Some(layout.columns[first_limb])
    });
    match column.expect("a field lies in a port") {
        column if shape.width > PART_BITS && !shape.signed => {
            // What lies above two parts is padding.
            let part = |low, width| Bits::new(column.offset, low, Shape::unsigned(width));
            PinLocation::Long([
                part(low, PART_BITS),
                part(low + PART_BITS, (shape.width - PART_BITS).min(PART_BITS)),
            ])
        }
        column if column.shape == shape && stride == 0 => PinLocation::Word(column.offset),
        column => PinLocation::Bits(Bits::new(column.offset, low, shape)),
    }
}

#[inline(always)]
fn output_sample(locations: &[PinLocation; Pin::COUNT], row: &[i64]) -> OutputSample {
    let at = |pin: Pin| locations[pin as usize];
    OutputSample {
        sample: Complex::new(at(Pin::OutRe).number(row), at(Pin::OutIm).number(row)),
        power: at(Pin::OutPower).long(row) as u128,
        index: at(Pin::OutIndex).number(row),
        channel: at(Pin::OutChannel).number(row) as usize,
        last: at(Pin::OutLast).is(row, true),
        overflow: at(Pin::OutOverflow).is(row, true),
        exponent: at(Pin::OutExponent).get(row).map(|exponent| exponent as u32),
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
            .map_or(PinLocation::Absent, |column| PinLocation::Word(column.offset));
        Pins { inputs, watched, output_count, locations, upper_lanes, violated }
    }

    #[inline(always)]
    fn at(&self, pin: Pin) -> PinLocation {
        self.locations[pin as usize]
    }

    /// The index of the first assertion that does not hold on the clock of this row.
    #[inline]
    pub fn violation(&self, row: &[i64]) -> Option<usize> {
        (self.violated.number(row) as usize).checked_sub(1)
    }

    pub fn has_ready(&self) -> bool {
        !matches!(self.at(Pin::InReady), PinLocation::Absent)
    }

    pub fn is_axis(&self) -> bool {
        !matches!(self.at(Pin::OutReady), PinLocation::Absent)
    }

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
        self.at(Pin::OutReady).set(row, !drive.stall);
    }

    #[inline]
    pub fn driven(&self, row: &[i64]) -> Drive {
        Drive {
            reset: self.at(Pin::Rst).is(row, true) || self.at(Pin::RstN).is(row, false),
            valid: self.at(Pin::InValid).is(row, true),
            sample: input_sample(&self.locations, row),
            last: self.at(Pin::InLast).is(row, true),
            log2_size: self.at(Pin::InSize).number(row) as u32,
            inverse: self.at(Pin::InInverse).is(row, true),
            shift: self.at(Pin::InShift).number(row) as u32,
            stall: self.at(Pin::OutReady).is(row, false),
        }
    }

    #[inline]
    pub fn outputs(&self, row: &[i64]) -> CoreOutputs {
        let is_high = |pin| self.at(pin).is(row, true);
        CoreOutputs {
            ready: !self.at(Pin::InReady).is(row, false),
            valid: is_high(Pin::OutValid),
            lane_0: output_sample(&self.locations, row),
            tlast_flags: [is_high(Pin::TlastEarly), is_high(Pin::TlastMissing)],
        }
    }

    /// Drives the lanes after the first.
    #[inline]
    pub fn drive_upper_lanes(&self, row: &mut [i64], samples: &[Complex<i64>]) {
        for (locations, sample) in self.upper_lanes[0].iter().zip(samples) {
            locations[Pin::InRe as usize].set(row, sample.re);
            locations[Pin::InIm as usize].set(row, sample.im);
        }
    }

    #[inline]
    pub fn upper_lane_inputs(&self, row: &[i64]) -> impl Iterator<Item = Complex<i64>> {
        self.upper_lanes[0].iter().map(|locations| input_sample(locations, row))
    }

    /// What the lanes after the first show. Each has the beat's `last` and `channel`.
    #[inline]
    pub fn upper_lane_outputs(&self, row: &[i64]) -> impl Iterator<Item = OutputSample> {
        self.upper_lanes[1].iter().map(|locations| output_sample(locations, row))
    }

    /// The real bin N/2 or its power, which counts beside bin 0.
    pub fn nyquist(&self, row: &[i64]) -> i128 {
        self.at(Pin::OutNyquist).long(row)
    }

    /// Whether a sample leaves the core on the clock of these rows.
    pub fn gives_sample(&self, inputs: &[i64], watched: &[i64]) -> bool {
        let drive = self.driven(inputs);
        self.outputs(watched).valid && !drive.stall && !drive.reset
    }

    /// The numbers of the output ports that make up a sample.
    pub fn sample_ports(&self) -> Vec<usize> {
        (0..self.output_count).filter(|&port| !self.is_control(port)).collect()
    }

    /// Whether the core must ignore input port number `port` on the clock of this row.
    pub fn is_ignored(&self, row: &[i64], port: usize) -> bool {
        let always = [Pin::Rst, Pin::RstN, Pin::InValid, Pin::OutReady];
        self.at(Pin::InValid).is(row, false) && !self.is_any_of(self.inputs.columns[port], &always)
    }

    /// Whether output port number `port` means something on the clock of this row.
    pub fn is_defined(&self, row: &[i64], port: usize) -> bool {
        let is_flag = self.is_any_of(self.watched.columns[port], &[Pin::OutLast, Pin::OutOverflow]);
        self.at(Pin::OutValid).is(row, true)
            || self.is_control(port)
            || (is_flag && !self.is_axis())
    }

    fn is_control(&self, port: usize) -> bool {
        let controls = [Pin::OutValid, Pin::InReady, Pin::TlastEarly, Pin::TlastMissing];
        self.is_any_of(self.watched.columns[port], &controls)
    }

    /// Whether the port in `column` consists of just one of these pins.
    fn is_any_of(&self, column: Column, pins: &[Pin]) -> bool {
        pins.iter()
            .any(|&pin| matches!(self.at(pin), PinLocation::Word(word) if word == column.offset))
    }
}
