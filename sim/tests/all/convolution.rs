//! Tests the cores that convolve by FFT: FIR filters, and Bluestein's algorithm.
//!
//! A core's *loss* is the dB by which its SQNR falls short of the *limit*, the SQNR of an exact
//! result that is rounded once. The *promise* is that the loss stays within `max_loss`, and that
//! the SQNR is as predicted. A *twiddle-limited* core is excused from `max_loss`, because its
//! twiddles are known to be too narrow. A "whole" result is an integer before rounding.

use num_complex::Complex64;
use pipefft_plan::{Algorithm, Interface, Options, Rounding, Spec, Taps, Target};
use pipefft_sim::cosim::{EngineChoice, Timing};
use pipefft_sim::soak::TapShape;
use pipefft_sim::stimulus::TestSignal;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use strum::VariantArray;

use crate::accuracy::{assert_keep_the_promise, count_twiddle_limited};
use crate::blocks::assert_every_block_is_right;
use crate::common::{ROUGH, any_options, build, seeded, simulate};
use crate::tools::assert_is_lint_free;

/// Returns `count` taps. `kind` selects 0: a low-pass, 1: a chirp, 2: a delay, 3: a moving average,
/// 4: irregular large values, 5: small integers, or 6: powers of 1/2.
fn taps(kind: u8, count: usize) -> Taps {
    let tap = |m: usize| {
        let (t, length) = (m as f64, count as f64);
        match kind % KINDS {
            0 => TapShape::LowPass(0.6).tap(m, count),
            1 => TapShape::Chirp(1.0 / length).tap(m, count),
            2 => TapShape::Delay(1.0).tap(m, count),
            3 => TapShape::Mean.tap(m, count),
            5 => Complex64::new((m % 3) as f64 - 1.0, (m % 2) as f64),
            6 => 0.5_f64.powi(m as i32 % 3 + 1).into(),
            _ => Complex64::new((t * t + 1.0).sin(), (t * t * t).cos()) * 1.7,
        }
    };
    Taps::listed("taps", &Vec::from_iter((0..count).map(tap)))
}

/// The number of kinds that `taps` knows.
const KINDS: u8 = 7;

/// Returns a filter of `taps(kind, count)`, with the default transform length for that many taps.
fn filter(kind: u8, count: usize) -> Options {
    let taps = taps(kind, count);
    Options { n: taps.usual_length() as i64, filter: Some(taps), ..Options::default() }
}

/// Draws a filter or a Bluestein core, with random values for the options that such a core allows.
fn any_convolution(max_log2_n: u8) -> impl Strategy<Value = Options> {
    (any_options(max_log2_n.into()), any::<[u8; 3]>()).prop_filter_map(
        "refused",
        move |(any, [kind, log2_n, count])| {
            let (input_order, output_order) = Default::default();
            let any = Options {
                input_order,
                output_order,
                real: false,
                lanes: None,
                block_float: false,
                ..any
            };
            let n = 2 << (log2_n % (max_log2_n + 1));
            let options = match kind % 2 {
                0 => Options {
                    n: any.n + i64::from(count % 2),
                    algorithm: Algorithm::Bluestein,
                    ..any
                },
                _ => Options {
                    n: n as i64,
                    filter: Some(taps(kind, 1 + usize::from(count) % (n / 2))),
                    runtime: Vec::new(),
                    inverse: false,
                    cyclic_prefix: None,
                    ..any
                },
            };
            Spec::new(&options).is_ok().then_some(options)
        },
    )
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    #[ignore = "slow"]
    fn blocks_and_circuits_are_right_under_gaps_stalls_and_resets(options in any_convolution(5)) {
        let built = build(&options);
        assert_every_block_is_right(&built.0);
        let outcome = simulate(&built, EngineChoice::Interpreter, ROUGH, TestSignal::Corners, 10);
        assert_eq!(outcome.failure, None, "{}", built.0.spec.flags());
    }
}

proptest! {
    #![proptest_config(seeded(12))]
    #[test]
    #[ignore = "runs an outside tool"]
    fn icarus_and_the_linters_agree(options in any_convolution(5)) {
        let built = build(&options);
        let outcome = simulate(&built, EngineChoice::Icarus, ROUGH, TestSignal::Corners, 8);
        assert_eq!(outcome.failure, None, "{}", built.0.spec.flags());
        assert_is_lint_free(options);
    }
}

#[test]
#[ignore = "slow"]
fn random_convolutions_keep_the_promise() {
    let strategy = any_convolution(7);
    let mut runner = TestRunner::new(seeded(1));
    let cores = (0..30).map(|_| strategy.new_tree(&mut runner).unwrap().current());
    assert!(count_twiddle_limited(cores) <= 8);
}

