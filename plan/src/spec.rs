//! Options that have been checked and had their defaults filled in.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::{OptionError, Options, Order, Rounding, Target, name};

const MAX_LOG2_N: u32 = 20;
const WIDTHS: RangeInclusive<u32> = 4..=32;
const OUT_WIDTHS: RangeInclusive<u32> = 4..=56;
/// The upper end leaves a few bits of an `f64` sine to round from.
pub(crate) const TWIDDLE_WIDTHS: RangeInclusive<u32> = 4..=50;
const MAX_LOSSES: RangeInclusive<f64> = 0.01..=40.0;

const DEFAULT_WIDTH: u32 = 16;
const DEFAULT_MAX_LOSS: f64 = 0.5;
const DEFAULT_NAME: &str = "fft";

/// What the core must do at its ports.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    pub n: usize,
    pub width: u32,
    /// `None` asks for an output wide enough never to saturate.
    pub out_width: Option<u32>,
    pub shift: u32,
    pub twiddle_width: Option<u32>,
    pub max_loss: f64,
    pub rounding: Rounding,
    pub inverse: bool,
    pub input_order: Order,
    pub output_order: Order,
    pub name: String,
    pub target: Target,
    pub max_dsp: Option<u32>,
    pub async_reset: bool,
}

impl Spec {
    pub fn new(options: &Options) -> Result<Spec, OptionError> {
        let n = check_length(options.n)?;
        check_conflicts(options)?;
        let width = in_range("--width", options.width, WIDTHS)?.unwrap_or(DEFAULT_WIDTH);
        let out_width = in_range("--out-width", options.out_width, OUT_WIDTHS)?.unwrap_or(width);
        // A larger shift would leave not even the sign of the largest possible result.
        let shift = in_range("--shift", options.shift, 0..=width + n.ilog2() - 1)?;
        let max_loss = options.max_loss.unwrap_or(DEFAULT_MAX_LOSS);
        if !MAX_LOSSES.contains(&max_loss) {
            let (min, max) = MAX_LOSSES.into_inner();
            return Err(OptionError::MaxLoss { value: max_loss, min, max });
        }
        if options.input_order == Order::Centered {
            return Err(OptionError::CenteredInput);
        }
        let name = options.name.as_deref().unwrap_or(DEFAULT_NAME);
        name::check(name)?;
        Ok(Spec {
            n,
            width,
            out_width: (!options.unscaled).then_some(out_width),
            shift: shift.unwrap_or(if options.unscaled { 0 } else { n.ilog2() }),
            twiddle_width: in_range("--twiddle-width", options.twiddle_width, TWIDDLE_WIDTHS)?,
            max_loss,
            rounding: options.rounding,
            inverse: options.inverse,
            input_order: options.input_order,
            output_order: options.output_order,
            name: name.to_owned(),
            target: options.target,
            max_dsp: in_range("--max-dsp", options.max_dsp, 0..=1_000_000)?,
            async_reset: options.async_reset,
        })
    }

    pub fn log2_n(&self) -> u32 {
        self.n.ilog2()
    }

    /// The shortest command-line flags that give this spec.
    pub fn flags(&self) -> String {
        fn unless<T: PartialEq + Display>(flag: &str, value: T, default: T) -> Option<String> {
            (value != default).then(|| format!("{flag} {value}"))
        }
        let switch = |flag: &str, on: bool| on.then(|| flag.to_owned());
        let flags = [
            Some(format!("--n {}", self.n)),
            unless("--width", self.width, DEFAULT_WIDTH),
            self.out_width.and_then(|width| unless("--out-width", width, self.width)),
            self.out_width.and(unless("--shift", self.shift, self.log2_n())),
            switch("--unscaled", self.out_width.is_none()),
            self.twiddle_width.map(|width| format!("--twiddle-width {width}")),
            unless("--max-loss", self.max_loss, DEFAULT_MAX_LOSS),
            unless("--rounding", self.rounding, Rounding::default()),
            switch("--inverse", self.inverse),
            unless("--input-order", self.input_order, Order::default()),
            unless("--output-order", self.output_order, Order::default()),
            unless("--name", self.name.as_str(), DEFAULT_NAME),
            unless("--target", self.target, Target::default()),
            self.max_dsp.map(|count| format!("--max-dsp {count}")),
            switch("--async-reset", self.async_reset),
        ];
        flags.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}

fn check_length(value: i64) -> Result<usize, OptionError> {
    let lengths = (1..=MAX_LOG2_N).map(|bits| 1_i64 << bits);
    let below = lengths.clone().rfind(|&length| length <= value);
    if below == Some(value) {
        return Ok(value as usize);
    }
    let above = lengths.clone().find(|&length| length > value);
    Err(OptionError::Length { value, nearest: below.into_iter().chain(above).collect() })
}

fn check_conflicts(options: &Options) -> Result<(), OptionError> {
    let conflict = |first: &str, second: String, reason| {
        Err(OptionError::Conflict { first: first.to_owned(), second, reason })
    };
    match *options {
        Options { unscaled: true, shift: Some(shift), .. } => {
            conflict("--unscaled", format!("--shift {shift}"), "it sets the shift to 0 itself")
        }
        Options { unscaled: true, out_width: Some(width), .. } => conflict(
            "--unscaled",
            format!("--out-width {width}"),
            "it sets the output width itself; --shift 0 leaves the width to you",
        ),
        Options { target: Target::Asic, max_dsp: Some(count), .. } => conflict(
            "--target asic",
            format!("--max-dsp {count}"),
            "an ASIC has no multiplier blocks to count; a limit of 0 or more is possible for \
             generic, xc7, ecp5 and ice40",
        ),
        Options { async_reset: true, target, .. } if target != Target::Asic => conflict(
            "--async-reset",
            format!("--target {target}"),
            "it is offered for --target asic only",
        ),
        _ => Ok(()),
    }
}

fn in_range(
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
