//! The noise model. Powers are per component, in output LSBs squared.
//!
//! docs/fixed-point.md derives the formulas.

mod errors;
mod grid;
mod paths;
mod rounding;
mod short;
mod twiddles;
mod window;

pub use errors::Errors;
pub use rounding::{mixed_power, rounding_power};
pub use short::{Short, has_nearly_whole_window};
pub use twiddles::Bent;

use std::ops::Range;

use libm::ldexp;

use crate::{Chain, Convolution, Format, Kind, Rounding, Spec, Stage, Transform, Weights};
use grid::Grid;
use twiddles::Known;

/// What each source adds to a bin when the input is uniform noise at half of full scale.
#[derive(Clone, Debug, Default)]
pub struct Noise {
    /// Rounding inside the pipeline.
    pub inner: f64,
    /// The twiddles' noise is this share of the signal's power.
    pub twiddle_share: f64,
    /// The last rounding.
    pub output: f64,
    /// What it meets.
    pub grid: Grid,
    /// The bits that the last rounding drops.
    pub guard_bits: u32,
    /// What is added ahead of a truncation.
    pub lift: f64,
    /// No input can put an output component further than this from the exact, saturated value:
    /// every error at its largest, and all in the same direction.
    pub worst: f64,
}

impl Noise {
    /// Half the last bit of the word before the last rounding.
    pub fn half_step(&self) -> f64 {
        ldexp(0.5, -(self.guard_bits.min(64) as i32))
    }
}

/// LSBs are those of the output at the spec's own shift, which is the smallest where it varies.
pub struct Model<'a> {
    spec: &'a Spec,
    /// The [`Format::gain`] of the output.
    pub gain: f64,
    /// Accuracy counts for results up to this size.
    fitting_peak: f64,
    window: Option<&'a Weights>,
    convolution: Option<&'a Convolution>,
    path_times: Option<Vec<Range<usize>>>,
    path_shares: Vec<f64>,
    known: Known,
}

