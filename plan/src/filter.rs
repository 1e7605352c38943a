//! The figures that `info` gives of a filter.

use crate::convolution::bit_reversed_spectrum;
use crate::{Plan, Spec, Taps, Transform};

pub struct FilterFigures {
    /// The largest gain for a tone.
    pub peak_gain: f64,
    /// The smallest shift at which no input can saturate. `None` if the output is too narrow for any.
    pub safe_shift: Option<u32>,
    /// The real multipliers of a direct FIR at the same rate.
    pub direct_multipliers: usize,
}

impl Plan {
    pub fn filter_figures(&self) -> Option<FilterFigures> {
        let (spec, taps) = (&self.spec, self.spec.filter.as_ref()?);
        let products = taps.values.len() * if taps.are_real() { 2 } else { 3 };
        let largest = libm::ldexp(taps.largest_gain_of_a_part(), spec.width as i32 - 1);
        let room = libm::ldexp(1.0, self.out_width() as i32 - 1) - 1.0;
        let is_safe = |&shift: &u32| {
            let room = room - libm::ldexp(largest, -(shift as i32));
            let mut shifted = spec.clone();
            shifted.shift = shift;
            room >= 0.0 && spec.allows_shift(shift) && error_bound(shifted) <= room
        };
        Some(FilterFigures {
            peak_gain: peak_gain(taps, spec.n),
            safe_shift: match spec.unscaled {
                true => Some(0),
                false => (0..spec.width.saturating_add_signed(taps.growth())).find(is_safe),
            },
            direct_multipliers: (products as f64 * self.samples_per_clock()).ceil() as usize,
        })
    }
}

/// The largest gain for a tone, of a filter whose transforms have `n` points.
pub(crate) fn peak_gain(taps: &Taps, n: usize) -> f64 {
    // The peak may lie between the core's own bins.
    let length = (16 * taps.values.len()).next_power_of_two().min(1 << 20).max(n);
    let powers = bit_reversed_spectrum(&taps.values, length).into_iter().map(|bin| bin.norm_sqr());
    powers.fold(0.0, f64::max).sqrt()
}

fn error_bound(spec: Spec) -> f64 {
    let transforms = Transform::all_of(&spec);
    Plan::of(spec, &transforms).accuracy.error_bound_lsb
}
