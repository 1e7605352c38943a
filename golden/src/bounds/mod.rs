//! Proves that no input can make a word of the pipeline wrap. It carries bounds on the samples from
//! stage to stage, in arithmetic that only rounds up.
//!
//! The check reads only what the hardware is built from: the stages, their quantized tables, and
//! the width and LSB weight of each word. It does not rely on the bounds with which the planner
//! chose those widths.

mod convolution;
mod upper_bound;

use num_complex::Complex;
use pipefft_plan::{Chain, Decibels, Format, Kind, Requantize, Rounding, Stage};

use crate::bit_true::round;
use crate::codes::squared;
use convolution::ConvolutionBounds;
use upper_bound::{UpperBound, sqrt};

/// A stage whose output word the check could not prove wide enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Excess {
    /// The stage's index in [`Chain::as_pipeline`].
    pub stage: usize,
    pub need: Need,
}

/// What the stage's output may need beyond what the plan gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    /// The output may need this many bits, which is more than it has.
    Bits(u32),
    /// The stage's results may need this many bits, which is more than a memory-based core's RAM has.
    StoredBits(u32),
    /// The word is wide enough, but a component may reach this absolute value, and the adder of the
    /// next stage's rounding is sized for less.
    Peak(i128),
}

impl Excess {
    pub fn describe(&self, chain: &Chain) -> String {
        let chain = chain.as_pipeline();
        let name = &chain.names()[self.stage];
        match self.need {
            Need::Bits(bits) => {
                let width = chain.stages[self.stage].output.width();
                format!("{name} may need {bits} bits, and has {width}")
            }
            Need::StoredBits(bits) => format!("{name} may need {bits} bits, which the RAM lacks"),
            Need::Peak(peak) => {
                let assumed = chain.stages[self.stage + 1].input.word.peak;
                format!("{name} may reach {peak}, and is rounded as if {assumed} were its peak")
            }
        }
    }
}

/// Bounds that hold for every sample of a stream, in the LSBs of the stream's word.
#[derive(Clone)]
struct Bounds {
    /// The real and the imaginary part both lie in `lowest..=highest`.
    lowest: i128,
    highest: i128,
    /// A bound on |re| and |im| of the samples that have been a butterfly's difference. The
    /// hardware holds only these samples rotated by -1 or ±j, so only they must also fit when
    /// negated.
    negatable_peak: i128,
    /// A bound on |re + j·im|.
    magnitude: UpperBound,
}

impl Bounds {
    /// Returns the bounds that follow from the range of each component alone.
    fn of_parts(lowest: i128, highest: i128, format: &Format) -> Bounds {
        let magnitude = UpperBound::of(highest.max(-lowest) as u128) * sqrt(format.parts());
        Bounds { lowest, highest, negatable_peak: highest.max(-lowest), magnitude }
    }

    /// Returns the bounds of a stream that may use the whole range of its word.
    fn whole(format: &Format) -> Bounds {
        let rail = 1 << (format.word.width - 1);
        Bounds::of_parts(-rail, rail - 1, format)
    }

    /// Returns the bounds of values of magnitude up to `exact`, after each component is rounded to
    /// nearest.
    fn rounded(exact: UpperBound) -> Bounds {
        let part = (exact.clone() + UpperBound::of(1_u8).scaled(-1)).floor();
        Bounds {
            lowest: -part,
            highest: part,
            negatable_peak: part,
            magnitude: exact + rounding_error(),
        }
    }

    /// Tightens the bounds with the knowledge that no sample's magnitude exceeds `magnitude`.
    fn within(self, magnitude: UpperBound) -> Bounds {
        let part = magnitude.floor();
        Bounds {
            lowest: self.lowest.max(-part),
            highest: self.highest.min(part),
            negatable_peak: self.negatable_peak.min(part),
            magnitude: self.magnitude.min(magnitude),
        }
    }

    /// Returns the width of the narrowest signed word that holds each component.
    fn bits(&self) -> u32 {
        1 + i128::BITS - self.highest.max(!self.lowest).leading_zeros()
    }
}

/// The largest magnitude of the error when both components are rounded to nearest: √2/2 LSB.
fn rounding_error() -> UpperBound {
    sqrt(2_u8).scaled(-1)
}

/// The largest magnitude of the error when both components lose `bits` bits, rounded to odd. It is
/// in the LSBs from before the rounding.
fn round_to_odd_error(bits: u32) -> UpperBound {
    sqrt(2_u8) * UpperBound::of((1_u64 << bits) - 1)
}

/// Returns a bound on the magnitude of every entry of `table`.
fn largest(table: impl IntoIterator<Item = Complex<i64>>) -> UpperBound {
    sqrt(table.into_iter().map(squared).max().unwrap_or(0))
}

