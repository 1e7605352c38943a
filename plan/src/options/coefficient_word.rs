//! The check that `--coefficient-bits` makes of each tap and each value of a window.

/// Why `value` is no coefficient of `bits` bits. A table of fractions may hold +1.0, so that value is allowed too.
pub fn word_fault(value: f64, bits: u32) -> Option<String> {
    let rail = libm::ldexp(1.0, bits as i32 - 1);
    (value.fract() != 0.0 || value.abs() > rail).then(|| {
        format!("with --coefficient-bits {bits} the values must be whole numbers from -{rail} to {rail}, not {value}")
    })
}
