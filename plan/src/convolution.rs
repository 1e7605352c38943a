//! A circular convolution through two transforms, and its tables of constants.
//!
//! A filter uses overlap-save: it extends each frame with the samples before it, and keeps the
//! results that have not wrapped around. Bluestein's algorithm uses 2kt = k² + t² - (k - t)² to
//! write a DFT as a product with a chirp, a convolution of the zero-padded frame, and another
//! product with the chirp.
//!
//! The kernel is the sequence that a frame is convolved with: the taps, or the conjugate chirp.

use std::sync::Arc;

use num_complex::{Complex, Complex64};

use crate::options::choices::Algorithm;
use crate::options::table::Spec;
use crate::options::taps::Taps;
use crate::twiddle::unit_root;
use crate::weights::quantized;

#[derive(Debug)]
pub struct Convolution {
    /// The length of both transforms.
    pub length: usize,
    /// The FIR filter's taps. `None` in Bluestein's algorithm, which has a chirp instead.
    pub taps: Option<Taps>,
    pub chirp: Option<Arc<Constants>>,
    /// The spectrum of the kernel, divided by the length, in bit-reversed order.
    pub spectrum: Arc<Constants>,
    /// The largest factor by which the convolution can multiply a magnitude.
    pub largest_gain: f64,
    /// The factor by which the convolution multiplies the power of white noise.
    pub noise_gain: f64,
}

/// One complex factor for each position of a frame.
#[derive(Debug, PartialEq)]
pub struct Constants {
    pub values: Vec<Complex64>,
    /// The hardware stores the values divided by 2 to this power.
    pub exponent: i32,
    /// The largest magnitude among the values.
    pub largest: f64,
    /// The mean of the values' squared magnitudes.
    pub mean_square: f64,
}

impl Convolution {
    /// `None` if the core is a plain transform.
    pub fn of(spec: &Spec) -> Option<Convolution> {
        let (n, length) = (spec.n, spec.inner_length());
        let spectrum_of = |kernel: &[Complex64]| {
            let bins = bit_reversed_spectrum(kernel, length).into_iter();
            Arc::new(Constants::new(bins.map(|bin| bin / length as f64).collect()))
        };
        if let Some(taps) = &spec.filter {
            return Some(Convolution {
                length,
                taps: Some(taps.clone()),
                chirp: None,
                spectrum: spectrum_of(&taps.values),
                largest_gain: taps.largest_gain,
                noise_gain: taps.values.iter().map(Complex64::norm_sqr).sum(),
            });
        }
        (spec.algorithm == Algorithm::Bluestein).then(|| {
            let rising = (0..n as u64).map(|t| unit_root((t * t % (2 * n as u64)) as usize, 2 * n));
            let chirp =
                Vec::from_iter(rising.map(|root| if spec.inverse { root } else { root.conj() }));
            // The kernel is symmetric, so its spectrum is the same in both directions.
            let kernel = (0..length)
                .map(|t| chirp.get(t.min(length - t)).map_or(Complex64::ZERO, Complex64::conj));
            Convolution {
                length,
                taps: None,
                spectrum: spectrum_of(&Vec::from_iter(kernel)),
                chirp: Some(Arc::new(Constants::new(chirp))),
                largest_gain: n as f64,
                noise_gain: n as f64,
            }
        })
    }

    /// The table that the product `factor` multiplies by.
    pub fn constants(&self, factor: Factor) -> &Arc<Constants> {
        self.chirp.as_ref().filter(|_| factor != Factor::Spectrum).unwrap_or(&self.spectrum)
    }

    /// The power gain of the transforms and the product between them.
    pub fn kernel_power(&self) -> f64 {
        self.spectrum.mean_square * self.length as f64 * self.length as f64
    }
}

/// A convolution's products with a table of constants, in pipeline order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Factor {
    FirstChirp,
    Spectrum,
    LastChirp,
}

impl Constants {
    fn new(values: Vec<Complex64>) -> Constants {
        /// The hardware adds a constant's real and imaginary part. That sum must stay below 2 after
        /// rounding.
        const LARGEST_SUM: f64 = 1.5;
        let most = |size: fn(&Complex64) -> f64| values.iter().map(size).fold(0.0, f64::max);
        Constants {
            exponent: libm::log2(most(|value| value.l1_norm()) / LARGEST_SUM).ceil() as i32,
            largest: most(Complex64::norm_sqr).sqrt(),
            mean_square: values.iter().map(Complex64::norm_sqr).sum::<f64>() / values.len() as f64,
            values,
        }
    }

    /// With `fraction` fraction bits, the last bit of a stored constant weighs 2 to the returned
    /// power.
    pub fn lsb(&self, fraction: u32) -> i32 {
        self.exponent - fraction as i32
    }

    /// The values as the hardware stores them: integers in units of `2^self.lsb(fraction)`.
    pub fn quantized(&self, fraction: u32) -> impl Iterator<Item = Complex<i64>> {
        let part = move |part: f64| quantized(libm::ldexp(part, -self.exponent), fraction);
        self.values.iter().map(move |value| Complex::new(part(value.re), part(value.im)))
    }
}

/// The DFT of `samples`, padded with zeros to `length`, a power of two. The bins are in
/// bit-reversed order. They are the same to the last bit on every platform, which those of a tuned
/// FFT library are not.
pub fn bit_reversed_spectrum(samples: &[Complex64], length: usize) -> Vec<Complex64> {
    let roots = Vec::from_iter((0..length / 2).map(|k| unit_root(k, length).conj()));
    let mut bins = samples.to_vec();
    bins.resize(length, Complex64::ZERO);
    for span in (0..length.ilog2()).rev().map(|bits| 1 << bits) {
        for (early, late) in bins.chunks_mut(2 * span).map(|block| block.split_at_mut(span)) {
            let twiddles = roots.iter().step_by(length / (2 * span));
            for ((a, b), root) in early.iter_mut().zip(late).zip(twiddles) {
                (*a, *b) = (*a + *b, (*a - *b) * root);
            }
        }
    }
    bins
}
