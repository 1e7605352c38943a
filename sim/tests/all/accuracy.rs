//! Measures the accuracy of cores on noise that played no part in their design.
//!
//! A core's *loss* is the dB by which its SQNR falls short of the *limit*, the SQNR of an exact
//! transform that is rounded once. The *promise* is that the loss stays within `--max-loss`, 0.5 dB
//! by default, and that the SQNR is the one that `pipefft info` reports. A *twiddle-limited* core
//! declares that its twiddles are too narrow to meet `--max-loss`, and is excused from `--max-loss`
//! only.

use pipefft_hdl::Core;
use pipefft_plan::{
    Algorithm, Options, Order, Plan, Rounding, Runtime, Setting, Taps, Target, length,
};
use pipefft_sim::cosim::{EngineChoice, Timing};
use pipefft_sim::soak::promise::MeasuredAccuracy;
use pipefft_sim::stimulus::TestSignal;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::common::{any_options, build, seeded, simulate};

/// Measures the bit-true model on noise with seed 1. The closure means "do not stop early".
fn measure<'a>((plan, core): &'a (Plan, Core), setting: Setting) -> MeasuredAccuracy<'a> {
    let measured = MeasuredAccuracy::new(plan, core, setting, 1, &|| true).unwrap();
    assert_eq!(measured.failure, None);
    measured
}

/// Checks each core's SQNR and loss, and returns how many of the cores are twiddle-limited.
#[must_use]
pub fn count_twiddle_limited(cores: impl IntoIterator<Item = Options>) -> usize {
    let is_limited = |options: &Options| {
        let built = build(options);
        let spec = &built.0.spec;
        let comparison = measure(&built, spec.usual_setting(spec.frame())).compare_with_plan();
        assert_eq!(comparison.fault, None, "{}", spec.flags());
        comparison.excess_loss.is_none()
    };
    cores.into_iter().filter(is_limited).count()
}

/// Asserts that each core keeps the promise, and that none is twiddle-limited.
#[track_caller]
pub fn assert_keep_the_promise(cores: impl IntoIterator<Item = Options>) {
    for options in cores {
        assert_eq!(count_twiddle_limited([options.clone()]), 0, "{options:?}");
    }
}

#[test]
fn a_core_whose_results_all_round_to_zero_does_not_blame_its_twiddles() {
    assert_keep_the_promise([Options { width: Some(4), ..Options::new(65536) }]);
}

#[test]
fn the_stated_sqnr_counts_errors_that_come_once_in_several_frames() {
    let coarse = Options { width: Some(4), max_loss: Some(6.0), ..Options::new(2700) };
    let built = build(&Options { twiddle_width: Some(41), target: Target::Cyclone, ..coarse });
    let comparison = measure(&built, built.0.spec.usual_setting(2700)).compare_with_plan();
    assert!(comparison.sqnr_difference.abs() < 0.15, "{comparison:?}");
}

#[test]
fn one_rare_error_of_a_block_floating_core_is_too_few_for_a_figure() {
    let mut built = build(&Options { block_float: true, out_width: Some(20), ..Options::new(2) });
    // The core is exact, and its plan now claims to have seen a single error.
    (built.0.accuracy.sqnr_db, built.0.accuracy.standard_error_db) = (120.0, 4.3);
    let comparison = measure(&built, built.0.spec.usual_setting(2)).compare_with_plan();
    assert_eq!((comparison.sqnr_difference, comparison.has_few_errors), (f64::INFINITY, true));
}

#[test]
#[ignore = "slow"]
fn default_cores_of_all_sizes_and_widths() {
    let cores = (1..=16).flat_map(|log2_n| {
        [4, 8, 12, 16, 24, 32]
            .map(|width| Options { width: Some(width), ..Options::new(1 << log2_n) })
    });
    assert_keep_the_promise(cores.clone());
    assert!(
        count_twiddle_limited(cores.map(|options| Options { unscaled: true, ..options })) <= 22
    );
}

#[test]
#[ignore = "slow"]
fn default_cores_of_every_other_length() {
    for n in (3..=1296)
        .filter(|&n| length::is_supported(n) && !n.is_power_of_two())
        .chain([1536, 3072, 15625, 59049])
    {
        let options = Options::new(n as i64);
        assert_keep_the_promise([options.clone()]);
        let worst = simulate(
            &build(&options),
            EngineChoice::Model,
            Timing::default(),
            TestSignal::Corners,
            16,
        )
        .all
        .errors
        .worst();
        assert!(worst <= 2.0, "{n}: {worst}");
    }
}

