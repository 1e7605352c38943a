//! The taps of `--filter`, which makes the core an overlap-save FIR filter.
//!
//! As an option, the taps are only the name of their file: a `Taps` that is made from a string has
//! no values until the caller has read the file.

use std::sync::Arc;

use num_complex::Complex64;

use super::coefficient_word::word_fault;
use super::declare::{Given, Held, Syntax};
use super::name::of_file;
use crate::error::OptionError;
use crate::weights;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Taps {
    /// The name of the file that the taps are from.
    pub text: String,
    pub values: Arc<[Complex64]>,
    /// The sum of the taps' magnitudes, which is the most by which the filter can multiply a
    /// magnitude.
    pub largest_gain: f64,
}

impl Taps {
    /// The most taps that a filter can have: half of the longest transform.
    pub const MOST: usize = 1 << 19;

    /// Taps with these values. `source` names where they are from.
    pub fn listed(source: &str, values: &[Complex64]) -> Taps {
        let largest_gain = values.iter().map(|tap| libm::hypot(tap.re, tap.im)).sum();
        Taps { text: source.to_owned(), values: values.into(), largest_gain }
    }

    /// The default transform length for these taps.
    pub fn usual_length(&self) -> usize {
        (4 * self.values.len()).next_power_of_two().clamp(4, 2 * Taps::MOST)
    }

    /// A copy of the taps, if transforms of `n` points can filter with them. With `bits`, each part
    /// of each tap must be a two's complement integer of that width.
    pub fn check(&self, n: usize, bits: Option<u32>) -> Result<Taps, OptionError> {
        let count = self.values.len();
        let misfit = |(at, tap): (usize, &Complex64)| {
            let fault = word_fault(tap.re, bits?).or(word_fault(tap.im, bits?))?;
            Some(format!("tap {at}: {fault}"))
        };
        let fault = if count == 0 {
            "the filter has no taps".to_owned()
        } else if count > n / 2 {
            let (most, shortest) = (n / 2, self.shortest_length());
            format!(
                "--n {n} takes up to {most} taps, and the filter has {count}, which need --n {shortest} or more"
            )
        } else if let Some(at) = self.values.iter().position(|tap| !tap.is_finite()) {
            format!("tap {at} must be finite, not {}", self.values[at])
        } else if let Some(fault) = self.values.iter().enumerate().find_map(misfit) {
            fault
        } else if self.values.iter().all(|&tap| tap == Complex64::ZERO) {
            "the filter's taps are all zeros".to_owned()
        } else {
            return Ok(self.clone());
        };
        Err(OptionError::Convolution(fault))
    }

    /// The shortest transform that can filter with these taps.
    pub fn shortest_length(&self) -> usize {
        (2 * self.values.len()).next_power_of_two()
    }

    /// The most by which the filter can multiply one component, real or imaginary. An input whose
    /// signs match the taps reaches it.
    pub fn largest_gain_of_a_part(&self) -> f64 {
        self.values.iter().map(|tap| tap.l1_norm()).sum()
    }

    /// The bits by which the filter can widen a sample. It is negative for a gain below 1/2.
    pub fn growth(&self) -> i32 {
        // The clamp keeps a gain of zero or infinity from overflowing later sums of bits.
        libm::log2(self.largest_gain).ceil().clamp(-2000.0, 2000.0) as i32
    }

    /// How far the taps, multiplied by `scale`, are from whole numbers: the root of the sum of the
    /// squared distances.
    pub fn distance_from_whole(&self, scale: f64) -> f64 {
        let scaled = self.values.iter().flat_map(|tap| [tap.re * scale, tap.im * scale]);
        scaled.map(|part| (part - part.round_ties_even()).powi(2)).sum::<f64>().sqrt()
    }

    /// Such as "5 taps".
    pub fn count_in_words(&self) -> String {
        format!("{} tap{}", self.values.len(), if self.values.len() == 1 { "" } else { "s" })
    }

    pub fn are_real(&self) -> bool {
        self.values.iter().all(|tap| tap.im == 0.0)
    }

    /// The SHA-256 checksum of the values, in hexadecimal.
    pub fn digest(&self) -> String {
        weights::digest(self.values.iter().flat_map(|tap| [tap.re, tap.im]))
    }
}

impl From<String> for Taps {
    fn from(text: String) -> Taps {
        Taps { text, ..Taps::default() }
    }
}

impl From<Taps> for String {
    fn from(taps: Taps) -> String {
        taps.text
    }
}

impl Given for Taps {
    const SYNTAX: Syntax = Syntax::Text;
}

impl Held for Taps {
    fn argument(&self) -> String {
        format!(" {}", of_file(&self.text))
    }
}