/// Returns the first stage whose word may be too narrow, if there is one.
pub fn check(chain: &Chain) -> Result<(), Excess> {
    let (in_place, chain) = (chain.in_place(), &chain.as_pipeline());
    let mut bounds = Bounds::whole(chain.input());
    // `bypass` bounds the path on which short frames skip the first butterflies. `power` bounds a
    // stream of powers.
    let (mut bypass, mut power) = (bounds.clone(), 0);
    let mut convolution =
        chain.convolution.is_some().then(|| ConvolutionBounds::new(chain, &bounds.magnitude));
    for (index, stage) in chain.stages.iter().enumerate() {
        // With a run-time size, short frames leave the pipeline here, and rejoin it at the `Entry`
        // stage for their size.
        if index == chain.first_entry() {
            bypass = bounds.clone();
        }
        // A fast convolution has a tighter bound on the magnitudes in its second transform.
        let limit =
            convolution.as_mut().and_then(|convolution| convolution.pass(stage, &bounds.magnitude));
        power = match stage.kind {
            // A power is re² + im². An accumulator sums `frames` of them, or keeps the largest.
            Kind::Power(_) => 2 * bounds.lowest.unsigned_abs().pow(2),
            Kind::Accumulate(sums) if !sums.holds_peak => power.saturating_mul(sums.frames as u128),
            // A level is less than one step above the exact one.
            Kind::Decibels(_) => Decibels::exact(power as f64).ceil() as u128,
            _ => power,
        };
        if let Some(in_place) = in_place.filter(|it| index < it.arithmetic.len())
            && let Some(bits) = stored_bits(stage, &bounds).filter(|&bits| bits > in_place.width)
        {
            return Err(Excess { stage: index, need: Need::StoredBits(bits) });
        }
        bounds = after(stage, bounds, &bypass);
        bounds = limit.into_iter().fold(bounds, Bounds::within);
        let needed_bits = if stage.output.is_power() { power.ilog2() + 1 } else { bounds.bits() };
        if needed_bits > stage.output.width() {
            return Err(Excess { stage: index, need: Need::Bits(needed_bits) });
        }
        let peak = bounds.highest.max(-bounds.lowest);
        if chain.stages.get(index + 1).is_some_and(|next| !rounds_safely(next, peak)) {
            return Err(Excess { stage: index, need: Need::Peak(peak) });
        }
    }
    Ok(())
}

/// Returns the bits of what a memory-based core's rotator gives for `stage`, if the stage's results
/// come from that rotator.
fn stored_bits(stage: &Stage, input: &Bounds) -> Option<u32> {
    match &stage.kind {
        Kind::Windowing(_) | Kind::Rotator(_) | Kind::Requantize(_) => {
            Some(after(stage, input.clone(), input).bits())
        }
        // The rotator gives S / 2 and T / 2. Neither |S| nor |D| is more than twice the input's bound.
        Kind::RealSplit(kind) => {
            let twiddle = largest((0..kind.n / 2).map(|position| kind.twiddle_at(position)));
            Some(
                Bounds::rounded(
                    (input.magnitude.clone() * twiddle).scaled(-(kind.fraction as i32)),
                )
                .bits(),
            )
        }
        _ => None,
    }
}

/// Returns whether `stage` can round components up to `peak` without a carry out of its adder. The
/// adder is only as wide as the plan's own peak plus the rounding offset needs. True for any stage
/// that is not a `Requantize`. A `Requantize` stage adds its `offset()`, and rounds to a shorter
/// word.
fn rounds_safely(stage: &Stage, peak: i128) -> bool {
    let Kind::Requantize(kind) = stage.kind else { return true };
    let half = if kind.rounding == Rounding::Truncate { 0 } else { 1 << stage.dropped_bits() >> 1 };
    let bits = |peak: i128| (peak + half + i128::from(kind.offset())).checked_ilog2();
    bits(peak) <= bits(stage.input.word.peak.into())
}

