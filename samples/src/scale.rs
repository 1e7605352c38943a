//! Scales a file's numbers to LSBs of the core's input. It also tracks their range, to warn the
//! user when `--levels`, `--gain` or `--width` looks wrong.
//!
//! A code is a number that counts LSBs. A container is the integer type of a binary file, such as
//! 16 bits for the codes of a 12-bit ADC.

use std::ops::RangeInclusive;

use crate::element::NumberKind;
use crate::numbers::{NumberBase, NumberFormat, half_range};
use crate::options::{Levels, ReadOptions};

/// The input widths that a core can have, and so the only ones that a warning suggests.
const CORE_WIDTHS: RangeInclusive<u32> = 4..=32;

pub struct InputScaler {
    pub levels: Levels,
    /// The radix, width and signedness of the file's numbers.
    numbers: NumberFormat,
    /// Bits per component of the core's input.
    width: u32,
    /// The user has given neither `--levels` nor `--gain`.
    is_default: bool,
    /// The code that stands for zero in offset binary.
    midscale: f64,
    /// Input LSBs per unit of the file's numbers, including the gain.
    factor: f64,
    /// `lowest` and `highest` are the extremes so far, before scaling or subtracting midscale.
    lowest: f64,
    highest: f64,
    /// Every number so far was an integer before scaling.
    are_all_whole: bool,
    /// The largest absolute component so far, in input LSBs.
    peak: f64,
    /// Some number was not an integer after scaling, so rounding loses bits.
    has_fractions_of_an_lsb: bool,
}

impl InputScaler {
    pub fn new(numbers: NumberFormat, options: &ReadOptions) -> InputScaler {
        let are_codes = numbers.radix != NumberBase::Raw && numbers.kind != NumberKind::Float;
        let levels =
            options.levels.unwrap_or(if are_codes { Levels::Codes } else { Levels::FullScale });
        let factor = match levels {
            Levels::FullScale => half_range(options.width) / numbers.full_scale(),
            Levels::Codes | Levels::OffsetBinary => 1.0,
        };
        // A binary file's integer type may be wider than the ADC codes that it holds.
        let code_bits = match numbers.bits {
            Some(bits) if are_codes => bits,
            Some(bits) if numbers.kind != NumberKind::Float => bits.min(options.width),
            _ => options.width,
        };
        InputScaler {
            levels,
            numbers,
            width: options.width,
            is_default: options.levels.is_none() && options.gain == 1.0,
            midscale: half_range(code_bits),
            factor: (factor * options.gain).clamp(f64::MIN, f64::MAX),
            lowest: f64::INFINITY,
            highest: f64::NEG_INFINITY,
            are_all_whole: true,
            peak: 0.0,
            has_fractions_of_an_lsb: false,
        }
    }

    /// Scales one component to input LSBs. An error text continues the words "sample N".
    #[inline]
    pub fn apply(&mut self, part: f64) -> Result<f64, String> {
        let is_unsigned = self.numbers.kind == NumberKind::Unsigned;
        // Decoding has subtracted an unsigned type's midscale. `stored` is the number as in the
        // file.
        let mut stored = if is_unsigned { part + self.numbers.full_scale() } else { part };
        let mut centred = part;
        if self.levels == Levels::OffsetBinary {
            stored = self.as_unsigned(stored)?;
            centred = stored - self.midscale;
        }
        let scaled = centred * self.factor;
        if scaled.abs() > 1e100 {
            return Err("comes to more than 1e100 LSBs; check the format and --gain".to_owned());
        }
        (self.lowest, self.highest) = (self.lowest.min(stored), self.highest.max(stored));
        self.peak = self.peak.max(scaled.abs());
        self.are_all_whole &= is_whole(stored);
        self.has_fractions_of_an_lsb |= !is_whole(scaled);
        Ok(scaled)
    }

    /// Reinterprets `code` as unsigned. A negative word of known width wraps by 2^bits.
    fn as_unsigned(&self, code: f64) -> Result<f64, String> {
        match (self.numbers.kind, self.numbers.bits) {
            _ if code >= 0.0 && is_whole(code) => Ok(code),
            (NumberKind::Signed, Some(bits)) => Ok(code + 2.0 * half_range(bits)),
            _ => Err(format!(
                "holds {code}, but --levels offset-binary is for whole numbers from 0 up"
            )),
        }
    }

