//! Predicts what `sim` measures on uniform noise at half of full scale.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use libm::ldexp;

use crate::noise::{Model, Noise, Short, has_nearly_whole_window};
use crate::search::{Found, SmallShifts};
use crate::{Chain, Convolution, Rounding, Spec};

/// Below this variance, in LSBs², a bin's rounding error depends on its value.
const WEAK_SIGNAL: f64 = 4.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Accuracy {
    /// What the figures are for. `None` with block floating point, where each frame finds its own.
    pub shift: Option<u32>,
    pub small_shifts: Option<SmallShifts>,
    /// Against the exact transform, clipped to the output's range. Infinite for an exact core.
    pub sqnr_db: f64,
    /// The same for an exact transform that is rounded once.
    pub limit_db: f64,
    /// The twiddle width keeps the core from meeting `--max-loss`.
    pub twiddle_limited: bool,
    /// Where the twiddle width is too small for full-scale tones, roughly their error.
    pub tone_error_lsb: Option<f64>,
    /// No input can put an output component further than this from the exact, clipped value.
    pub error_bound_lsb: f64,
    /// At the smallest shift: how far the input's own quantization noise, of 1/12 LSB², comes out above all
    /// that the core rounds away. Infinite where the core rounds nothing.
    pub input_noise_margin_db: f64,
    /// The RMS value of an output component, in LSBs.
    pub level_lsb: f64,
    /// The share of output components that saturate.
    pub saturating_share: f64,
    /// The model takes errors for white noise and bins for Gaussian. That fails where the signal is
    /// hardly above the errors or is often clipped, for the exponent of a very short frame,
    /// where a few coarse coefficients make most of the error, in a short convolution, and where results
    /// are nearly whole.
    pub is_rough: bool,
    /// A few of its errors hang together, so that it may be off by [`Accuracy::LOOSE_DB`].
    pub is_loose: bool,
}

impl Accuracy {
    pub const LOOSE_DB: f64 = 3.0;

    /// Whether the twiddles keep the core from meeting `--max-loss` at any of its shifts.
    pub fn is_ever_twiddle_limited(&self) -> bool {
        self.twiddle_limited || self.small_shifts.is_some_and(|small| small.loses_too_much)
    }

    pub(crate) fn new(spec: &Spec, found: &Found) -> Accuracy {
        let Found { ref chain, twiddle_limited, tone_error, small_shifts, .. } = *found;
        let model = Model::new(spec, &chain.transforms, chain.convolution.as_deref());
        let (rail, mut noise) = (chain.output().word.peak as f64, model.of_chain(chain));
        noise.inner = (noise.inner - model.below_window(chain)).max(0.0);
        // The powers of the signal, of the core's error and of the limit's, over the likely shifts.
        let (mut powers, mut usual) = ([0.0; 3], None);
        for (shift, likelihood) in likely_shifts(spec, model.signal(), rail) {
            let extra = shift - spec.shift;
            let coarser = ldexp(1.0, 2 * extra as i32);
            let short = chain.convolution.as_ref().and_then(|it| it.short?.shifted(extra));
            let short = short.filter(|short| short.is_exact);
            let bins = Bins { short, ..Bins::new(spec, shift, model.signal() / coarser, rail) };
            let exact = Noise {
                output: model.last_rounding(shift, u32::MAX),
                guard_bits: u32::MAX,
                ..Noise::default()
            };
            let noise = Noise {
                inner: noise.inner / coarser,
                output: noise.grid.rounding_power(spec.rounding, shift as i32),
                lift: ldexp(noise.lift, -(extra as i32)),
                guard_bits: noise.guard_bits + extra,
                ..noise.clone()
            };
            for (total, power) in
                powers.iter_mut().zip([bins.signal(), bins.error(&noise), bins.error(&exact)])
            {
                *total += likelihood * coarser * power;
            }
            if usual.as_ref().is_none_or(|(most, _)| likelihood > *most) {
                usual = Some((likelihood, bins));
            }
        }
        let (_, bins) = usual.expect("there is at least one shift");
        let sqnr_db = 10.0 * libm::log10(powers[0] / powers[1]);
        Accuracy {
            shift: (!spec.block_float).then_some(bins.shift),
            small_shifts,
            sqnr_db,
            is_rough: sqnr_db < 20.0 || bins.is_rough(&model, chain, &noise, powers[1] / powers[2]),
            is_loose: bins.is_loose(powers[1] / powers[2]),
            limit_db: 10.0 * libm::log10(powers[0] / powers[2]),
            twiddle_limited,
            tone_error_lsb: tone_error,
            error_bound_lsb: noise.worst,
            input_noise_margin_db: 10.0
                * libm::log10(model.input_noise() / (noise.inner + noise.output)),
            level_lsb: bins.variance.sqrt(),
            saturating_share: bins.saturating_share,
        }
    }
}

