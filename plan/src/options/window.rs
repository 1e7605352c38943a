//! The window of `--window`: a named formula, or the user's own numbers.
//!
//! A window with the user's numbers is called listed. With `--polyphase`, the window is the filter
//! bank's prototype: the coefficients of its low-pass filter, which span several frames.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use super::coefficient_word::word_fault;
use super::declare::{Given, Held, Syntax};
use crate::error::OptionError;
use crate::weights::Weights;

/// Each window is `a0 - a1·cos(x) + a2·cos(2x) - …`, with these coefficients.
const COSINE_SUMS: [(&str, &[f64]); 5] = [
    ("hann", &[0.5, 0.5]),
    ("hamming", &[0.54, 0.46]),
    ("blackman", &[0.42, 0.5, 0.08]),
    ("blackman-harris", &[0.35875, 0.48829, 0.14128, 0.01168]),
    ("flat-top", &[0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368]),
];
const KAISER: &str = "kaiser";
/// A little above 1, because the flat-top window peaks at 1.000000003, here as in SciPy and MATLAB.
const LARGEST_VALUE: f64 = 1.0 + 1e-6;
/// The range of the Kaiser window's parameter.
const BETAS: RangeInclusive<f64> = 0.0..=100.0;

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Window {
    /// A formula's name, or the name of the file that the numbers are from.
    pub text: String,
    listed: Option<Arc<[f64]>>,
    /// The frame length, which [`Window::check`] sets.
    n: usize,
    /// With `--polyphase`, the frames that the window spans.
    taps: Option<usize>,
    weights: OnceLock<Arc<Weights>>,
}

impl Window {
    pub const NAMES: &str = "hann, hamming, blackman, blackman-harris, flat-top and kaiser:BETA";

    /// A window with these values. `source` names where they are from.
    pub fn listed(source: &str, values: &[f64]) -> Window {
        Window { text: source.to_owned(), listed: Some(values.into()), ..Window::default() }
    }

    /// Our spelling of a window's name, which may have any letter case, or be SciPy's or NumPy's.
    /// Any other text stays as it is.
    pub fn usual_spelling(text: &str) -> String {
        let (name, parameter) = text.split_at(text.find(':').unwrap_or(text.len()));
        let letters = |name: &str| name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let given = if letters(name) == "hanning" { "hann".to_owned() } else { letters(name) };
        let mut names = COSINE_SUMS.iter().map(|(name, _)| *name).chain([KAISER]);
        names
            .find(|known| letters(known) == given)
            .map_or(text.to_owned(), |known| format!("{known}{parameter}"))
    }

    pub fn is_formula(text: &str) -> bool {
        text.split(':').next() == Some(KAISER) || COSINE_SUMS.iter().any(|(name, _)| *name == text)
    }

    /// The user's own numbers, or `None` for a formula.
    pub fn listed_values(&self) -> Option<&[f64]> {
        self.listed.as_deref()
    }

    pub fn is_listed(&self) -> bool {
        self.listed.is_some()
    }

    /// Why a window cannot have this value, if it cannot. With `bits` the value must be a two's
    /// complement integer of that width, and without it a number from -1 to 1.
    pub fn fault(value: f64, bits: Option<u32>) -> Option<String> {
        let advice = match value.fract() == 0.0 {
            true => "; for a table of integers give --coefficient-bits",
            false if value.is_finite() => "; divide all by the largest",
            false => "",
        };
        match bits {
            Some(bits) => word_fault(value, bits),
            None if value.abs() <= LARGEST_VALUE => None,
            None => Some(format!("a window's values must be from -1 to 1, not {value}{advice}")),
        }
    }

    /// Says how many values a listed window must have.
    pub fn rule_on_length(n: usize, taps: Option<usize>) -> String {
        match taps {
            Some(taps) => {
                format!("with --polyphase {taps} the window must have {} values", n * taps)
            }
            None => format!("the window must have {n} values"),
        }
    }