    /// Returns a warning if the levels look wrong. `excess` is the message that counts the samples
    /// beyond the core's input range, if there were any.
    pub fn note(&self, excess: Option<String>) -> Option<String> {
        match (excess, self.advice_on_levels()) {
            (Some(excess), Some(advice)) => Some(format!("{excess}; {advice}")),
            (Some(excess), None) => Some(match self.peak / (half_range(self.width) - 1.0) {
                // No converter has such codes, but bytes that are misread as floats give them.
                times if times > 1e12 => format!(
                    "{excess}; the largest is {times:.1e} times that, so the file may have another format; see --format"
                ),
                times => format!(
                    "{excess}; the largest is {times:.4} times that, and --gain scales the input"
                ),
            }),
            (None, None) if 0.0 < self.peak && self.peak <= 0.5 => {
                Some("every input sample rounds to zero; see --gain and --levels".to_owned())
            }
            (None, advice) => advice,
        }
    }

    /// Suggests another `--levels` or `--width`, if the range of the numbers fits that one better.
    fn advice_on_levels(&self) -> Option<String> {
        let InputScaler { lowest, highest, width, midscale, .. } = *self;
        // `lowest > highest` means that no number has been seen yet.
        if !self.are_all_whole || lowest > highest || self.peak == 0.0 {
            return None;
        }
        // The core's input range is from `-limit` to `limit - 1`.
        let (limit, span) =
            (half_range(width), format!("the values run from {lowest} to {highest}"));
        let is_integer_container =
            self.numbers.radix == NumberBase::Raw && self.numbers.kind != NumberKind::Float;
        let is_container_wider = is_integer_container && self.numbers.bits > Some(width);
        let is_clipped = self.peak > limit - 0.5;
        let drops_low_bits = is_container_wider && self.is_default && self.has_fractions_of_an_lsb;
        let is_unsigned_container = self.numbers.kind == NumberKind::Unsigned;
        // Narrow codes in a wide unsigned type all lie far below that type's midscale.
        let is_low = is_unsigned_container && highest < self.numbers.full_scale() / 2.0;
        // The width of the narrowest unsigned code that holds `highest`.
        let code_bits = highest.max(1.0).log2() as u32 + 1;
        let is_off_centre = highest < midscale / 2.0 || highest >= 2.0 * midscale;
        let is_width = CORE_WIDTHS.contains(&code_bits);
        match self.levels {
            Levels::OffsetBinary if is_off_centre && is_width => Some(format!(
                "{span}, and offset binary has its zero at {midscale}; if the converter has {code_bits} bits, give --width {code_bits}"
            )),
            Levels::OffsetBinary => None,
            _ if is_low && is_width && code_bits != width => Some(format!(
                "{span}, far below the middle of {}; if they are unsigned {code_bits}-bit codes, give --levels offset-binary --width {code_bits}",
                self.numbers
            )),
            _ if lowest >= 0.0
                && code_bits == width
                && (is_clipped || drops_low_bits || is_low) =>
            {
                Some(format!(
                    "{span}, as unsigned {width}-bit codes do; if that is what they are, give --levels offset-binary"
                ))
            }
            Levels::FullScale if -limit <= lowest && highest < limit && !is_unsigned_container => {
                let doubt = if drops_low_bits {
                    "but were aligned to full scale, which drops their low bits"
                } else if !is_integer_container && highest.max(-lowest) > 1.0 && self.is_default {
                    "but were read as fractions of full scale"
                } else {
                    return None;
                };
                Some(format!(
                    "{span}, as {width}-bit codes do, {doubt}; if they are codes, give --levels codes"
                ))
            }
            Levels::FullScale | Levels::Codes => None,
        }
    }
}

/// Whether `value` is an integer. The cast avoids `fract`, which is a library call on many CPUs.
fn is_whole(value: f64) -> bool {
    value as i64 as f64 == value
}
