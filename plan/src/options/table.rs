//! The core options, each declared once.

use std::ops::RangeInclusive;

use strum::VariantArray;

use super::choices::{Algorithm, Architecture, Interface, Radix, Rounding, Runtime, Target};
use super::declare::{self, Declaration, options};
use super::taps::Taps;
use super::window::Window;
use super::{name, timescale};
use crate::error::OptionError;
use crate::order::Order;
use crate::pins::Pin;

/// Twiddles are rounded from an `f64` sine, so they must have a few bits less than its 53.
pub const TWIDDLE_WIDTHS: RangeInclusive<u32> = 4..=50;
/// A double holds every word of up to 53 bits.
const COEFFICIENT_WIDTHS: RangeInclusive<u32> = 2..=53;
/// The range of `--polyphase`.
const TAPS_PER_BRANCH: RangeInclusive<u32> = 1..=32;
/// The most coefficients of a filter bank: N times its taps per branch.
const MOST_COEFFICIENTS: i64 = 1 << 22;
/// The range of `--max-loss`, in dB.
const MAX_LOSSES: RangeInclusive<f64> = 0.01..=40.0;

// Each entry is `name "VALUE NAME": type in Options => type in Spec = expression`, under its help
// text. In the expression, `given` is the user's options, and the name of an earlier entry is its
// checked value.
options! {
    |given|
    /// The transform length: 2^a * 3^b * 5^c, from 2 to 1048576. A filter with L taps needs a power of two of at least 2L, and by default has the first of at least 4L
    n "N": i64 => usize = given.n as usize;
    /// Bits of each input sample's real part, and of its imaginary part, 4 to 32 [default: 16]
    width "W": Option<i64> => u32 = in_range("--width", given.width, 4..=32)?.unwrap_or(16);
    /// Bits of each result's real part, and of its imaginary part, 4 to 56 [default: the input width]
    out_width "W": Option<i64> => Option<u32> =
        in_range("--out-width", given.out_width, 4..=56)?.or((!given.unscaled).then_some(width));
    /// bluestein allows any N up to 262144, but its core is larger and makes its source wait between frames [default: mixed-radix]
    algorithm "ALGORITHM": Algorithm => Algorithm = given.algorithm;
    /// memory has one butterfly, which works in place on a RAM. It is much smaller, but makes its source wait between frames. N must be a power of two from 16 to 65536 [default: pipelined]
    architecture "A": Architecture => Architecture = given.architecture;
    /// How the butterflies are grouped. auto builds 2^2, unless another radix saves multipliers or a tenth of the core's size [default: auto]
    radix "R": Radix => Radix = given.radix;
    /// Read the numbers of a --filter or --window file as W-bit two's complement, 2 to 53. A window's numbers are then divided by 2^(W-1)
    coefficient_bits "W": Option<i64> => Option<u32> = given.coefficient_bits()?;
    /// Make a FIR filter instead of an FFT, with the taps in this file: a list, a C array, .coe, .fcf or .npy. There may be up to N/2 taps
    filter "FILE": Option<Taps> => Option<Taps> = given.filter.as_ref().map(|taps| taps.check(n, coefficient_bits)).transpose()?;
    /// Divide the result by 2^S [default: log2 N, rounded up; 0 for a filter]. With --runtime shift or --block-float, S is the smallest shift that a frame can have, and its default is then 0
    shift "S": Option<i64> => u32 = least_shift(given, n, width)?;
    /// Do not divide the result, and make the output so wide that it never saturates
    unscaled "BOOL": bool => bool = given.unscaled;
    /// Bits of each twiddle factor's real part, and of its imaginary part, 4 to 50 [default: as many as --max-loss needs, but usually at most 18 for inputs of up to 16 bits]
    twiddle_width "W": Option<i64> => Option<u32> =
        in_range("--twiddle-width", given.twiddle_width, TWIDDLE_WIDTHS)?;
    /// How many dB of SQNR the core may lose against an exact FFT whose output is rounded once. A larger value gives a smaller core [default: 0.5]
    max_loss "DB": Option<f64> => f64 = max_loss(given.max_loss.unwrap_or(0.5))?;
    /// How the output is rounded. convergent rounds to nearest, with ties to even [default: convergent]
    rounding "MODE": Rounding => Rounding = given.rounding;
    /// Compute the inverse transform, with exp(+j2πkn/N). There is no separate factor 1/N: the result is divided by 2^shift, as in a forward core
    inverse "BOOL": bool => bool = given.inverse;
    /// Take real samples, and give bins 0 to N/2. With --inverse, take those bins and give real samples. N must be even and at least 4
    real "BOOL": bool => bool = given.real;
    /// Put a polyphase filter with T taps per branch, 1 to 32, in front of the transform, so that a tone leaks less into the neighbouring bins. Its coefficients are a sinc times --window, which is then hamming by default
    polyphase "T": Option<i64> => Option<usize> = given.taps_per_branch()?;
    /// Multiply each frame by a window: hann, hamming, blackman, blackman-harris, flat-top, kaiser:BETA, or a file of N numbers. With --polyphase the file has all T*N coefficients
    window "W": Option<Window> => Option<Window> = given.checked_window(n)?;
    /// The order of a frame's samples at the input, which must be natural, bit-reversed or centered [default: natural]
    input_order "ORDER": Order => Order = input_order(given.input_order, n)?;
    /// The order of a frame's results. centered puts DC in the middle. bit-reversed and digit-reversed save the reorder memory [default: natural]
    output_order "ORDER": Order => Order = given.output_order.simplest(n);
    /// Give each result's power, re^2 + im^2, instead of its real and imaginary part
    power "BOOL": bool => bool = given.power;
    /// With --power: add up each bin's power over K frames, and give one frame of sums. With --runtime accumulate, K is the most [default: 1]
    accumulate "K": Option<i64> => usize = frames_in_sum(given, out_width.unwrap_or(width + (n * polyphase.unwrap_or(1)).next_power_of_two().ilog2() + 2))?;
    /// With --accumulate: give each bin's largest power instead of the sum
    peak_hold "BOOL": bool => bool = given.peak_hold;
    /// With --power: give 10*log10 of each power or sum, in steps of 1/16 dB
    decibels "BOOL": bool => bool = given.decibels;
    /// The name of the top module. The names of all other modules start with it [default: fft]
    name "NAME": Option<String> => String = name::check(given.name.as_deref().unwrap_or("fft"), &given.absent_pins())?;
    /// The device family for which multipliers and memories are shaped. xc7 is AMD 7-series [default: generic]
    target "TARGET": Target => Target = given.target;
    /// Use at most K hardware multipliers, and build the remaining products from logic
    max_dsp "K": Option<i64> => Option<u32> = in_range("--max-dsp", given.max_dsp, 0..=1_000_000)?;
    /// With --target ecp5: instantiate MULT18X18D cells with their inner registers, for a faster clock
    primitives "BOOL": bool => bool = given.primitives;
    /// How many samples enter on each clock: a power of two, at most 64 and at most N/2 [default: 1]
    lanes "P": Option<i64> => usize = lane_count(given.lanes, n)?;
    /// How many independent streams share the core, 1 to 64. They take turns clock by clock, so each gets 1/C of the rate [default: 1]
    channels "C": Option<i64> => usize = in_range("--channels", given.channels, 1..=64)?.unwrap_or(1) as usize;
    /// Promise that samples come at least K clocks apart, 1 to 64. The core then needs fewer multipliers. A memory-based core takes up to 65536, and then never makes such a source wait [default: 1]
    clocks_per_sample "K": Option<i64> => usize = clocks_between_samples(given)?;
    /// For a core that makes its source wait between frames: add a FIFO, so that an evenly paced source at the core's rate or below never has to wait
    input_fifo "BOOL": bool => bool = given.input_fifo;
    /// With --target asic: make the reset asynchronous
    async_reset "BOOL": bool => bool = given.async_reset;
    /// plain has a valid flag on each side, and its output cannot be stalled. axis is AXI4-Stream, with back-pressure [default: plain]
    interface "INTERFACE": Interface => Interface = given.interface;
    /// Add inputs with which each frame chooses these settings; separate them by commas
    runtime "WHAT": Vec<Runtime> => Vec<Runtime> =
        Runtime::VARIANTS.iter().copied().filter(|what| given.runtime.contains(what)).collect();
    /// Block floating point: give each frame the smallest shift at which it does not saturate, and put that shift on out_exponent
    block_float "BOOL": bool => bool = given.block_float;
    /// The length of an OFDM cyclic prefix. An inverse transform inserts it, and a forward one drops it. With --runtime prefix, L is the longest
    cyclic_prefix "L": Option<i64> => usize =
        in_range("--cyclic-prefix", given.cyclic_prefix, 0..=n as u32)?.unwrap_or(0) as usize;
    /// Put this `timescale directive in the file; use it if your other files have one [default: none]
    timescale "1ns/1ps": Option<String> => Option<String> =
        given.timescale.as_deref().map(timescale::check).transpose()?;
}