#[test]
fn truncation_loses_no_more_where_results_are_whole() {
    let bluestein = |n| Options { algorithm: Algorithm::Bluestein, ..Options::new(n) };
    let unscaled = Options { unscaled: true, ..bluestein(8) };
    for options in [filter(2, 3), filter(5, 4), filter(6, 5), bluestein(2), bluestein(8), unscaled]
    {
        let options = Options { rounding: Rounding::Truncate, width: Some(10), ..options };
        assert_keep_the_promise([options]);
    }
}

#[test]
fn moving_averages_keep_the_promise_though_their_limit_is_lower() {
    for (count, max_loss) in
        [3, 5, 7, 10].into_iter().flat_map(|count| [(count, 0.5), (count, 2.0)])
    {
        let options =
            Options { n: 256, width: Some(12), max_loss: Some(max_loss), ..filter(3, count) };
        assert_keep_the_promise([options]);
    }
}

#[test]
fn filters_whose_results_are_nearly_whole_keep_the_promise() {
    let of = |tap: f64| {
        let filter = Some(Taps::listed("taps", &[tap.into()]));
        Options { filter, width: Some(8), ..Options::new(64) }
    };
    assert_keep_the_promise([1.0, 0.9999, 0.5001, 0.7321].map(of));
}

#[test]
fn a_frame_takes_the_stated_clocks_on_both_interfaces() {
    let bluestein = Options { algorithm: Algorithm::Bluestein, ..Options::new(13) };
    for &interface in Interface::VARIANTS {
        for (options, stated) in [(filter(0, 9), 64), (bluestein.clone(), 32)] {
            let built = build(&Options { interface, ..options });
            let [few, more] = [3, 8].map(|frames| {
                simulate(
                    &built,
                    EngineChoice::Interpreter,
                    Timing::default(),
                    TestSignal::Noise,
                    frames,
                )
                .clocks
            });
            assert_eq!((built.0.clocks_per_frame(), more - few), (stated, 5 * stated as u64));
        }
    }
}

#[test]
fn filters_of_12_bits_keep_the_promise_without_an_excuse() {
    for (kind, count) in (0..4).flat_map(|kind| [1, 2, 7, 33, 200].map(|count| (kind, count))) {
        let options = Options { width: Some(12), ..filter(kind, count) };
        assert_keep_the_promise([options]);
    }
}

#[test]
fn bluestein_keeps_the_promise() {
    for n in [2, 3, 4, 5, 7, 8, 9, 17, 31, 64, 139, 1021] {
        let options =
            Options { algorithm: Algorithm::Bluestein, inverse: n % 3 == 0, ..Options::new(n) };
        assert_keep_the_promise([options]);
    }
}

#[test]
fn the_safe_shift_is_the_first_at_which_the_worst_frame_fits() {
    let options = Options { width: Some(12), ..filter(4, 9) };
    // `safe_shift` is the smallest output shift at which no input can saturate.
    let safe = pipefft_design::FilterFigures::of(&pipefft_design::plan(&options).unwrap())
        .unwrap()
        .safe_shift
        .unwrap();
    let saturated = [safe - 1, safe].map(|shift| {
        let built = build(&Options { shift: Some(shift.into()), ..options.clone() });
        simulate(&built, EngineChoice::Model, Timing::default(), TestSignal::Corners, 8)
            .all
            .saturated
            > 0
    });
    assert_eq!(saturated, [true, false]);
}

#[test]
fn a_long_filter_takes_three_samples_in_four_clocks_with_few_multipliers() {
    let plan = pipefft_design::plan(&Options { target: Target::Xc7, ..filter(1, 1024) }).unwrap();
    assert_eq!((plan.spec.frame(), plan.clocks_per_frame()), (3073, 4096));
    assert!(plan.chain.multipliers() <= 80, "{}", plan.chain.multipliers());
    // The real multipliers that a direct FIR filter would need at the same rate.
    assert_eq!(pipefft_design::FilterFigures::of(&plan).unwrap().direct_multipliers, 2305);
}

#[test]
fn a_filter_with_few_guard_bits_keeps_its_loss() {
    let delay = |(clocks, gain): (usize, f64)| {
        let mut taps = vec![Complex64::ZERO; clocks];
        taps.push(gain.into());
        Options {
            filter: Some(Taps::listed("delay", &taps)),
            width: Some(12),
            unscaled: true,
            max_loss: Some(3.0),
            target: Target::Ecp5,
            ..Options::new(512)
        }
    };
    let delays = [(158, 0.9889638280303861), (122, 0.374), (6, 0.991), (37, 0.593)];
    assert_keep_the_promise(delays.map(delay));
}
