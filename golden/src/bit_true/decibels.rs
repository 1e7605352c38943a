//! The bit-true model of the conversion from powers to decibels.

use std::sync::LazyLock;

use pipefft_plan::Decibels;

const MANTISSAS: u32 = 1 << Decibels::MANTISSA_BITS;

static OF_EXPONENT: LazyLock<Vec<u32>> =
    LazyLock::new(|| (0..u128::BITS).map(Decibels::of_exponent).collect());
static OF_MANTISSA: LazyLock<Vec<u32>> =
    LazyLock::new(|| (0..MANTISSAS).map(Decibels::of_mantissa).collect());

/// The level that a core gives for `power`, in steps of 1/16 dB.
pub fn level(power: u128) -> u32 {
    let Some(exponent) = power.checked_ilog2() else { return 0 };
    let first_bits = power << power.leading_zeros() >> (u128::BITS - 1 - Decibels::MANTISSA_BITS);
    let mantissa = first_bits as u32 % MANTISSAS;
    (OF_EXPONENT[exponent as usize] + OF_MANTISSA[mantissa as usize]) >> Decibels::GUARD_BITS
}

#[cfg(test)]
mod tests {
    use super::*;

    /// All powers that start with the same eight bits get one level, so the lowest and the highest of them
    /// have the largest errors.
    #[test]
    fn every_power_is_within_one_step() {
        let ends = (0..=118).flat_map(|low| {
            (1..256_u128).flat_map(move |top| [top << low, ((top + 1) << low) - 1])
        });
        for power in ends {
            let error = f64::from(level(power)) - 160.0 * (power as f64).log10();
            assert!(error.abs() < 0.9, "{power}: {error}");
            assert!(level(power) <= Decibels::highest(power.ilog2() + 1));
        }
        assert_eq!([0, 1, 10, 1000].map(level), [0, 0, 160, 480]);
    }
}
