//! What rounded twiddles, window coefficients and other constants do to a signal.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::rc::Rc;

use libm::ldexp;
use num_complex::Complex64;

use super::window::Coefficients;
use super::{Model, paths};
use crate::transform::Multiplying;
use crate::{Convolution, Decimation, Factor};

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

/// Most of the search's trials leave the twiddles as they were.
#[derive(Default)]
pub struct Known {
    twiddle_errors: RefCell<HashMap<(Multiplying, u32), Vec<Complex64>>>,
    shares: RefCell<HashMap<Vec<(Multiplying, u32)>, Bent>>,
    covariances: RefCell<HashMap<[(Multiplying, u32); 2], f64>>,
    constant_errors: RefCell<HashMap<(Factor, u32), Bent>>,
    coefficients: RefCell<HashMap<u32, Coefficients>>,
    untangling_errors: RefCell<HashMap<u32, f64>>,
}

impl Model<'_> {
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

    pub(super) fn coefficients(&self, fraction: u32) -> Coefficients {
        let weights = self.window.expect("only a window has coefficients");
        self.known
            .coefficients
            .borrow_mut()
            .entry(fraction)
            .or_insert_with(|| {
                Coefficients::new(weights, fraction, self.path_times.as_deref().unwrap_or_default())
            })
            .clone()
    }

    /// The noise of these steps' twiddles, each with its fraction bits, as a share of the signal.
    pub(super) fn twiddle_share(&self, steps: &[(Multiplying, u32)]) -> f64 {
        let is_table = |(step, _): &(Multiplying, u32)| matches!(step, Multiplying::Constants(_));
        let of_table = |&(step, fraction): &(Multiplying, u32)| match step {
            Multiplying::Constants(factor) => self.table_errors(factor, fraction),
            _ => Bent::default(),
        };
        let of_transform = |steps: &[(Multiplying, u32)]| {
            let mut known = self.known.shares.borrow_mut();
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
        let (errors, mut known) =
            (self.known.twiddle_errors.borrow(), self.known.covariances.borrow_mut());
        let of_pair = |&first: &(Multiplying, u32)| {
            let &second = steps[middle + 1..].iter().find(|(step, _)| *step == first.0)?;
            // That of their means is counted as a gain.
            let covariance = || paths::covariance(&errors[&first], &errors[&second]);
            Some(2.0 * known.entry([first, second]).or_insert_with(covariance).max(0.0))
        };
        steps[..middle].iter().filter_map(of_pair).sum()
    }

    pub(super) fn table_errors(&self, factor: Factor, fraction: u32) -> Bent {
        let constants = self.convolution.expect("only a convolution has tables").constants(factor);
        let errors = || constants.errors(fraction);
        *self.known.constant_errors.borrow_mut().entry((factor, fraction)).or_insert_with(errors)
    }

    fn along_paths(&self, steps: &[(Multiplying, u32)]) -> Bent {
        let (mut known, mut totals) =
            (self.known.twiddle_errors.borrow_mut(), vec![Complex64::ZERO; paths::PATHS]);
        let (mut apart, mut gain_errors) = (0.0, Rc::default());
        for &(step, fraction) in steps {
            if let (Multiplying::Window, Some(weights)) = (step, self.window) {
                let coefficients = self.coefficients(fraction);
                apart += coefficients.mean_square_error / weights.mean_square;
                gain_errors = coefficients.path_gain_errors;
                continue;
            }
            if step == Multiplying::RealSplit {
                // Half the signal's power passes its twiddle.
                let error = || paths::mean_square_error(self.spec.n, fraction);
                apart += *self
                    .known
                    .untangling_errors
                    .borrow_mut()
                    .entry(fraction)
                    .or_insert_with(error)
                    / 2.0;
                continue;
            }
            let errors =
                known.entry((step, fraction)).or_insert_with(|| paths::path_errors(step, fraction));
            totals.iter_mut().zip(errors).for_each(|(total, error)| *total += *error);
        }
        let alone =
            totals.iter().zip(&self.path_shares).map(|(total, share)| total.norm_sqr() * share);
        // A window's error and that of the twiddles' length add up along a path.
        let together =
            totals.iter().zip(&*gain_errors).map(|(total, error)| 2.0 * total.re * error);
        Bent {
            share: (apart + alone.chain(together).sum::<f64>()).max(0.0),
            gain: totals.iter().map(|total| total.re).sum::<f64>() / paths::PATHS as f64,
        }
    }
}

/// Roughly what is left of the errors of so many table entries in their mean.
fn cancelling(entries: usize, fraction: u32) -> f64 {
    let distinct = (entries as f64).min(ldexp(1.0, fraction as i32));
    (3.0 / distinct.sqrt()).min(1.0)
}
