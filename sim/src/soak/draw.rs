//! Draws the options of a random core, including random filter taps and windows. The soak test uses
//! these options to check one random core after another.

use std::f64::consts::PI;

use num_complex::Complex64;
use pipefft_plan::{
    Algorithm, Architecture, Interface, Options, Order, Radix, Rounding, Runtime, Spec, Taps,
    Target, Window, length,
};
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus as Prng;
use strum::VariantArray;

use crate::suite::{change_if_allowed, fewest_clocks_per_sample};

/// The limit on length × channels × clocks per sample. A larger core only repeats the same blocks,
/// and takes as long to test as many small ones.
const MOST_SAMPLES: i64 = 1 << 13;

/// The limit on a polyphase filter's taps × lanes, for the same reason.
const MOST_PRODUCTS: i64 = 128;

/// Returns one of `values` at random.
fn any<T: Copy>(values: &[T], rng: &mut Prng) -> T {
    *values.choose(rng).expect("there is a value")
}

/// Draws a valid set of options. It starts from a plain core, tries each change to the options `o`
/// with that change's probability, and skips any change that conflicts with the options so far.
pub fn options(rng: &mut Prng) -> Options {
    let (mut options, width) = loop {
        let width = rng.random_range(4..=32);
        let options = Options { width: Some(width), ..base_options(rng) };
        if Spec::new(&options).is_ok() {
            break (options, width);
        }
    };
    let n = options.n;
    type Change<'a> = &'a dyn Fn(&mut Options, &mut Prng);
    let changes: [(f64, Change); _] = [
        (0.3, &|o, rng| o.width = Some(any(&[8, 12, 16, 16], rng))),
        (0.2, &|o, _| o.real = true),
        (0.3, &|o, rng| o.lanes = Some(any(&[2, 2, 2, 2, 4, 4, 4, 8, 8, 16, 32, 64], rng))),
        (0.4, &|o, _| o.inverse = true),
        (0.35, &|o, rng| o.input_order = any(&[Order::BitReversed, Order::Centered], rng)),
        (0.6, &|o, rng| o.output_order = any(Order::VARIANTS, rng)),
        (0.25, &|o, _| o.runtime.push(Runtime::Size)),
        (0.2, &|o, _| o.block_float = true),
        (0.2, &|o, _| o.runtime.push(Runtime::Shift)),
        (0.25, &|o, _| o.runtime.push(Runtime::Direction)),
        (0.3, &|o, rng| {
            let lanes = o.lanes.unwrap_or(1);
            o.cyclic_prefix = Some(lanes * rng.random_range(1..=n / lanes))
        }),
        (0.5, &|o, _| o.runtime.push(Runtime::Prefix)),
        (0.15, &|o, _| o.unscaled = true),
        (0.3, &|o, rng| o.out_width = Some(rng.random_range(4..=56))),
        (0.2, &|o, rng| o.shift = Some(rng.random_range(0..=i64::from(n.ilog2()) + 2))),
        (0.1, &|o, rng| o.shift = Some(rng.random_range(0..width + 12))),
        (0.25, &|o, rng| o.twiddle_width = Some(rng.random_range(4..=50))),
        (0.4, &|o, rng| o.max_loss = Some(any(&[0.01, 0.1, 1.0, 3.0, 6.0, 40.0], rng))),
        (0.5, &|o, rng| o.rounding = any(Rounding::VARIANTS, rng)),
        (0.8, &|o, rng| o.target = any(Target::VARIANTS, rng)),
        (0.15, &|o, rng| o.max_dsp = Some(rng.random_range(0..=12))),
        (0.5, &|o, _| o.async_reset = true),
        (0.5, &|o, _| o.primitives = true),
        (0.4, &|o, _| o.interface = Interface::Axis),
        (0.25, &|o, rng| {
            o.clocks_per_sample =
                Some(any(&[2, 2, 3, 3, 4, 5, 8, 9, 17, 64], rng).min(MOST_SAMPLES / n))
        }),
        (0.25, &|o, rng| {
            let most = MOST_SAMPLES / n / o.clocks_per_sample.unwrap_or(1);
            o.channels = Some(any(&[2, 2, 3, 3, 4, 5, 7, 8, 12, 64], rng).min(most))
        }),
        (0.15, &|o, rng| {
            let most = MOST_PRODUCTS / o.lanes.unwrap_or(1);
            o.polyphase = Some(any(&[1, 2, 2, 3, 4, 4, 5, 8, 32], rng).min(most))
        }),
        (0.25, &|o, rng| o.window = Some(window((n * o.polyphase.unwrap_or(1)) as usize, rng))),
        (0.25, &|o, _| o.power = true),
        (0.6, &|o, rng| o.accumulate = Some(any(&[2, 3, 4, 5, 16], rng))),
        (0.3, &|o, _| o.peak_hold = true),
        (0.4, &|o, _| o.runtime.push(Runtime::Accumulate)),
        (0.3, &|o, _| o.decibels = true),
        (0.5, &|o, rng| o.radix = any(Radix::VARIANTS, rng)),
    ];
    for (probability, change) in changes {
        if rng.random_bool(probability) {
            change_if_allowed(&mut options, |options| change(options, rng));
        }
    }
    if rng.random_bool(0.3) {
        options = memory_based(options, rng);
    }
    if rng.random_bool(0.3) {
        change_if_allowed(&mut options, |o| o.input_fifo = true);
    }
    options
}

