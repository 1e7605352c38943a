//! Lists the floating-point FFT algorithms, says which lengths each one takes, and picks one for a
//! length.

use strum::{Display, EnumString, VariantArray, VariantNames};

use super::bluestein::Bluestein;
use super::direct::Direct;
use super::dit::Dit;
use super::mixed_radix::MixedRadix;
use super::numbers::{largest_prime_factor, prime_factors};
use super::prime_factor::PrimeFactor;
use super::rader::Rader;
use super::radix4::Radix4;
use super::winograd::{self, Winograd};
use super::{Dif, Transform};

/// The longest transform that the `golden` command computes.
pub const LONGEST: usize = 1 << 24;
/// The most products per frame for the algorithms that can take quadratic time. It keeps a frame to
/// some seconds.
const MOST_TERMS: usize = 1 << 32;
/// Up to this prime, a direct DFT is no slower than one computed as a convolution.
const SMALL_PRIME: usize = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantArray, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Algorithm {
    Direct,
    Dit,
    Dif,
    Radix4,
    MixedRadix,
    PrimeFactor,
    Rader,
    Bluestein,
    Winograd,
    /// Gives only the strongest bins, and so does not implement [`Transform`]. See
    /// [`super::sparse`].
    Sparse,
}

impl Algorithm {
    /// Returns the algorithm that is expected to be the fastest at length `n`.
    pub fn for_length(n: usize) -> Algorithm {
        let largest = largest_prime_factor(n);
        match n {
            _ if n.is_power_of_two() => Algorithm::Dit,
            _ if largest <= SMALL_PRIME => Algorithm::MixedRadix,
            _ if largest == n && largest_prime_factor(n - 1) <= SMALL_PRIME => Algorithm::Rader,
            _ => Algorithm::Bluestein,
        }
    }

    /// Checks that the algorithm takes length `n`. The error describes the lengths that it does
    /// take.
    pub fn check(self, n: usize) -> Result<(), &'static str> {
        let factors = prime_factors(n);
        let (is_kept, rule) = match self {
            Algorithm::Direct => (n * n <= MOST_TERMS, "a length of at most 65536"),
            Algorithm::Dit | Algorithm::Dif => (n.is_power_of_two(), "a power of two"),
            Algorithm::Radix4 => {
                (n.is_power_of_two() && n.ilog2().is_multiple_of(2), "a power of four")
            }
            Algorithm::MixedRadix => (
                n * largest_prime_factor(n) <= MOST_TERMS,
                "a length whose product with its largest prime factor is at most 2^32",
            ),
            Algorithm::PrimeFactor => (
                factors.first() != factors.last(),
                "a length with at least two different prime factors",
            ),
            Algorithm::Rader => (factors.len() == 1, "a prime"),
            Algorithm::Bluestein => (true, ""),
            Algorithm::Winograd => {
                (winograd::LONGEST.is_multiple_of(n), "a length that divides 5040")
            }
            Algorithm::Sparse => (n.is_power_of_two() && n >= 16, "a power of two from 16 up"),
        };
        if is_kept { Ok(()) } else { Err(rule) }
    }

    /// Computes the tables for length `n`. Returns `None` if the length fails [`Algorithm::check`],
    /// and for the sparse transform.
    pub fn plan(self, n: usize) -> Option<Box<dyn Transform>> {
        self.check(n).ok()?;
        Some(match self {
            Algorithm::Direct => Box::new(Direct::new(n)),
            Algorithm::Dit => Box::new(Dit::new(n)),
            Algorithm::Dif => Box::new(Dif::new(n)),
            Algorithm::Radix4 => Box::new(Radix4::new(n)),
            Algorithm::MixedRadix => Box::new(MixedRadix::new(n)),
            Algorithm::PrimeFactor => Box::new(PrimeFactor::new(n)),
            Algorithm::Rader => Box::new(Rader::new(n)),
            Algorithm::Bluestein => Box::new(Bluestein::new(n)),
            Algorithm::Winograd => Box::new(Winograd::new(n)),
            Algorithm::Sparse => return None,
        })
    }
}

/// Returns a transform of length `n`, by the algorithm that [`Algorithm::for_length`] picks.
pub fn fastest(n: usize) -> Box<dyn Transform> {
    Algorithm::for_length(n).plan(n).expect("the algorithm was chosen for the length")
}