impl Options {
    /// The default core of `n` points.
    pub fn new(n: i64) -> Options {
        Options { n, ..Options::default() }
    }

    /// `--coefficient-bits`, if it is in range.
    pub fn coefficient_bits(&self) -> Result<Option<u32>, OptionError> {
        in_range("--coefficient-bits", self.coefficient_bits, COEFFICIENT_WIDTHS)
    }

    /// `--polyphase`, if it is in range and the filter bank is not too large.
    pub fn taps_per_branch(&self) -> Result<Option<usize>, OptionError> {
        let taps = in_range("--polyphase", self.polyphase, TAPS_PER_BRANCH)?;
        match taps {
            Some(taps) if self.n > MOST_COEFFICIENTS / i64::from(taps) => {
                Err(OptionError::Conflict {
                    first: format!("--polyphase {taps}"),
                    second: format!("--n {}", self.n),
                    reason: "a filter bank has T*N coefficients, and may have up to 4194304",
                })
            }
            _ => Ok(taps.map(|taps| taps as usize)),
        }
    }

    /// The window for frames of `n`, or the coefficients of the polyphase filter.
    pub fn checked_window(&self, n: usize) -> Result<Option<Window>, OptionError> {
        let (taps, bits) = (self.taps_per_branch()?, self.coefficient_bits()?);
        let by_default = taps.map(|_| Window::from("hamming".to_owned()));
        let window = self.window.as_ref().or(by_default.as_ref());
        window.map(|window| window.check(n, taps, bits)).transpose()
    }