/// The shifts that a frame gets, each with its probability.
fn likely_shifts(spec: &Spec, variance: f64, rail: f64) -> Vec<(u32, f64)> {
    if !spec.block_float {
        return vec![(spec.usual_setting(spec.n).shift, 1.0)];
    }
    let mut fitted = 0.0;
    let likelihood = |shift: u32| {
        // A frame needs a margin for its rounding, and bin 0 has the input's mean of -1/2.
        let room = ldexp(rail * rail / (rail + 1.0), (shift - spec.shift) as i32);
        let within = |room: f64| libm::erf(room / variance.sqrt() * FRAC_1_SQRT_2);
        let mean = mean_at_dc(spec, spec.shift);
        let at_dc = (within(room - mean) + within(room + mean)) / 2.0;
        let fits = libm::pow(within(room), 2.0 * (spec.n - 1) as f64) * at_dc * at_dc;
        (shift, fits - std::mem::replace(&mut fitted, fits))
    };
    spec.shifts(spec.n).map(likelihood).collect()
}

/// What an input of 1/2 gives in bin 0.
fn mean_at_dc(spec: &Spec, shift: u32) -> f64 {
    if spec.filter.is_some() {
        return 0.0;
    }
    ldexp(0.5 * spec.n as f64, -(shift as i32)) * spec.weights().map_or(1.0, |it| it.coherent_gain)
}

/// The distribution of the exact output, taken as Gaussian.
struct Bins<'a> {
    spec: &'a Spec,
    shift: u32,
    variance: f64,
    /// The mean of bin 0. Two's-complement noise averages -1/2.
    dc: f64,
    saturating_share: f64,
    clipped_power: f64,
    short: Option<Short>,
}

