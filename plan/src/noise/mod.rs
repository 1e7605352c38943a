//! The noise model. Powers are per component, in output LSBs squared.
//!
//! docs/fixed-point.md derives the formulas.

mod errors;
mod grid;
mod rounding;
mod short;
mod window;

pub use errors::Errors;
pub use rounding::{mixed_power, rounding_power};
pub use short::{Short, has_nearly_whole_window};

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::ops::Range;
use std::rc::Rc;

use libm::ldexp;
use num_complex::Complex64;

use crate::transform::Multiplying;
use crate::{
    Chain, Convolution, Decimation, Factor, Format, Kind, Rounding, Spec, Stage, Transform,
    Weights, twiddle,
};
use grid::Grid;
use window::Coefficients;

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

/// What rounded constants do to a signal.
#[derive(Clone, Copy, Default)]
pub struct Bent {
    /// The error's power, as a share of the signal's.
    pub share: f64,
    /// The part of the error that is the signal itself, times this.
    pub gain: f64,
}

impl Bent {
    fn then(self, next: Bent) -> Bent {
        let share = self.share + next.share + 2.0 * self.gain * next.gain;
        Bent { share: share.max(0.0), gain: self.gain + next.gain }
    }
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
    twiddle_errors: RefCell<HashMap<(Multiplying, u32), Vec<Complex64>>>,
    /// Most of the search's trials leave the twiddles as they were.
    known_shares: RefCell<HashMap<Vec<(Multiplying, u32)>, Bent>>,
    covariances: RefCell<HashMap<[(Multiplying, u32); 2], f64>>,
    window: Option<&'a Weights>,
    convolution: Option<&'a Convolution>,
    constant_errors: RefCell<HashMap<(Factor, u32), Bent>>,
    path_times: Option<Vec<Range<usize>>>,
    path_shares: Vec<f64>,
    coefficients: RefCell<HashMap<u32, Coefficients>>,
    untangling_errors: RefCell<HashMap<u32, f64>>,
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
            constant_errors: RefCell::default(),
            gain,
            fitting_peak: f64::INFINITY,
            twiddle_errors: RefCell::default(),
            known_shares: RefCell::default(),
            covariances: RefCell::default(),
            window: spec.weights(),
            path_shares: window::path_shares(spec.weights(), path_times.as_deref()),
            path_times,
            coefficients: RefCell::default(),
            untangling_errors: RefCell::default(),
        }
    }

    /// The variance of a bin.
    pub fn signal(&self) -> f64 {
        self.at_output(
            self.input_variance() * self.window.map_or(1.0, |it| it.mean_square),
            0,
            self.gain,
        )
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

    /// The errors of the untangling, and of a window under decimation in time, are counted apart from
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
            _ => [1.0, of_twiddles],
        }
    }

    pub fn twiddle_noise(&self, step: Multiplying, fraction: u32) -> f64 {
        self.strongest_signal() * self.twiddle_share(&[(step, fraction)])
    }

    /// Roughly the largest error in one bin that a step's twiddles give a full-scale tone.
    pub fn tone_error(&self, step: Multiplying, decimation: Decimation, fraction: u32) -> f64 {
        // A tone clipped to the rails has the strongest fundamental that fits the input.
        let amplitude = (self.full_scale() * 4.0 / PI).min(self.fitting_peak);
        if step == Multiplying::Window {
            let Coefficients { mean_error, mean_square_error, .. } = self.coefficients(fraction);
            let spread = mean_square_error.sqrt() * cancelling(self.spec.n / 2, fraction);
            return amplitude * spread.max(mean_error.abs());
        }
        // Decimation in frequency spreads a tone over a part of the table, whose errors partly
        // cancel. Decimation in time has gathered it into a few samples.
        let entries = match step {
            Multiplying::Rotator(angles) if decimation == Decimation::InFrequency => angles.span(),
            Multiplying::Constants(Factor::FirstChirp | Factor::Spectrum)
                if self.spec.filter.is_none() =>
            {
                self.spec.n
            }
            _ => 1,
        };
        let amplitude = match (step, self.convolution) {
            // The errors of a spectrum are no larger at its peak than elsewhere.
            (Multiplying::Constants(Factor::Spectrum), Some(Convolution { spectrum, .. })) => {
                amplitude * spectrum.mean_square.sqrt() / spectrum.largest
            }
            _ => amplitude,
        };
        amplitude * self.twiddle_share(&[(step, fraction)]).sqrt() * cancelling(entries, fraction)
    }

    fn coefficients(&self, fraction: u32) -> Coefficients {
        let weights = self.window.expect("only a window has coefficients");
        self.coefficients
            .borrow_mut()
            .entry(fraction)
            .or_insert_with(|| {
                Coefficients::new(weights, fraction, self.path_times.as_deref().unwrap_or_default())
            })
            .clone()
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
            let Kind::Weigh(kind) = &stage.kind else { return None };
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

    /// The noise of these steps' twiddles, each with its fraction bits, as a share of the signal.
    fn twiddle_share(&self, steps: &[(Multiplying, u32)]) -> f64 {
        let is_table = |(step, _): &(Multiplying, u32)| matches!(step, Multiplying::Constants(_));
        let of_table = |&(step, fraction): &(Multiplying, u32)| match step {
            Multiplying::Constants(factor) => self.table_errors(factor, fraction),
            _ => Bent::default(),
        };
        let of_transform = |steps: &[(Multiplying, u32)]| {
            let mut known = self.known_shares.borrow_mut();
            *known.entry(steps.to_vec()).or_insert_with(|| self.along_paths(steps))
        };
        let transforms = steps.split(is_table).filter(|steps| !steps.is_empty());
        let parts = steps.iter().map(of_table).chain(transforms.map(of_transform));
        parts.fold(Bent::default(), Bent::then).share + self.met_twice(steps)
    }

    /// A filter leaves the signal near its place, so that in the second transform it meets the conjugates of the
    /// same twiddles. Errors of their length then add up, and in a short table those may outweigh the others.
    fn met_twice(&self, steps: &[(Multiplying, u32)]) -> f64 {
        let product = Multiplying::Constants(Factor::Spectrum);
        let middle = steps.iter().position(|&(step, _)| step == product);
        let Some(middle) = middle.filter(|_| self.spec.filter.is_some()) else { return 0.0 };
        let (errors, mut known) = (self.twiddle_errors.borrow(), self.covariances.borrow_mut());
        let of_pair = |&first: &(Multiplying, u32)| {
            let &second = steps[middle + 1..].iter().find(|(step, _)| *step == first.0)?;
            // That of their means is counted as a gain.
            let covariance = || twiddle::covariance(&errors[&first], &errors[&second]);
            Some(2.0 * known.entry([first, second]).or_insert_with(covariance).max(0.0))
        };
        steps[..middle].iter().filter_map(of_pair).sum()
    }

    fn table_errors(&self, factor: Factor, fraction: u32) -> Bent {
        let constants = self.convolution.expect("only a convolution has tables").constants(factor);
        let errors = || constants.errors(fraction);
        *self.constant_errors.borrow_mut().entry((factor, fraction)).or_insert_with(errors)
    }

    fn along_paths(&self, steps: &[(Multiplying, u32)]) -> Bent {
        let (mut known, mut totals) =
            (self.twiddle_errors.borrow_mut(), vec![Complex64::ZERO; twiddle::PATHS]);
        let (mut apart, mut gain_errors) = (0.0, Rc::default());
        for &(step, fraction) in steps {
            if let (Multiplying::Window, Some(weights)) = (step, self.window) {
                let coefficients = self.coefficients(fraction);
                apart += coefficients.mean_square_error / weights.mean_square;
                gain_errors = coefficients.path_gain_errors;
                continue;
            }
            if step == Multiplying::Untangle {
                // Half the signal's power passes its twiddle.
                let error = || twiddle::mean_square_error(self.spec.n, fraction);
                apart += *self.untangling_errors.borrow_mut().entry(fraction).or_insert_with(error)
                    / 2.0;
                continue;
            }
            let errors = known
                .entry((step, fraction))
                .or_insert_with(|| twiddle::path_errors(step, fraction));
            totals.iter_mut().zip(errors).for_each(|(total, error)| *total += *error);
        }
        let alone =
            totals.iter().zip(&self.path_shares).map(|(total, share)| total.norm_sqr() * share);
        // A window's error and that of the twiddles' length add up along a path.
        let together =
            totals.iter().zip(&*gain_errors).map(|(total, error)| 2.0 * total.re * error);
        Bent {
            share: (apart + alone.chain(together).sum::<f64>()).max(0.0),
            gain: totals.iter().map(|total| total.re).sum::<f64>() / twiddle::PATHS as f64,
        }
    }
}

/// Roughly what is left of the errors of so many table entries in their mean.
fn cancelling(entries: usize, fraction: u32) -> f64 {
    let distinct = (entries as f64).min(ldexp(1.0, fraction as i32));
    (3.0 / distinct.sqrt()).min(1.0)
}
