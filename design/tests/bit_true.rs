//! Tests of the bit-true model, which computes in software exactly what a core gives.

use fixed::types::I26F6;
use num_complex::Complex;
use pipefft_golden::bit_true::{Frame, Model, round};
use pipefft_plan::{Options, Order, Rounding};

#[test]
fn rounding_agrees_with_the_fixed_crate() {
    for bits in -400..400 {
        // A fixed-point number with 6 fraction bits. The second argument of `round` is how many low
        // bits it drops.
        let value = I26F6::from_bits(bits);
        let oracles = [
            (Rounding::Convergent, value.round_ties_even()),
            (Rounding::HalfUp, (value + I26F6::from_num(0.5)).floor()),
            (Rounding::Truncate, value.floor()),
        ];
        for (mode, wanted) in oracles {
            assert_eq!(round(i64::from(bits), 6, mode), wanted.to_num::<i64>(), "{value}, {mode}");
            assert_eq!(round(i128::from(bits) << 70, 76, mode), wanted.to_num::<i64>());
            assert_eq!(round(i64::from(bits), 0, mode), i64::from(bits));
        }
    }
}

/// Transforms one frame of `(re, im)` samples. Each result is `(re, im, whether it saturated)`.
fn transform(options: Options, input: &[(i64, i64)]) -> Vec<(i64, i64, bool)> {
    let input: Vec<_> = input.iter().map(|&(re, im)| Complex::new(re, im)).collect();
    let mut output = Frame::default();
    let plan = pipefft_design::plan(&options).unwrap();
    Model::new(&plan.chain).transform(0, &input, plan.spec.usual_setting(input.len()), &mut output);
    output.samples().zip(&output.overflow).map(|(z, &flag)| (z.re, z.im, flag)).collect()
}

#[test]
fn four_points_give_the_textbook_result_in_each_order_and_direction() {
    let ramp = [(1, 0), (2, 0), (3, 0), (4, 0)];
    // Bins 0 to 3: `up` has the positive frequency, and `down` the negative one.
    let [dc, up, nyquist, down] = [(10, 0, false), (-2, 2, false), (-2, 0, false), (-2, -2, false)];
    let base = Options { unscaled: true, ..Options::new(4) };
    assert_eq!(transform(base.clone(), &ramp), [dc, up, nyquist, down]);
    assert_eq!(
        transform(Options { inverse: true, ..base.clone() }, &ramp),
        [dc, down, nyquist, up]
    );
    assert_eq!(
        transform(Options { output_order: Order::BitReversed, ..base.clone() }, &ramp),
        [dc, nyquist, up, down]
    );
    assert_eq!(
        transform(Options { output_order: Order::Centered, ..base.clone() }, &ramp),
        [nyquist, down, dc, up]
    );
    let centered = [ramp[2], ramp[3], ramp[0], ramp[1]];
    assert_eq!(
        transform(Options { input_order: Order::Centered, ..base.clone() }, &centered),
        [dc, up, nyquist, down]
    );
    let shuffled = [ramp[0], ramp[2], ramp[1], ramp[3]];
    assert_eq!(
        transform(Options { input_order: Order::BitReversed, ..base }, &shuffled),
        [dc, up, nyquist, down]
    );
}

#[test]
fn only_a_saturated_sample_is_flagged() {
    let options = Options { width: Some(4), shift: Some(0), ..Options::new(2) };
    assert_eq!(transform(options.clone(), &[(7, -8), (1, -1)]), [(7, -8, true), (6, -7, false)]);
    assert_eq!(transform(options, &[(7, -8), (0, 0)]), [(7, -8, false), (7, -8, false)]);
}