impl<'a> Bins<'a> {
    fn new(spec: &'a Spec, shift: u32, variance: f64, rail: f64) -> Bins<'a> {
        let ratio = rail / variance.sqrt();
        // Without rotators a bin is a sum of so few samples that it may never reach the rail.
        let is_bounded = match &spec.filter {
            Some(taps) => {
                ldexp(taps.largest_gain_of_a_part(), spec.width as i32 - 2 - shift as i32) <= rail
            }
            None => spec.block_float || (spec.n <= 4 && ratio * ratio >= 3.0 * spec.n as f64),
        };
        let ratio = if is_bounded { 40.0 } else { ratio.min(40.0) };
        let saturating_share = libm::erfc(ratio * FRAC_1_SQRT_2);
        let density = libm::exp(-ratio * ratio / 2.0) / TAU.sqrt();
        let inside = (1.0 - saturating_share - 2.0 * ratio * density).max(0.0);
        let clipped_power = variance * inside + rail * rail * saturating_share;
        let dc = -mean_at_dc(spec, shift).clamp(-rail, rail);
        Bins { spec, shift, variance, dc, saturating_share, clipped_power, short: None }
    }

    /// `loss` is the core's error as a multiple of the limit's.
    fn is_rough(&self, model: &Model, chain: &Chain, noise: &Noise, loss: f64) -> bool {
        let of_convolution = |it: &Convolution| {
            let is_unsure =
                |short: Short| !short.is_exact || self.variance < WEAK_SIGNAL || loss > 10.0;
            it.is_tiny()
                || (it.length < 256 && loss > 1.4)
                || it.short.is_some_and(|short| short.matters() && is_unsure(short))
        };
        self.saturating_share > 0.01
            || has_nearly_whole_window(self.spec, self.shift)
            || (model.has_unsure_twiddles() && noise.twiddle_share * self.variance > model.limit())
            || (self.spec.block_float && self.spec.n < 16)
            || chain.convolution.as_deref().is_some_and(of_convolution)
    }

    fn is_loose(&self, loss: f64) -> bool {
        let spec = self.spec;
        let is_short = spec.n <= 16 && (spec.real || spec.window.is_some());
        ((is_short || spec.convolves()) && loss > 1.15)
            || (is_short && spec.shift < spec.log2_n())
            || (spec.n <= 4 && spec.exact_bits().is_none())
            || (spec.n < 256 && spec.block_float && spec.window.is_some())
    }

    fn signal(&self) -> f64 {
        // The first and the last bin of a real signal have all their power in one rounded part.
        let (n, real) = (self.spec.n as f64, f64::from(u8::from(self.spec.real)));
        self.clipped_power * (n + 2.0 * real) / n
            + self.dc * self.dc * (1.0 - self.saturating_share) / n
    }

    fn error(&self, noise: &Noise) -> f64 {
        let n = self.spec.n as f64;
        if self.variance < WEAK_SIGNAL && noise.guard_bits > 0 {
            (self.weak_error(0.0, noise) * (n - 1.0) + self.weak_error(self.dc, noise)) / n
        } else {
            let added = noise.inner + noise.twiddle_share * self.variance;
            let of_short = |short: Short| match self.spec.rounding {
                _ if noise.guard_bits == u32::MAX => short.limit(self.spec.rounding),
                Rounding::Truncate => short.error(added, noise.half_step() + noise.lift),
                Rounding::Convergent | Rounding::HalfUp => short.error(added, 0.5),
            };
            let (share, error) = self.short.map_or((0.0, 0.0), |it| (it.share, of_short(it)));
            let mean = 0.5 - noise.half_step();
            let others = added + noise.output + noise.lift * (noise.lift - 2.0 * mean);
            ((1.0 - share) * others + share * error) * (1.0 - self.saturating_share)
        }
    }

    /// Sums the error over the values that the word before the last rounding can take.
    fn weak_error(&self, mean: f64, noise: &Noise) -> f64 {
        let added = noise.inner + noise.twiddle_share * self.variance;
        let variance = self.variance + added;
        let resolving_bits = (4.0 - libm::log2(variance) / 2.0).max(8.0) as u32;
        let exact_bits = self
            .spec
            .exact_bits()
            .filter(|_| matches!(self.spec.n, 2 | 4) && !self.spec.convolves());
        let bits = noise.guard_bits.min(exact_bits.map_or(u32::MAX, |bits| self.shift + bits));
        let step = ldexp(1.0, -(bits.min(resolving_bits) as i32));
        let reach = (8.0 * variance.sqrt() / step).ceil() as i64;
        let centre = (mean / step).round() as i64;
        let (mut total, mut error) = (f64::MIN_POSITIVE, 0.0);
        for code in centre - reach..=centre + reach {
            let value = code as f64 * step;
            let weight = libm::exp(-(value - mean) * (value - mean) / (2.0 * variance));
            let rounded = match self.spec.rounding {
                Rounding::Convergent => value.round_ties_even(),
                Rounding::HalfUp => (value + 0.5).floor(),
                Rounding::Truncate => (value + noise.lift).floor(),
            };
            let expected_exact = mean + (value - mean) * self.variance / variance;
            total += weight;
            error += weight * (rounded - expected_exact) * (rounded - expected_exact);
        }
        error / total + self.variance * added / variance
    }
}
