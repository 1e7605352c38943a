//! The argument of a `` `timescale `` directive.

use crate::error::OptionError;

const UNITS: [&str; 6] = ["fs", "ps", "ns", "us", "ms", "s"];
const FACTORS: [&str; 3] = ["1", "10", "100"];

/// Returns `text` without its spaces, if the Verilog standard allows it as `unit/precision`.
pub fn check(text: &str) -> Result<String, OptionError> {
    let plain = text.replace(' ', "");
    let rule = match plain.split_once('/').and_then(|(a, b)| Some((exponent(a)?, exponent(b)?))) {
        Some((unit, precision)) if precision <= unit => return Ok(plain),
        Some(_) => "must have a precision no coarser than its unit",
        None => "must be like 1ns/1ps: each side 1, 10 or 100 s, ms, us, ns, ps or fs",
    };
    Err(OptionError::text("--timescale", text, rule))
}

/// log10 of `time` in femtoseconds, such as 7 for "10ns". `None` if `time` is no valid time.
fn exponent(time: &str) -> Option<usize> {
    let (factor, unit) = time.split_at(time.find(|c: char| !c.is_ascii_digit())?);
    let place = |among: &[&str], word| among.iter().position(|known| *known == word);
    Some(3 * place(&UNITS, unit)? + place(&FACTORS, factor)?)
}