/// Returns the bounds on the output of `stage`. `bypass` bounds the short frames that join the
/// pipeline at an entry stage.
fn after(stage: &Stage, input: Bounds, bypass: &Bounds) -> Bounds {
    let Bounds { lowest, highest, magnitude, .. } = input.clone();
    // `rotations` are the factors of -1 and ±j that the hardware's butterflies have left on the
    // samples, and that a later stage takes back.
    let negatable_peak = if stage.input.rotations.are_none() { 0 } else { input.negatable_peak };
    let dropped = stage.dropped_bits();
    // Bounds a product with constants of magnitude up to `table`. The sample first loses
    // `odd_rounded` low bits, and the product then loses `dropped`.
    let product = |table: UpperBound, odd_rounded: u32| {
        let exact = (magnitude.clone() + round_to_odd_error(odd_rounded)) * table;
        Bounds::rounded(exact.scaled(-((dropped + odd_rounded) as i32)))
    };
    match &stage.kind {
        // Each output component is a component of one sample, plus or minus a component of the
        // other sample.
        Kind::Butterfly(_) => Bounds {
            lowest: lowest + lowest.min(-highest),
            highest: highest + highest.max(-lowest),
            negatable_peak: (highest - lowest).max(2 * negatable_peak),
            magnitude: magnitude.scaled(1),
        },
        // A twiddle multiplier. `twiddles_of(0, 1)` lists all its twiddles.
        Kind::Rotator(kind) => product(largest(kind.twiddles_of(0, 1)), kind.odd_rounded_bits),
        // A convolution's product with a chirp or with the kernel's spectrum.
        Kind::Multiply(kind) => {
            product(largest(kind.constants.quantized(kind.fraction)), kind.odd_rounded_bits)
        }
        // Radix 3 or 5.
        Kind::OddButterfly(kind) => {
            let roots = (0..kind.radix).map(|exponent| kind.root(exponent));
            product(largest(roots) * UpperBound::of(kind.radix), 0)
        }
        Kind::Windowing(kind) => {
            let (coefficients, n) = (kind.coefficients(&stage.input), stage.input.frame.length);
            // The lowest or the highest result of the branch at `position`.
            let extreme = |position: usize, pick: fn(i128, i128) -> i128| {
                let taps = coefficients[position..].iter().step_by(n).map(|&by| i128::from(by));
                let sum: i128 = taps.map(|by| pick(lowest * by, highest * by)).sum();
                round(sum, dropped, Rounding::Convergent)
            };
            let (lowest, highest) = (0..n).fold((0, 0), |(low, high), at| {
                (extreme(at, i128::min).min(low), extreme(at, i128::max).max(high))
            });
            Bounds::of_parts(lowest.into(), highest.into(), &stage.output)
        }
        // Two real samples become one complex sample, or the reverse.
        Kind::Pack(_) | Kind::Unpack(_) => Bounds::of_parts(lowest, highest, &stage.output),
        // The real-FFT split combines the sum S and the difference D of two samples a and b. As
        // |S|² + |D|² = 2·(|a|² + |b|²), the two cannot both be at their largest. The twiddles have
        // `fraction` fraction bits.
        Kind::RealSplit(kind) => {
            let twiddles = (0..kind.n / 2).map(|position| squared(kind.twiddle_at(position)));
            let both = sqrt((1 << (2 * kind.fraction)) + twiddles.max().unwrap_or(0));
            let exact = (magnitude.scaled(1) * both).scaled(-(stage.dropped_bits() as i32));
            let of_sum = UpperBound::of(u8::from(kind.rounds_sum)).scaled(-1);
            let rounded = Bounds::rounded(exact + of_sum);
            // The split's bin 0 carries bin N/2 too, so only its parts have that bound.
            if kind.inverse {
                rounded
            } else {
                Bounds::of_parts(rounded.lowest, rounded.highest, &stage.output)
            }
        }
        // A short frame that joins here is shifted left by `gain_bits`.
        Kind::Entry(kind) => Bounds {
            lowest: lowest.min(bypass.lowest << kind.gain_bits),
            highest: highest.max(bypass.highest << kind.gain_bits),
            negatable_peak,
            magnitude: magnitude.max(bypass.magnitude.scaled(kind.gain_bits as i32)),
        },
        // A variable right shift, rounded to odd. The smallest shift gives the largest values.
        Kind::Scale(_) => {
            let scaled = |part: i128| match stage.output.word.lsb - stage.input.word.lsb {
                dropped @ 1.. => part >> dropped | i128::from(part % (1 << dropped) != 0),
                added => part << -added,
            };
            Bounds::of_parts(scaled(lowest), scaled(highest), &stage.output)
        }
        Kind::InPlace(_) => unreachable!("a pipeline has no such stage"),
        // The output stage saturates.
        Kind::Requantize(kind) if kind.is_output() => Bounds::whole(&stage.output),
        // Zeros are appended.
        Kind::Requantize(_) if let added @ 1.. = stage.input.word.lsb - stage.output.word.lsb => {
            Bounds::of_parts(lowest << added, highest << added, &stage.output)
        }
        Kind::Requantize(kind) => rounded_inside(stage, kind, Bounds { negatable_peak, ..input }),
        // These stages move, pad or drop samples, or give powers, which `check` bounds itself.
        Kind::Extend(_)
        | Kind::Discard(_)
        | Kind::ExponentDetector(_)
        | Kind::Reorder(_)
        | Kind::Merge(_)
        | Kind::CircularShift(_)
        | Kind::Power(_)
        | Kind::Accumulate(_)
        | Kind::Decibels(_) => input,
    }
}

/// Returns the bounds after a rounding stage inside the pipeline, which must never saturate.
fn rounded_inside(stage: &Stage, kind: &Requantize, input: Bounds) -> Bounds {
    let Bounds { lowest, highest, negatable_peak, magnitude } = input;
    let (dropped, ends) =
        (stage.dropped_bits(), [lowest.min(-negatable_peak), highest.max(negatable_peak)]);
    let [lowest, highest] =
        ends.map(|end| round(end + i128::from(kind.offset()), dropped, kind.rounding).into());
    // How far the offset and the rounding can move a sample.
    let moved = UpperBound::of(kind.offset() + u64::from(dropped > 0)) * sqrt(2_u8);
    Bounds::of_parts(lowest, highest, &stage.output)
        .within(magnitude.scaled(-(dropped as i32)) + moved)
}
