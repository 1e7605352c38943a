//! Why a set of options is refused.

use crate::order::Order;

/// Each message gives the rule and the offending value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum OptionError {
    /// A transform length that no pipeline has. `nearest` are the closest lengths that work with
    /// the other options. `suits_bluestein` says whether Bluestein's algorithm would take this one.
    #[error(
        "--n must be 2^a * 3^b * 5^c and from 2 to 1048576{}, not {value}; {}",
        if *suits_bluestein { " (--algorithm bluestein takes this length in a larger core)" } else { "" },
        suggest(nearest)
    )]
    Length { value: i64, suits_bluestein: bool, nearest: Vec<i64> },

    #[error("{flag} must be from {min} to {max}, not {value}; {}", suggest(&[*value.clamp(min, max)]))]
    Range { flag: &'static str, value: i64, min: i64, max: i64 },

    /// `--max-loss`, the SQNR that roundings inside the core may cost, is out of range.
    #[error(
        "--max-loss must be a number of dB from {min} to {max}, not {value}{}",
        if value.is_nan() { String::new() } else { format!("; {}", suggest(&[value.clamp(*min, *max)])) }
    )]
    MaxLoss { value: f64, min: f64, max: f64 },

    /// `--lanes` is the number of samples per clock.
    #[error("--lanes must be a power of two, not {value}; {}", suggest(&[value.next_power_of_two() / 2, value.next_power_of_two()]))]
    Lanes { value: usize },

    #[error("{first} cannot be used with {second}: {reason}")]
    Conflict { first: String, second: String, reason: &'static str },

    #[error("{flag} needs {other}: {reason}")]
    Needs { flag: &'static str, other: &'static str, reason: &'static str },

    /// The source is slower than a pipelined core can make use of.
    #[error(
        "--clocks-per-sample must be from 1 to {most} for a pipelined core, not {value}; \
         give {most}, which also suits a slower source, or --architecture memory"
    )]
    TooSlow { value: i64, most: u32 },

    /// The source is faster than the quickest memory-based core with these options.
    #[error(
        "a memory-based core with these options cannot keep up with --clocks-per-sample {value}; \
         the smallest value that works is {least}"
    )]
    TooFast { value: usize, least: usize },

    #[error("--input-order must be natural, bit-reversed or centered, not {0}")]
    InputOrder(Order),

    /// A frame's size, direction, output shift or sample that the core does not take. This variant
    /// and the next two hold the whole message.
    #[error("{0}")]
    Setting(String),

    #[error("{0}")]
    Window(String),

    /// A filter's taps are unusable, or the words of a filter or of Bluestein's algorithm do not
    /// fit.
    #[error("{0}")]
    Convolution(String),

    /// A text option breaks `rule`, which reads like "must be at most 64 characters long".
    #[error("{flag} {rule}, not {value:?}")]
    Text { flag: &'static str, value: String, rule: &'static str },
}

impl OptionError {
    /// An `OptionError::Text` that quotes only the start of a very long value.
    pub(crate) fn text(flag: &'static str, value: &str, rule: &'static str) -> OptionError {
        const LONGEST_QUOTE: usize = 128;
        OptionError::Text { flag, value: value.chars().take(LONGEST_QUOTE).collect(), rule }
    }
}

fn suggest<T: ToString>(nearest: &[T]) -> String {
    let values: Vec<String> = nearest.iter().map(T::to_string).collect();
    let subject = if values.len() == 1 { "value is" } else { "values are" };
    format!("the nearest allowed {subject} {}", values.join(" and "))
}
