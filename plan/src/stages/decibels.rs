//! The stage that gives powers in decibels, without a multiplier.
//!
//! A power is `2^e · (1 + f)`, where `e` is the position of its highest set bit and the mantissa `f` is
//! below 1. Its level is then the sum of an entry for `e` and an entry for the first bits of `f`.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::{Format, Payload};

/// `10·log10(power)` in steps of 1/16 dB. A power of 0 gives 0.
///
/// The error stays below one step. It is at most 0.28 from cutting the mantissa, 1/16 from each table's
/// rounding, and 0.5 from the last rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decibels;

impl Decibels {
    pub const STEPS_PER_DB: u32 = 16;
    /// The bits of the mantissa that select an entry.
    pub const MANTISSA_BITS: u32 = 7;
    /// The bits that the entries have below one step.
    pub const GUARD_BITS: u32 = 3;

    /// The exact level of `power` in steps, or 0 for a power below 1.
    pub fn exact(power: f64) -> f64 {
        f64::from(10 * Decibels::STEPS_PER_DB) * libm::log10(power.max(1.0))
    }

    /// The power that has this `level`.
    pub fn power_of(level: u32) -> f64 {
        libm::exp10(f64::from(level) / f64::from(10 * Decibels::STEPS_PER_DB))
    }

    /// The entry for a power whose highest set bit is bit number `exponent`.
    pub fn of_exponent(exponent: u32) -> u32 {
        entry(libm::ldexp(1.0, exponent as i32))
    }

    /// The entry for the middle of the mantissas that start with the bits `first`. It includes half a
    /// step, which makes dropping the guard bits a rounding.
    pub fn of_mantissa(first: u32) -> u32 {
        let middle = libm::ldexp(f64::from(first) + 0.5, -(Decibels::MANTISSA_BITS as i32));
        entry(1.0 + middle) + (1 << Decibels::GUARD_BITS) / 2
    }

    /// The highest level that a power of `width` bits can get.
    pub fn highest(width: u32) -> u32 {
        let ones = (1 << Decibels::MANTISSA_BITS) - 1;
        (Decibels::of_exponent(width - 1) + Decibels::of_mantissa(ones)) >> Decibels::GUARD_BITS
    }
}

/// The level of `power` in steps, with the guard bits.
fn entry(power: f64) -> u32 {
    libm::ldexp(Decibels::exact(power), Decibels::GUARD_BITS as i32).round() as u32
}

impl Rules for Decibels {
    fn label(&self, _: &Format) -> Label {
        Label::new("decibels", "10 log10".to_owned())
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        Format {
            payload: Payload::Decibels { highest: Decibels::highest(input.width()) },
            ..*input
        }
    }
}