/// Makes the core memory-based if its length allows that, and drops the options that such a core
/// does not offer. Half of these cores get a source's rate, which is often the highest that works.
fn memory_based(mut options: Options, rng: &mut Prng) -> Options {
    change_if_allowed(&mut options, |o| {
        (o.architecture, o.radix, o.block_float) = (Architecture::Memory, Radix::Auto, false);
        (o.lanes, o.channels, o.cyclic_prefix, o.clocks_per_sample) = (None, None, None, None);
        o.runtime.retain(|&what| {
            matches!(what, Runtime::Size | Runtime::Direction | Runtime::Accumulate)
        });
        o.input_order = Order::Natural;
        if o.output_order != Order::Centered {
            o.output_order = Order::Natural;
        }
    });
    if options.architecture == Architecture::Memory
        && options.n <= MOST_SAMPLES / 16
        && rng.random()
    {
        options.clocks_per_sample =
            Some(fewest_clocks_per_sample(&options) * any(&[1, 2, 3, 5], rng));
    }
    options
}

/// Draws what the core computes, and its length: a Bluestein transform, a filter, a mixed-radix
/// transform or a power-of-two transform.
fn base_options(rng: &mut Prng) -> Options {
    // The smaller of two draws favours short cores, which have the most special cases.
    let most_bits = MOST_SAMPLES.ilog2();
    let bits = rng.random_range(1..=most_bits).min(rng.random_range(3..=most_bits + 4));
    // Bluestein transforms and filters use the length `short`, which is at most 1024.
    let (power_of_two, short) = (1_i64 << bits, 1_i64 << bits.min(10));
    match rng.random_range(0..10) {
        0 => Options {
            algorithm: Algorithm::Bluestein,
            ..Options::new(rng.random_range(short / 2 + 1..=short))
        },
        1 => {
            let count = rng.random_range(1..=short as usize / 2);
            let count = if rng.random() { count } else { rng.random_range(1..=count.min(12)) };
            Options { filter: Some(taps(count, rng)), ..Options::new(short) }
        }
        2..5 => {
            let mut lengths = 2..=rng.random_range(power_of_two / 2 + 1..=power_of_two);
            Options::new(lengths.rfind(|&n| length::is_supported(n as usize)).unwrap_or(2))
        }
        _ => Options::new(power_of_two),
    }
}

/// A common kind of FIR filter, from which taps can be computed for any length.
#[derive(Clone, Copy)]
pub enum TapShape {
    /// A windowed sinc, with this cutoff in radians per sample.
    LowPass(f64),
    /// A chirp whose taps have this magnitude.
    Chirp(f64),
    /// A pure delay: the last tap has this gain, and the others are zero.
    Delay(f64),
    /// A moving average.
    Mean,
}

impl TapShape {
    /// Returns tap number `m`, from 0, of a filter with `count` taps.
    pub fn tap(self, m: usize, count: usize) -> Complex64 {
        let (t, length) = (m as f64, count as f64);
        // The quarter sample keeps the sinc from dividing by zero.
        let from_middle = t - length / 2.0 + 0.25;
        let window = (PI * (t + 0.5) / length).sin();
        match self {
            TapShape::LowPass(cutoff) => {
                ((cutoff * from_middle).sin() / (PI * from_middle) * window).into()
            }
            TapShape::Chirp(magnitude) => Complex64::from_polar(magnitude, PI * t * t / length),
            TapShape::Delay(gain) => (if m + 1 == count { gain } else { 0.0 }).into(),
            TapShape::Mean => (1.0 / length).into(),
        }
    }
}

/// Draws a filter with `count` taps.
fn taps(count: usize, rng: &mut Prng) -> Taps {
    // The taps of "whole" are small integers.
    let name = any(&["low-pass", "chirp", "delay", "mean", "whole", "noise"], rng);
    let (cutoff, gain) = (rng.random_range(0.05..3.0), rng.random_range(0.3..1.0));
    let (magnitude, mut noise) = (gain / (count as f64).sqrt(), || rng.random_range(-1.0..1.0_f64));
    let tap = |m: usize| match name {
        "low-pass" => TapShape::LowPass(cutoff).tap(m, count),
        "chirp" => TapShape::Chirp(magnitude).tap(m, count),
        "delay" => TapShape::Delay(if cutoff < 1.0 { 1.0 } else { gain }).tap(m, count),
        "mean" => TapShape::Mean.tap(m, count),
        "whole" => (3.0 * noise()).round().into(),
        _ => Complex64::new(noise(), noise()) * magnitude,
    };
    Taps::listed(name, &Vec::from_iter((0..count).map(tap)))
}

/// Draws a window for `n` points: a table of random values, or a named window.
fn window(n: usize, rng: &mut Prng) -> Window {
    let named = ["hann", "hamming", "blackman", "blackman-harris", "flat-top"];
    let listed = |name, values: Vec<f64>| Window::listed(name, &values);
    match rng.random_range(0..8) {
        0 => listed("noise", (0..n).map(|_| rng.random_range(-1.0..=1.0)).collect()),
        1 => listed("halves", (0..n).map(|_| any(&[1.0, -1.0, 0.5], rng)).collect()),
        2 => format!("kaiser:{}", rng.random_range(1..=12)).into(),
        _ => any(&named, rng).to_owned().into(),
    }
}