#[test]
#[ignore = "slow"]
fn real_and_windowed_cores_of_many_lengths() {
    let lengths = (2..=128)
        .filter(|&half| length::is_supported(half))
        .map(|half| 2 * half)
        .chain([1024, 1200, 16384]);
    for (index, n) in lengths.enumerate() {
        let window = Some(["hann", "flat-top", "kaiser:4"][index % 3].to_owned().into());
        let plain = Options { width: Some([16, 12, 24, 16][index % 4]), ..Options::new(n as i64) };
        let (real, windowed) =
            (Options { real: true, ..plain.clone() }, Options { window, ..plain });
        for options in [Options { real: true, ..windowed.clone() }, real, windowed] {
            assert_keep_the_promise([options.clone()]);
            let corners = simulate(
                &build(&options),
                EngineChoice::Model,
                Timing::default(),
                TestSignal::Corners,
                16,
            );
            assert!(
                corners.all.errors.worst() <= 2.0,
                "{options:?}: {}",
                corners.all.errors.worst()
            );
        }
    }
}

#[test]
fn every_run_time_size_and_shift() {
    let sized = Options { runtime: vec![Runtime::Size, Runtime::Direction], ..Options::new(1024) };
    let shifted = Options {
        runtime: vec![Runtime::Size, Runtime::Shift],
        twiddle_width: Some(22),
        ..Options::new(256)
    };
    let windowed = |name: &str, core: &Options| Options {
        window: Some(name.to_owned().into()),
        ..core.clone()
    };
    for options in [windowed("hann", &sized), windowed("kaiser:7", &shifted), sized, shifted] {
        let built = build(&options);
        let spec = &built.0.spec;
        for (n, shift) in
            spec.sizes().into_iter().flat_map(|n| spec.shifts(n).map(move |shift| (n, shift)))
        {
            // Smaller shifts would leave little but saturated samples.
            if 2 * shift + 2 >= n.ilog2() {
                let loss = measure(
                    &built,
                    Setting {
                        n,
                        shift,
                        inverse: spec.is_runtime(Runtime::Direction),
                        ..spec.usual_setting(n)
                    },
                )
                .loss_db();
                // The default `--max-loss`, plus 0.03 dB for the measurement's uncertainty.
                assert!(loss <= 0.53, "size {n}, shift {shift}: {loss} dB");
            }
        }
    }
}

#[test]
#[ignore = "slow"]
fn cores_with_any_options() {
    let (mut runner, strategy) = (TestRunner::new(seeded(1)), any_options(12));
    let cores = (0..500).map(|_| strategy.new_tree(&mut runner).unwrap().current());
    // Without this cap, the test would still pass if ever more cores were excused.
    assert!(count_twiddle_limited(cores) <= 75);
}

#[test]
fn the_default_1024_point_core_is_near_the_limit_and_unbiased() {
    let built = build(&Options::new(1024));
    let errors =
        simulate(&built, EngineChoice::Model, Timing::default(), TestSignal::Noise, 256).all.errors;
    assert!(errors.sqnr_db() >= 59.7 && errors.bias() < 0.005, "{errors:?}");
}

#[test]
fn full_scale_frames_stay_within_two_lsbs() {
    for log2_n in 1..=14 {
        for (width, input_order) in [
            (8, Order::Natural),
            (16, Order::Natural),
            (16, Order::BitReversed),
            (32, Order::Natural),
        ] {
            let built =
                build(&Options { width: Some(width), input_order, ..Options::new(1 << log2_n) });
            for signal in
                [TestSignal::Corners, TestSignal::Tone, TestSignal::Dc, TestSignal::Impulse]
            {
                let worst = simulate(&built, EngineChoice::Model, Timing::default(), signal, 24)
                    .all
                    .errors
                    .worst();
                assert!(worst <= 2.0, "{}, {signal}: {worst}", built.0.spec.flags());
            }
        }
    }
}

