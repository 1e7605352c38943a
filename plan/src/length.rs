//! The transform lengths that a pipeline can have: 2^a · 3^b · 5^c.

use crate::OptionError;

const LONGEST: i64 = 1 << 20;

/// The factors 3 and 5 of `n`, in the order of their stages. Those come before the radix-2 ones.
pub fn odd_radices(n: usize) -> impl Iterator<Item = usize> {
    let mut rest = n;
    std::iter::from_fn(move || {
        [3, 5].into_iter().find(|radix| rest.is_multiple_of(*radix)).inspect(|radix| rest /= radix)
    })
}

/// The power of two in `n`.
pub fn binary_part(n: usize) -> usize {
    1 << n.trailing_zeros()
}

pub fn is_supported(n: usize) -> bool {
    (2..=LONGEST as usize).contains(&n) && odd_radices(n).product::<usize>() * binary_part(n) == n
}

pub(crate) fn check(value: i64, is_real: bool) -> Result<usize, OptionError> {
    if let Some(n) = usize::try_from(value).ok().filter(|&n| is_supported(n)) {
        return Ok(n);
    }
    let works = |&n: &i64| is_supported(n as usize) && (!is_real || (n % 2 == 0 && n >= 4));
    let below = (2..=value.min(LONGEST)).rfind(works);
    let above = (value.max(2)..=LONGEST).find(works);
    Err(OptionError::Length { value, nearest: below.into_iter().chain(above).collect() })
}