impl<'a> Model<'a> {
    /// Where the shift varies, results that saturate do not count: they should get a larger one.
    pub fn new(
        spec: &'a Spec,
        transforms: &[Transform],
        convolution: Option<&'a Convolution>,
    ) -> Model<'a> {
        let model = Model::of_all_results(spec, transforms, convolution);
        match spec.out_width {
            Some(width) if spec.has_variable_shift() => {
                Model { fitting_peak: ldexp(1.0, width as i32 - 1), ..model }
            }
            _ => model,
        }
    }

    pub fn of_all_results(
        spec: &'a Spec,
        transforms: &[Transform],
        convolution: Option<&'a Convolution>,
    ) -> Model<'a> {
        let points = transforms.iter().map(|transform| transform.n as f64).product();
        let gain = convolution.map_or(points, |convolution| convolution.noise_gain);
        let path_times =
            window::path_times(spec.weights().filter(|_| convolution.is_none()), &transforms[0]);
        Model {
            spec,
            convolution,
            gain,
            fitting_peak: f64::INFINITY,
            window: spec.weights(),
            path_shares: window::path_shares(spec.weights(), path_times.as_deref()),
            path_times,
            known: Known::default(),
        }
    }

    /// The variance of a bin.
    pub fn signal(&self) -> f64 {
        self.of_white_input(self.input_variance())
    }

    /// The variance that the input's own quantization adds to a bin.
    pub fn input_noise(&self) -> f64 {
        self.of_white_input(1.0 / 12.0)
    }

    fn of_white_input(&self, variance: f64) -> f64 {
        self.at_output(variance * self.window.map_or(1.0, |it| it.mean_square), 0, self.gain)
    }

    /// The variance that the twiddles have to be fine enough for.
    pub fn strongest_signal(&self) -> f64 {
        // A short frame comes out stronger, as long as its shift is smaller.
        let gain = |n: usize| ldexp(n as f64 / self.spec.n as f64, 2 * self.spec.spared_shift(n));
        let signal = self.signal() * self.spec.sizes().into_iter().map(gain).fold(1.0, f64::max);
        // A signal that would saturate gets a larger shift, where there is one, but the usual shift
        // has to be right whatever it saturates.
        let usual_extra = self.spec.usual_setting(self.spec.n).shift - self.spec.shift;
        let at_usual_shift =
            if self.spec.block_float { 0.0 } else { ldexp(self.signal(), -2 * usual_extra as i32) };
        // The largest of a few values stands out less, so a short frame's exponent leaves it stronger.
        let few = if self.spec.block_float {
            4.0 * libm::log(2.0 * self.spec.n as f64)
        } else {
            f64::INFINITY
        };
        signal.min((self.fitting_peak * self.fitting_peak / few.min(12.0)).max(at_usual_shift))
    }

    /// The noise of an exact transform that is rounded once.
    pub fn limit(&self) -> f64 {
        self.last_rounding(self.spec.shift, u32::MAX)
    }

    /// The noise that may come on top of the limit, to raise the error by no more than `factor`.
    pub fn budget(&self, factor: f64) -> f64 {
        let mut budget = self.limit() * (factor - 1.0);
        if self.spec.n <= 16 {
            // A few narrow samples give so few different results that each one which crosses a tie counts.
            budget = budget.min(ldexp(budget, self.spec.width as i32 - 1).powi(2));
        }
        let Some(convolution) = self.convolution else { return budget };
        // What rounds to zero errs by no more than its own size, and noise may lift it to 1.
        budget *= (self.signal() / self.limit()).clamp(1.0 / 8.0, 1.0);
        convolution.short.map_or(budget, |short| short.allowed(budget, self.spec.rounding, factor))
    }

    /// The noise of dropping the last bits at this shift, in the LSBs of that.
    pub fn last_rounding(&self, shift: u32, dropped: u32) -> f64 {
        let rounding = self.spec.rounding;
        // The bins at multiples of N/4 are sums of integers and have only `shift` bits to drop,
        // and those of a window.
        let exact_bits = self.spec.exact_bits().map_or(dropped, |bits| shift + bits);
        let integer_share = if self.spec.convolves() { 0.0 } else { self.spec.integer_share() };
        integer_share * rounding_power(rounding, exact_bits.min(dropped))
            + (1.0 - integer_share) * rounding_power(rounding, dropped)
    }

    /// White noise of `power` LSBs² in a word of weight `2^lsb`, of which each bin sums `points`.
    pub fn at_output(&self, power: f64, lsb: i32, points: f64) -> f64 {
        ldexp(power * points, 2 * (lsb - self.spec.shift as i32))
    }

    /// The errors of the untangling, of a convolution's tables and of a window under decimation in time are counted apart from
    /// the other twiddles'. Short tables have so few entries that they hang together, by up to 1 dB.
    pub fn has_unsure_twiddles(&self) -> bool {
        (self.spec.real
            || self.spec.convolves()
            || (self.window.is_some() && self.path_times.is_none()))
            && self.spec.n < 256
    }

    /// By how much the search overrates the roundings' noise, and the twiddles'. In a short frame so many
    /// products are trivial that errors hang together.
    pub fn margins(&self) -> [f64; 2] {
        let spec = self.spec;
        let of_twiddles = if self.has_unsure_twiddles() { 1.25 } else { 1.0 };
        match spec.n {
            _ if self.convolution.is_some_and(Convolution::is_tiny) => {
                [4.0, if spec.filter.is_some() { 2.0 } else { of_twiddles }]
            }
            ..=16 if spec.real || spec.window.is_some() => [3.0, of_twiddles],
            ..=16 => [1.5, of_twiddles],
            // A filter's roundings measure up to a fifth more than their sum, and `--max-loss` has a tenth to spare.
            _ if spec.filter.is_some() => [1.1, of_twiddles],
            _ => [1.0, of_twiddles],
        }
    }

    pub fn of_chain(&self, chain: &Chain) -> Noise {
        let mut errors = Errors::new(self);
        chain.stages.iter().for_each(|stage| stage.add_errors(&mut errors));
        errors.total()
    }

    /// What [`Model::of_chain`] counts too much where a window leaves a sample of the test noise below its own
    /// last bit. The search gets no credit for it, as a stronger signal has that error.
    pub fn below_window(&self, chain: &Chain) -> f64 {
        let of_stage = |stage: &Stage| {
            let Kind::Windowing(kind) = &stage.kind else { return None };
            let (dropped, coefficients) = (stage.dropped_bits(), kind.coefficients(&stage.input));
            let level = ldexp(self.input_variance(), -2 * dropped as i32);
            let unmade = |&coefficient: &i64| {
                let bits = dropped.saturating_sub(coefficient.trailing_zeros());
                let signal = level * coefficient as f64 * coefficient as f64;
                (rounding_power(Rounding::Convergent, bits) - signal).max(0.0)
            };
            let power = coefficients.iter().map(unmade).sum::<f64>() / coefficients.len() as f64;
            Some(self.at_output(power, stage.output.word.lsb, self.reach(&stage.output)))
        };
        chain.stages.iter().find_map(of_stage).unwrap_or(0.0)
    }

    fn input_variance(&self) -> f64 {
        let levels = ldexp(1.0, self.spec.width as i32 - 1);
        (levels * levels - 1.0) / 12.0
    }

    /// The gain from `stream` to the output.
    fn reach(&self, stream: &Format) -> f64 {
        self.gain / stream.gain
    }

    /// The largest result that a full-scale tone gives.
    fn full_scale(&self) -> f64 {
        let filter = self.convolution.filter(|it| it.taps.is_some());
        self.of_full_scale(filter.map_or(self.gain, |it| it.spectrum.largest * it.length as f64))
    }

    /// Bounds the sum of the magnitudes of all that goes into one result, from any one stage.
    fn sum_of_magnitudes(&self) -> f64 {
        self.of_full_scale(
            self.convolution.map_or(self.gain, |it| (self.gain * it.length as f64).sqrt()),
        )
    }

    fn of_full_scale(&self, gain: f64) -> f64 {
        ldexp(gain, self.spec.width as i32 - 1 - self.spec.shift as i32)
    }
}
