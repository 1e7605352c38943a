//! The transform lengths that a pipeline can have: 2^a · 3^b · 5^c.

use crate::options::conflicts;
use crate::{Algorithm, OptionError, Options};

const LONGEST: i64 = 1 << 20;
const LONGEST_BLUESTEIN: i64 = 1 << 18;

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

pub(crate) fn check(options: &Options) -> Result<usize, OptionError> {
    let value = options.n;
    let is_short = (2..=LONGEST_BLUESTEIN).contains(&value);
    if options.algorithm == Algorithm::Bluestein {
        let refusal = OptionError::Range { flag: "--n", value, min: 2, max: LONGEST_BLUESTEIN };
        return if is_short { Ok(value as usize) } else { Err(refusal) };
    }
    if let Some(n) = usize::try_from(value).ok().filter(|&n| is_supported(n)) {
        return Ok(n);
    }
    let nearest = |works: &dyn Fn(usize) -> bool| {
        let works = |&n: &i64| is_supported(n as usize) && works(n as usize);
        let below = (2..=value.min(LONGEST)).rfind(works);
        Vec::from_iter(below.into_iter().chain((value.max(2)..=LONGEST).find(works)))
    };
    let suited = nearest(&|n| conflicts::check(options, n).is_ok());
    let bluestein = Options { algorithm: Algorithm::Bluestein, ..options.clone() };
    Err(OptionError::Length {
        value,
        suits_bluestein: is_short && conflicts::check(&bluestein, value as usize).is_ok(),
        // Options that conflict at every length get their own message next.
        nearest: if suited.is_empty() { nearest(&|_| true) } else { suited },
    })
}
