//! Unpacks the samples at a core's ports into arrays, for a whole batch of clocks at once. The
//! scoreboard can then copy and compare runs of samples as slices.

use multiversion::multiversion;
use num_complex::Complex;
use pipefft_plan::{Pin, Spec};

use crate::cosim::batch::Batch;
use crate::cosim::pins::Pins;
use crate::engine::Bits;

/// Each array has an entry for each lane on each clock, valid or not: lane l of the batch's clock t
/// is at t · lanes + l. The input and the output may differ in their number of lanes. The array of
/// a pin that the core lacks is all zeros, except that `power` is then empty.
#[derive(Default)]
pub struct PortSamples {
    pub inputs: Vec<Complex<i64>>,
    pub re: Vec<i64>,
    pub im: Vec<i64>,
    pub power: Vec<u128>,
    pub decibels: Vec<u32>,
    pub index: Vec<u32>,
    pub channel: Vec<u32>,
    pub last: Vec<bool>,
    pub overflow: Vec<bool>,
    pub exponent: Vec<u32>,
}

impl PortSamples {
    /// `lanes` is the number of lanes at the output.
    pub fn read(&mut self, batch: &Batch, pins: &Pins, spec: &Spec, lanes: usize) {
        self.inputs.resize(batch.clocks * spec.input_lanes(), Complex::default());
        for (lane, [re, im]) in pins.sample_inputs().enumerate() {
            let (rows, lanes) = (batch.inputs(0), spec.input_lanes());
            unpack(re, rows, &mut self.inputs, lane, lanes, |sample, value| sample.re = value);
            unpack(im, rows, &mut self.inputs, lane, lanes, |sample, value| sample.im = value);
        }
        let outputs = Outputs { batch, pins, lanes };
        outputs.read(Pin::OutRe, &mut self.re, |value| value);
        outputs.read(Pin::OutIm, &mut self.im, |value| value);
        outputs.read(Pin::OutDb, &mut self.decibels, |value| value as u32);
        outputs.read(Pin::OutIndex, &mut self.index, |value| value as u32);
        outputs.read(Pin::OutChannel, &mut self.channel, |value| value as u32);
        outputs.read(Pin::OutLast, &mut self.last, |value| value != 0);
        outputs.read(Pin::OutOverflow, &mut self.overflow, |value| value != 0);
        outputs.read(Pin::OutExponent, &mut self.exponent, |value| value as u32);
        self.power.clear();
        for at in (0..batch.clocks).take_while(|_| spec.power && !spec.decibels) {
            self.power.extend((0..lanes).map(|lane| pins.power(batch.watched(at), lane)));
        }
    }
}

struct Outputs<'a> {
    batch: &'a Batch,
    pins: &'a Pins,
    lanes: usize,
}

impl Outputs<'_> {
    fn read<T: Clone + Default>(&self, pin: Pin, array: &mut Vec<T>, convert: impl Fn(i64) -> T) {
        let Outputs { batch, pins, lanes } = *self;
        array.resize(batch.clocks * lanes, T::default());
        for lane in (0..lanes).take_while(|_| !pins.output_bits(pin, 0).is_empty()) {
            let store = |entry: &mut T, value| *entry = convert(value);
            unpack(pins.output_bits(pin, lane), batch.watched(0), array, lane, lanes, store);
        }
    }
}

/// Reads the pin from each of the interleaved `rows`, and stores it at `array[row · lanes + lane]`.
#[multiversion(targets("x86_64+avx2+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn unpack<T>(
    pin: Bits,
    rows: &[i64],
    array: &mut [T],
    lane: usize,
    lanes: usize,
    store: impl Fn(&mut T, i64),
) {
    // Only adjacent entries can be stored with vector instructions.
    if lanes == 1 {
        for (entry, value) in array.iter_mut().zip(pin.values(rows)) {
            store(entry, value);
        }
        return;
    }
    for (beat, value) in array.chunks_exact_mut(lanes).zip(pin.values(rows)) {
        store(&mut beat[lane], value);
    }
}
