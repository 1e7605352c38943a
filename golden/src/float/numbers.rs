//! The number theory that the algorithms need.

/// Smallest first, with repeats.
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

pub fn largest_prime_factor(n: usize) -> usize {
    prime_factors(n).pop().unwrap_or(1)
}

pub fn power_mod(base: usize, exponent: usize, modulus: usize) -> usize {
    let bits = (0..usize::BITS - exponent.leading_zeros()).rev();
    bits.fold(1 % modulus, |power, bit| {
        power * power % modulus * if exponent >> bit & 1 == 1 { base % modulus } else { 1 }
            % modulus
    })
}