#[test]
fn the_warning_about_small_run_time_shifts_is_true() {
    for (n, width) in [(256, 16), (1024, 12), (64, 24)] {
        let options =
            Options { width: Some(width), runtime: vec![Runtime::Shift], ..Options::new(n) };
        let built = build(&options);
        // The figures of the warning: a full-scale tone errs by about `tone_error_lsb` at shift 0,
        // and every frame is accurate from the shift `accurate_from` up.
        let small = built.0.accuracy.small_shifts.unwrap();
        let setting =
            |shift| Setting { n: n as usize, shift, inverse: false, prefix: 0, accumulate: 1 };
        let worst = |shift| {
            let timing = Timing { settings: vec![setting(shift)], ..Timing::default() };
            simulate(&built, EngineChoice::Model, timing, TestSignal::Corners, 64)
                .all
                .errors
                .worst()
        };
        assert!(
            (0.3..2.0).contains(&(worst(0) / small.tone_error_lsb)),
            "{n}: {}, {small:?}",
            worst(0)
        );
        assert!(worst(small.accurate_from) <= 2.0, "{n}: {}", worst(small.accurate_from));
        let loss = |shift| measure(&built, setting(shift)).loss_db();
        assert!(small.loses_too_much && loss(0) > 0.5 && loss(small.accurate_from) <= 0.5);
    }
}

/// Each test's name continues this module's name, with an effect that makes the error hard to
/// predict.
mod the_promise_holds_although {
    use super::*;

    #[test]
    fn twiddles_must_serve_the_usual_shift_of_a_run_time_one() {
        let options = Options {
            width: Some(31),
            out_width: Some(26),
            runtime: vec![Runtime::Shift],
            ..Options::new(16)
        };
        let options = Options {
            rounding: Rounding::Truncate,
            inverse: true,
            output_order: Order::Centered,
            target: Target::Asic,
            ..options
        };
        assert_keep_the_promise([options]);
    }

    #[test]
    fn a_narrow_frame_takes_a_larger_exponent_for_its_margin_and_its_mean() {
        let options =
            Options { width: Some(6), shift: Some(3), block_float: true, ..Options::new(1024) };
        assert_keep_the_promise([options]);
    }

    #[test]
    fn sums_lean_to_even_after_rounding_to_odd() {
        let options = Options {
            width: Some(8),
            max_loss: Some(6.0),
            inverse: true,
            output_order: Order::BitReversed,
            target: Target::Xc7,
            ..Options::new(8)
        };
        assert_keep_the_promise([options]);
    }

    #[test]
    fn rounding_to_odd_skews_a_truncated_output() {
        let options = Options {
            shift: Some(7),
            twiddle_width: Some(43),
            rounding: Rounding::Truncate,
            output_order: Order::BitReversed,
            target: Target::Xc7,
            ..Options::new(8)
        };
        assert_keep_the_promise([options]);
    }

    #[test]
    fn truncation_after_a_variable_shift_drops_only_a_few_bits() {
        let options = Options {
            width: Some(12),
            shift: Some(1),
            max_loss: Some(3.0),
            rounding: Rounding::Truncate,
            runtime: vec![Runtime::Shift],
            ..Options::new(9)
        };
        assert_keep_the_promise([Options {
            output_order: Order::Centered,
            target: Target::Ice40,
            ..options
        }]);
    }
}

#[test]
fn short_cores_keep_the_promise_though_their_roundings_are_correlated() {
    let of = |n, width, shift, max_loss| Options {
        width: Some(width),
        shift,
        max_loss: Some(max_loss),
        ..Options::new(n)
    };
    let windowed = |name: &str, core| Options { window: Some(name.to_owned().into()), ..core };
    let bluestein = |core| Options { algorithm: Algorithm::Bluestein, ..core };
    let one_tap = Some(Taps::listed("taps", &[0.498_593_649.into()]));
    for options in [
        of(8, 17, Some(5), 0.5),
        Options { real: true, unscaled: true, ..of(8, 4, None, 0.1) },
        Options { real: true, twiddle_width: Some(27), ..of(16, 10, Some(1), 0.01) },
        windowed("hann", of(3, 23, Some(0), 0.5)),
        windowed("blackman", Options { unscaled: true, ..of(2, 16, None, 0.5) }),
        windowed(
            "blackman-harris",
            Options { block_float: true, out_width: Some(14), ..of(2, 31, None, 0.5) },
        ),
        windowed(
            "hamming",
            Options {
                block_float: true,
                out_width: Some(6),
                rounding: Rounding::Truncate,
                input_order: Order::BitReversed,
                target: Target::Asic,
                ..of(2, 26, None, 0.5)
            },
        ),
        bluestein(of(4, 31, Some(32), 0.5)),
        bluestein(Options { unscaled: true, twiddle_width: Some(38), ..of(8, 11, None, 6.0) }),
        Options { filter: one_tap, unscaled: true, ..of(16, 16, None, 0.5) },
    ] {
        assert_keep_the_promise([options]);
    }
}

