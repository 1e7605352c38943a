//! `--coefficient-bits` says that the user's filter taps or window values are two's complement
//! words of that width. This is the check of one such value.

/// Why `value` is not a word of `bits` bits, if it is not. +2^(bits - 1) is allowed, as a table of
/// fractions may hold +1.0.
pub fn word_fault(value: f64, bits: u32) -> Option<String> {
    let rail = libm::ldexp(1.0, bits as i32 - 1);
    (value.fract() != 0.0 || value.abs() > rail).then(|| {
        format!("with --coefficient-bits {bits} the values must be whole numbers from -{rail} to {rail}, not {value}")
    })
}
