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
use super::{Dft, Dif};

/// The longest transform that `pipefft golden`, the command that runs these algorithms, computes.
pub const LONGEST: usize = 1 << 24;
/// The most products per frame for the algorithms that can take quadratic time. It keeps a frame to
/// some seconds.
const MOST_TERMS: usize = 1 << 32;
/// Up to this prime, a direct DFT is no slower than one computed as a convolution.
const SMALL_PRIME: usize = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantArray, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum DftAlgorithm {
    /// The sum that defines the DFT, with N² products.
    Direct,
    /// Radix-2 decimation in time.
    Dit,
    /// Radix-2 decimation in frequency.
    Dif,
    Radix4,
    MixedRadix,
    PrimeFactor,
    Rader,
    Bluestein,
    Winograd,
    /// Gives only the strongest bins, and so does not implement [`Dft`]. See
    /// [`super::sparse`].
    Sparse,
}

impl DftAlgorithm {
    /// Returns the algorithm that is expected to be the fastest at length `n`.
    pub fn for_length(n: usize) -> DftAlgorithm {
        let largest = largest_prime_factor(n);
        match n {
            _ if n.is_power_of_two() => DftAlgorithm::Dit,
            _ if largest <= SMALL_PRIME => DftAlgorithm::MixedRadix,
            _ if largest == n && largest_prime_factor(n - 1) <= SMALL_PRIME => DftAlgorithm::Rader,
            _ => DftAlgorithm::Bluestein,
        }
    }

    /// Checks that the algorithm takes length `n`. The error describes the lengths that it does
    /// take.
    pub fn check(self, n: usize) -> Result<(), &'static str> {
        let factors = prime_factors(n);
        let (is_allowed, rule) = match self {
            DftAlgorithm::Direct => (n * n <= MOST_TERMS, "a length of at most 65536"),
            DftAlgorithm::Dit | DftAlgorithm::Dif => (n.is_power_of_two(), "a power of two"),
            DftAlgorithm::Radix4 => {
                (n.is_power_of_two() && n.ilog2().is_multiple_of(2), "a power of four")
            }
            DftAlgorithm::MixedRadix => (
                n * largest_prime_factor(n) <= MOST_TERMS,
                "a length whose product with its largest prime factor is at most 2^32",
            ),
            DftAlgorithm::PrimeFactor => (
                factors.first() != factors.last(),
                "a length with at least two different prime factors",
            ),
            DftAlgorithm::Rader => (factors.len() == 1, "a prime"),
            DftAlgorithm::Bluestein => (true, ""),
            DftAlgorithm::Winograd => {
                // 5040 = 16·9·5·7, the product of the longest of Winograd's small DFTs that share
                // no factor.
                (winograd::LONGEST.is_multiple_of(n), "a length that divides 5040")
            }
            DftAlgorithm::Sparse => (n.is_power_of_two() && n >= 16, "a power of two from 16 up"),
        };
        if is_allowed { Ok(()) } else { Err(rule) }
    }

    /// Computes the tables for length `n`. Returns `None` if the length fails [`DftAlgorithm::check`],
    /// and for the sparse transform.
    pub fn plan(self, n: usize) -> Option<Box<dyn Dft>> {
        self.check(n).ok()?;
        Some(match self {
            DftAlgorithm::Direct => Box::new(Direct::new(n)),
            DftAlgorithm::Dit => Box::new(Dit::new(n)),
            DftAlgorithm::Dif => Box::new(Dif::new(n)),
            DftAlgorithm::Radix4 => Box::new(Radix4::new(n)),
            DftAlgorithm::MixedRadix => Box::new(MixedRadix::new(n)),
            DftAlgorithm::PrimeFactor => Box::new(PrimeFactor::new(n)),
            DftAlgorithm::Rader => Box::new(Rader::new(n)),
            DftAlgorithm::Bluestein => Box::new(Bluestein::new(n)),
            DftAlgorithm::Winograd => Box::new(Winograd::new(n)),
            DftAlgorithm::Sparse => return None,
        })
    }
}

/// Returns a transform of length `n`, by the algorithm that [`DftAlgorithm::for_length`] picks.
pub fn fastest(n: usize) -> Box<dyn Dft> {
    DftAlgorithm::for_length(n).plan(n).expect("the algorithm was chosen for the length")
}