    /// The pins that a core has only with an option that is off here. The top module's name must
    /// differ from the name of every port, but may equal one of these.
    fn absent_pins(&self) -> Vec<Pin> {
        let optional = [
            (Pin::InPrefix, self.runtime.contains(&Runtime::Prefix)),
            (Pin::InAccumulate, self.runtime.contains(&Runtime::Accumulate)),
            (Pin::InNyquist, self.real && self.inverse),
            (Pin::OutChannel, self.channels > Some(1)),
            (Pin::OutNyquist, self.real && !self.inverse),
            (Pin::OutPower, self.power),
            (Pin::OutDb, self.decibels),
        ];
        optional.into_iter().filter(|(_, is_on)| !is_on).map(|(pin, _)| pin).collect()
    }
}

/// The core's shift, or its smallest where it varies.
fn least_shift(given: &Options, n: usize, width: u32) -> Result<u32, OptionError> {
    // `growth` is the bits by which the filter can widen a sample.
    if let Some(taps) = &given.filter {
        return Ok(in_range(
            "--shift",
            given.shift,
            0..=(width - 1).saturating_add_signed(taps.growth()),
        )?
        .unwrap_or(0));
    }
    let log2_n = n.next_power_of_two().ilog2();
    let starts_at_zero =
        given.unscaled || given.block_float || given.runtime.contains(&Runtime::Shift);
    // A larger shift would leave not even the sign of the largest possible result.
    let shift = in_range("--shift", given.shift, 0..=width + log2_n - 1)?;
    Ok(shift.unwrap_or(if starts_at_zero { 0 } else { log2_n }))
}

/// Checks `--accumulate`, for results that have at most `out_width` bits before they are squared.
fn frames_in_sum(given: &Options, out_width: u32) -> Result<usize, OptionError> {
    let frames = in_range("--accumulate", given.accumulate, 1..=1 << 24)?.unwrap_or(1);
    // A power has twice the bits of a result, and the models hold a sum in 128 bits.
    if !given.peak_hold && 2 * out_width + frames.ilog2() > 126 {
        let (first, second) =
            (format!("--accumulate {frames}"), format!("results of {out_width} bits"));
        return Err(OptionError::Conflict {
            first,
            second,
            reason: "a sum may have up to 126 bits",
        });
    }
    Ok(frames as usize)
}

fn lane_count(given: Option<i64>, n: usize) -> Result<usize, OptionError> {
    if let Some(lanes) = given.filter(|&lanes| lanes > 1 && lanes > n as i64 / 2) {
        return Err(OptionError::Conflict {
            first: format!("--lanes {lanes}"),
            second: format!("--n {n}"),
            reason: "there may be at most N/2 lanes, because a frame must last at least two clocks",
        });
    }
    let lanes = in_range("--lanes", given, 1..=64)?.unwrap_or(1) as usize;
    if lanes.is_power_of_two() { Ok(lanes) } else { Err(OptionError::Lanes { value: lanes }) }
}

fn clocks_between_samples(given: &Options) -> Result<usize, OptionError> {
    let most: u32 = match given.architecture {
        Architecture::Pipelined => 64,
        Architecture::Memory => 1 << 16,
    };
    match given.clocks_per_sample {
        Some(value) if value > most.into() && given.architecture == Architecture::Pipelined => {
            Err(OptionError::TooSlow { value, most })
        }
        clocks => Ok(in_range("--clocks-per-sample", clocks, 1..=most)?.unwrap_or(1) as usize),
    }
}

fn max_loss(value: f64) -> Result<f64, OptionError> {
    let (min, max) = MAX_LOSSES.into_inner();
    if MAX_LOSSES.contains(&value) {
        Ok(value)
    } else {
        Err(OptionError::MaxLoss { value, min, max })
    }
}

fn input_order(given: Order, n: usize) -> Result<Order, OptionError> {
    match given.simplest(n) {
        Order::DigitReversed => Err(OptionError::InputOrder(given)),
        order => Ok(order),
    }
}

/// The value of `flag`, if the user gave one. Refuses a value outside `range`.
pub(super) fn in_range(
    flag: &'static str,
    value: Option<i64>,
    range: RangeInclusive<u32>,
) -> Result<Option<u32>, OptionError> {
    let (min, max) = (i64::from(*range.start()), i64::from(*range.end()));
    match value {
        Some(value) if !(min..=max).contains(&value) => {
            Err(OptionError::Range { flag, value, min, max })
        }
        _ => Ok(value.map(|value| value as u32)),
    }
}