#[test]
fn the_comparison_reports_a_broken_promise_and_a_wrong_sqnr() {
    let fault = |change: fn(&mut Plan)| {
        let mut built = build(&Options::new(64));
        change(&mut built.0);
        measure(&built, built.0.spec.usual_setting(64))
            .compare_with_plan()
            .fault
            .unwrap_or_default()
    };
    assert_eq!(fault(|_| ()), "");
    let too_lossy =
        fault(|plan| plan.spec.max_loss = plan.accuracy.limit_db - plan.accuracy.sqnr_db - 0.1);
    assert!(too_lossy.ends_with("dB more than --max-loss"), "{too_lossy}");
    assert!(fault(|plan| plan.accuracy.sqnr_db -= 0.2).starts_with("its SQNR is +0."));
}

#[test]
fn rounding_and_twiddles_that_each_fit_the_loss_may_exceed_it_together() {
    let options = Options {
        width: Some(4),
        window: Some("blackman-harris".to_owned().into()),
        twiddle_width: Some(6),
        shift: Some(0),
        out_width: Some(12),
        max_loss: Some(2.7),
        ..Options::new(32)
    };
    assert_eq!(count_twiddle_limited([options]), 1);
}

#[test]
fn whole_results_of_a_mixed_radix_core_survive_truncation() {
    let of = |max_loss| Options {
        width: Some(4),
        unscaled: true,
        max_loss: Some(max_loss),
        rounding: Rounding::Truncate,
        target: Target::Ecp5,
        runtime: vec![Runtime::Direction],
        ..Options::new(6)
    };
    assert_keep_the_promise([0.1, 3.0].map(of));
}

#[test]
fn short_cores_with_coarse_roundings_keep_the_promise() {
    let of = |n, width, shift, max_loss, target| Options {
        width: Some(width),
        shift: Some(shift),
        max_loss: Some(max_loss),
        target,
        ..Options::new(n)
    };
    let real = |lanes, core| Options { real: true, lanes: Some(lanes), ..core };
    let cores = [
        Options {
            out_width: Some(23),
            runtime: vec![Runtime::Shift],
            ..of(3, 7, 1, 6.0, Target::Asic)
        },
        Options {
            out_width: Some(40),
            max_dsp: Some(4),
            ..real(8, of(64, 10, 0, 3.0, Target::Xc7))
        },
        Options {
            twiddle_width: Some(47),
            window: Some("flat-top".to_owned().into()),
            ..real(2, of(32, 12, 4, 40.0, Target::Ultrascale))
        },
        Options {
            twiddle_width: Some(26),
            rounding: Rounding::Truncate,
            ..of(12, 16, 4, 40.0, Target::Ultrascale)
        },
    ];
    assert_keep_the_promise(cores);
}

#[test]
fn a_short_filter_keeps_the_promise_though_it_meets_each_twiddle_twice() {
    let options = Options {
        filter: Some(Taps::listed("mean", &[0.25.into(); 4])),
        width: Some(28),
        shift: Some(8),
        target: Target::Ecp5,
        clocks_per_sample: Some(8),
        ..Options::new(1024)
    };
    assert_keep_the_promise([options]);
}

#[test]
fn bluestein_keeps_the_promise_where_its_first_butterflies_only_copy() {
    let options = Options {
        algorithm: Algorithm::Bluestein,
        width: Some(8),
        unscaled: true,
        twiddle_width: Some(25),
        inverse: true,
        window: Some("blackman".to_owned().into()),
        target: Target::Ultrascale,
        clocks_per_sample: Some(2),
        ..Options::new(523)
    };
    assert_keep_the_promise([options]);
}

#[test]
fn a_window_of_nearly_whole_values_keeps_the_promise() {
    let window = Some("flat-top".to_owned().into());
    let of = |width| Options {
        width: Some(width),
        unscaled: true,
        window: window.clone(),
        ..Options::new(2)
    };
    assert_keep_the_promise([8, 16].map(of));
}