    /// Checks the window for frames of `n`, and for a polyphase filter with `taps` per branch. With
    /// `bits`, the user's numbers are words of that width, and become fractions of 2^(bits - 1).
    pub fn check(
        &self,
        n: usize,
        taps: Option<usize>,
        bits: Option<u32>,
    ) -> Result<Window, OptionError> {
        let fault = match &self.listed {
            Some(values) if values.len() != n * taps.unwrap_or(1) => {
                Some(format!("{}, not {}", Window::rule_on_length(n, taps), values.len()))
            }
            Some(values) if values.iter().all(|value| value.abs() < f64::EPSILON) => {
                Some("the window is all zeros, or too small for any coefficient".to_owned())
            }
            Some(values) => (0..).zip(values.iter()).find_map(|(at, &value)| {
                Some(format!("value {at}: {}", Window::fault(value, bits)?))
            }),
            None if !Window::is_formula(&self.text) => {
                Some(format!("the windows are {}, not {:?}", Window::NAMES, self.text))
            }
            None if self.text.starts_with(KAISER) && self.beta().is_none() => Some(format!(
                "--window kaiser:BETA takes a number from {} to {}, such as kaiser:8.6, not {:?}",
                BETAS.start(),
                BETAS.end(),
                self.text
            )),
            None => None,
        };
        if let Some(fault) = fault {
            return Err(OptionError::Window(fault));
        }
        let fractions = self.listed.as_ref().zip(bits).map(|(words, bits)| {
            words.iter().map(|&word| libm::ldexp(word, 1 - bits as i32)).collect()
        });
        let listed = fractions.or_else(|| self.listed.clone());
        Ok(Window { text: self.text.clone(), listed, n, taps, weights: OnceLock::new() })
    }

    /// The window's values, computed on first use. The window must come from [`Window::check`].
    pub fn weights(&self) -> &Arc<Weights> {
        self.weights.get_or_init(|| {
            // Floating point leaves a value such as 0 or 1 slightly off, which would give an exact
            // core an error. Adding 0.0 turns -0.0 into 0.0.
            let whole = |value: f64| {
                if (value - value.round()).abs() < 1e-15 { value.round() + 0.0 } else { value }
            };
            let times = 0..self.n * self.taps.unwrap_or(1);
            let by_formula = || times.map(|time| whole(self.at(time))).collect();
            Arc::new(Weights::new(self.listed.clone().unwrap_or_else(by_formula), self.n))
        })
    }

    /// The formula's or the file's name, without a folder, and safe to quote in a comment or
    /// command.
    pub fn short_name(&self) -> String {
        super::name::of_file(&self.text)
    }

    fn beta(&self) -> Option<f64> {
        self.text.strip_prefix("kaiser:")?.parse().ok().filter(|beta| BETAS.contains(beta))
    }

    /// The formula's periodic form. With `--polyphase` it is the symmetric form, times a sinc whose
    /// main lobe is two frames wide. Mirrored values are exactly equal.
    fn at(&self, time: usize) -> f64 {
        let Some(taps) = self.taps else { return self.shape(time, self.n) };
        let last = self.n * taps - 1;
        let angle = PI * last.abs_diff(2 * time) as f64 / (2 * self.n) as f64;
        self.shape(time, last) * if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle }
    }

    /// The formula's value, if it rises from time 0 and has fallen again at time `end`.
    fn shape(&self, time: usize, end: usize) -> f64 {
        let phase = time.min(end - time) as f64 / end as f64;
        match COSINE_SUMS.iter().find(|(name, _)| *name == self.text) {
            _ if self.n * self.taps.unwrap_or(1) == 1 => 1.0,
            Some((_, terms)) => (0..)
                .zip(*terms)
                .map(|(k, a)| a * libm::cos(TAU * f64::from(k) * (phase - 0.5)))
                .sum(),
            None => {
                let beta = self.beta().expect("the name has been checked");
                bessel_i0(2.0 * beta * (phase * (1.0 - phase)).sqrt()) / bessel_i0(beta)
            }
        }
    }
}

/// The modified Bessel function I0, from its power series.
fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term, mut k) = (1.0, 1.0, 1.0);
    while term > sum * f64::EPSILON / 4.0 {
        term *= x * x / (4.0 * k * k);
        (sum, k) = (sum + term, k + 1.0);
    }
    sum
}

impl PartialEq for Window {
    fn eq(&self, other: &Window) -> bool {
        (&self.text, &self.listed) == (&other.text, &other.listed)
    }
}

impl From<String> for Window {
    fn from(text: String) -> Window {
        Window { text: Window::usual_spelling(&text), ..Window::default() }
    }
}

impl From<Window> for String {
    fn from(window: Window) -> String {
        window.text
    }
}

impl Given for Window {
    const SYNTAX: Syntax = Syntax::Text;
}

impl Held for Window {
    fn argument(&self) -> String {
        format!(" {}", self.short_name())
    }
}
