//! The figures that `pipefft info` gives of a core that is an overlap-save FIR filter.

use num_complex::Complex64;
use pipefft_plan::{Plan, Spec, Taps, Transform, bit_reversed_spectrum};

use crate::planner::plan_of;

#[derive(Clone, Copy)]
pub struct FilterFigures {
    /// The largest gain for a tone.
    pub peak_gain: f64,
    /// The smallest shift at which no input can saturate. `None` if the output is too narrow for
    /// any.
    pub safe_shift: Option<u32>,
    /// The real multipliers of a direct FIR at the same rate.
    pub direct_multipliers: usize,
}

impl FilterFigures {
    /// `None` if the core is no filter.
    pub fn of(plan: &Plan) -> Option<FilterFigures> {
        let (spec, taps) = (&plan.spec, plan.spec.filter.as_ref()?);
        let products = direct_products(taps);
        // The largest component of a result before the shift, and the largest output code.
        let largest = libm::ldexp(taps.largest_gain_of_a_part(), spec.width as i32 - 1);
        let room = libm::ldexp(1.0, plan.out_width() as i32 - 1) - 1.0;
        let is_safe = |&shift: &u32| {
            // What is left of the output's range must hold the core's worst-case error.
            // `check_growth` refuses the shifts that no core can have.
            let room = room - libm::ldexp(largest, -(shift as i32));
            let mut shifted = spec.clone();
            shifted.shift = shift;
            room >= 0.0 && spec.check_growth(shift).is_ok() && error_bound(shifted) <= room
        };
        Some(FilterFigures {
            peak_gain: peak_gain(taps, spec.n),
            safe_shift: match spec.unscaled {
                true => Some(0),
                // `growth` is the bits by which the filter can widen a sample. A larger shift
                // leaves no result.
                false => (0..spec.width.saturating_add_signed(taps.growth())).find(is_safe),
            },
            direct_multipliers: (products as f64 * plan.samples_per_clock()).ceil() as usize,
        })
    }
}

/// The real products for each complex sample of a direct FIR. A tap of zero needs none. Where the
/// taps are symmetric or antisymmetric, the two samples of a mirrored pair are added first and
/// share their products.
fn direct_products(taps: &Taps) -> usize {
    /// Taps that should be equal may differ by this share of the sum of all magnitudes, from
    /// floating-point rounding.
    const NEGLIGIBLE: f64 = 1e-12;
    let is_zero = |tap: Complex64| tap.l1_norm() <= NEGLIGIBLE * taps.largest_gain;
    let are_mirrored = |image: fn(&Complex64) -> Complex64| {
        let pairs = || taps.values.iter().zip(taps.values.iter().rev().map(image));
        pairs().all(|(tap, other)| is_zero(tap - other))
            || pairs().all(|(tap, other)| is_zero(tap + other))
    };
    let count = |taps: &[Complex64]| taps.iter().filter(|&&tap| !is_zero(tap)).count();
    let (all, first_half) =
        (count(&taps.values), count(&taps.values[..taps.values.len().div_ceil(2)]));
    // A complex sample takes two real products with a real tap, and three with a complex one.
    let per_tap = if taps.are_real() { 2 } else { 3 };
    if are_mirrored(|tap| *tap) {
        per_tap * first_half
    } else if are_mirrored(Complex64::conj) {
        // For a conjugate pair, the real part of the tap multiplies the samples' sum and the
        // imaginary part their difference. That makes four real products for two taps.
        2 * all
    } else {
        per_tap * all
    }
}

/// The largest gain for a tone, of a filter whose transforms have `n` points.
pub(crate) fn peak_gain(taps: &Taps, n: usize) -> f64 {
    // The peak may lie between the core's own bins.
    let length = (16 * taps.values.len()).next_power_of_two().min(1 << 20).max(n);
    let powers = bit_reversed_spectrum(&taps.values, length).into_iter().map(|bin| bin.norm_sqr());
    powers.fold(0.0, f64::max).sqrt()
}

/// The worst-case error, in output LSBs, of the core that would be planned for `spec`.
fn error_bound(spec: Spec) -> f64 {
    let transforms = Transform::all_of(&spec);
    plan_of(spec, &transforms).accuracy.error_bound_lsb
}
