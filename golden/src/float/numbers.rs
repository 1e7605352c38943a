//! Factorization and modular powers, for the floating-point FFT algorithms.

/// Returns the prime factors of `n`, smallest first and with repeats. For 12 they are 2, 2 and 3.
pub fn prime_factors(mut n: usize) -> Vec<usize> {
    let (mut factors, mut candidate) = (Vec::new(), 2);
    while candidate * candidate <= n {
        if n.is_multiple_of(candidate) {
            factors.push(candidate);
            n /= candidate;
        } else {
            candidate += 1;
        }
    }
    factors.extend((n > 1).then_some(n));
    factors
}

/// Returns the coprime prime powers whose product is `n`. For 360 they are 8, 9 and 5.
pub fn prime_powers(n: usize) -> Vec<usize> {
    prime_factors(n).chunk_by(|a, b| a == b).map(|equal| equal.iter().product()).collect()
}

pub fn largest_prime_factor(n: usize) -> usize {
    prime_factors(n).pop().unwrap_or(1)
}

/// Returns `base^exponent mod modulus`.
pub fn power_mod(base: usize, exponent: usize, modulus: usize) -> usize {
    let bits = (0..usize::BITS - exponent.leading_zeros()).rev();
    bits.fold(1 % modulus, |power, bit| {
        let factor = if exponent >> bit & 1 == 1 { base % modulus } else { 1 };
        power * power % modulus * factor % modulus
    })
}
