//! The accuracy that `info` predicts and that `--max-loss` promises, as measured.

use pipefft_plan::{
    Algorithm, Options, Order, Plan, Rounding, Runtime, Setting, Taps, Target, length,
};
use pipefft_sim::cosim::{EngineChoice, Run, Timing};
use pipefft_sim::soak::promise::{Kept, Limit, PREDICTION_DB, SAMPLES, SCATTER_DB};
use pipefft_sim::stimulus::{Generator, Signal};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::common::{any_options, build, seeded, simulate};

/// The SQNR of the core, and that of the limit on the same noise.
fn measure(options: &Options, settings: &[Setting]) -> (Plan, f64, f64) {
    let (plan, core) = build(options);
    let n = settings.first().map_or(plan.spec.frame(), |setting| setting.n);
    let mut limit = Limit::new(&plan);
    let mut noise =
        Generator::for_core(&plan, Signal::Noise, (SAMPLES / (n * plan.spec.channels)) as u64, 1);
    let run = Run {
        engine: EngineChoice::Model,
        timing: Timing { settings: settings.to_vec(), ..Timing::default() },
        observers: vec![&mut limit],
        ..Run::new(&plan, &core)
    };
    let outcome = run.on(&mut noise).unwrap();
    assert_eq!(outcome.failure, None);
    (plan, outcome.all.errors.sqnr_db(), limit.errors.sqnr_db())
}

/// Returns whether the planner's own doubts switched off the check of the prediction, and of the loss.
pub fn assert_keeps_its_word(options: &Options) -> [bool; 2] {
    let (plan, sqnr, limit) = measure(options, &[]);
    let (accuracy, flags) = (&plan.accuracy, plan.spec.flags());
    let is_predictable = !accuracy.is_rough
        || *options == Options { width: options.width, ..Options::new(options.n) };
    if is_predictable && sqnr != accuracy.sqnr_db {
        assert!(
            (sqnr - accuracy.sqnr_db).abs() <= PREDICTION_DB,
            "{flags}: {sqnr} dB, predicted {}",
            accuracy.sqnr_db
        );
    }
    let excess = Kept::new(&plan, sqnr, limit).excess_loss;
    assert!(excess.is_none_or(|it| it <= SCATTER_DB), "{flags}: {sqnr} dB, limit {limit}");
    [!is_predictable, excess.is_none()]
}

/// A planner that excused itself more often would pass with less and less checked.
pub fn assert_skips_at_most(cores: impl IntoIterator<Item = Options>, most: [usize; 2]) {
    let skips = Vec::from_iter(cores.into_iter().map(|options| assert_keeps_its_word(&options)));
    let counts = [0, 1].map(|check| skips.iter().filter(|skipped| skipped[check]).count());
    assert!(
        counts[0] <= most[0] && counts[1] <= most[1],
        "{counts:?} of {} were skipped",
        skips.len()
    );
}

#[test]
#[ignore = "slow"]
fn default_cores_of_all_sizes_and_widths() {
    let cores = (1..=16).flat_map(|log2_n| {
        [4, 8, 12, 16, 24, 32]
            .map(|width| Options { width: Some(width), ..Options::new(1 << log2_n) })
    });
    assert_skips_at_most(cores.clone(), [0, 0]);
    assert_skips_at_most(cores.map(|options| Options { unscaled: true, ..options }), [0, 22]);
}

#[test]
#[ignore = "slow"]
fn default_cores_of_every_other_length() {
    for n in (3..=1296)
        .filter(|&n| length::is_supported(n) && !n.is_power_of_two())
        .chain([1536, 3072, 15625, 59049])
    {
        let options = Options::new(n as i64);
        assert_skips_at_most([options.clone()], [0, 0]);
        let worst =
            simulate(&build(&options), EngineChoice::Model, Timing::default(), Signal::Corners, 16)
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
    for (turn, n) in lengths.enumerate() {
        let window = Some(["hann", "flat-top", "kaiser:4"][turn % 3].to_owned().into());
        let plain = Options { width: Some([16, 12, 24, 16][turn % 4]), ..Options::new(n as i64) };
        let (real, windowed) =
            (Options { real: true, ..plain.clone() }, Options { window, ..plain });
        for options in [Options { real: true, ..windowed.clone() }, real, windowed] {
            assert_skips_at_most([options.clone()], [0, 0]);
            let corners = simulate(
                &build(&options),
                EngineChoice::Model,
                Timing::default(),
                Signal::Corners,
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
        let spec = Plan::new(&options).unwrap().spec;
        for (n, shift) in
            spec.sizes().into_iter().flat_map(|n| spec.shifts(n).map(move |shift| (n, shift)))
        {
            // Smaller shifts would leave little but saturated samples.
            if 2 * shift + 2 >= n.ilog2() {
                let (_, sqnr, limit) = measure(
                    &options,
                    &[Setting { n, shift, inverse: spec.is_runtime(Runtime::Direction) }],
                );
                assert!(
                    limit - sqnr <= 0.5 + SCATTER_DB,
                    "size {n}, shift {shift}: {sqnr} dB, limit {limit}"
                );
            }
        }
    }
}

#[test]
#[ignore = "slow"]
fn cores_with_any_options() {
    let (mut runner, strategy) = (TestRunner::new(seeded(1)), any_options(12));
    let cores = (0..500).map(|_| strategy.new_tree(&mut runner).unwrap().current());
    // Many of these have a shift or a width that leaves almost nothing, or saturates everything.
    assert_skips_at_most(cores, [180, 75]);
}

#[test]
fn the_default_1024_point_core_is_near_the_limit_and_unbiased() {
    let built = build(&Options::new(1024));
    let errors =
        simulate(&built, EngineChoice::Model, Timing::default(), Signal::Noise, 256).all.errors;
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
            for signal in [Signal::Corners, Signal::Tone, Signal::Dc, Signal::Impulse] {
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
        let small = built.0.accuracy.small_shifts.unwrap();
        let setting = |shift| Setting { n: n as usize, shift, inverse: false };
        let worst = |shift| {
            let timing = Timing { settings: vec![setting(shift)], ..Timing::default() };
            simulate(&built, EngineChoice::Model, timing, Signal::Corners, 64).all.errors.worst()
        };
        assert!(
            (0.3..2.0).contains(&(worst(0) / small.tone_error_lsb)),
            "{n}: {}, {small:?}",
            worst(0)
        );
        assert!(worst(small.sound_from) <= 2.0, "{n}: {}", worst(small.sound_from));
        let loss = |shift| {
            let (_, sqnr, limit) = measure(&options, &[setting(shift)]);
            limit - sqnr
        };
        assert!(small.loses_too_much && loss(0) > 0.5 && loss(small.sound_from) <= 0.5);
    }
}

mod the_noise_model_knows_that {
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
        assert!(!assert_keeps_its_word(&options)[1]);
    }

    #[test]
    fn a_narrow_frame_takes_a_larger_exponent_for_its_margin_and_its_mean() {
        let options =
            Options { width: Some(6), shift: Some(3), block_float: true, ..Options::new(1024) };
        assert_skips_at_most([options], [0, 0]);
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
        assert_skips_at_most([options], [0, 0]);
    }

    #[test]
    fn rounding_to_odd_would_skew_a_truncated_output() {
        let options = Options {
            shift: Some(7),
            twiddle_width: Some(43),
            rounding: Rounding::Truncate,
            output_order: Order::BitReversed,
            target: Target::Xc7,
            ..Options::new(8)
        };
        assert_skips_at_most([options], [0, 0]);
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
        assert_skips_at_most(
            [Options { output_order: Order::Centered, target: Target::Ice40, ..options }],
            [0, 0],
        );
    }
}

#[test]
fn short_cores_keep_the_promise_though_their_roundings_hang_together() {
    let of = |n, width, shift, max_loss| Options {
        width: Some(width),
        shift,
        max_loss: Some(max_loss),
        ..Options::new(n)
    };
    let windowed = |name: &str, core| Options { window: Some(name.to_owned().into()), ..core };
    let any_length = |core| Options { algorithm: Algorithm::Bluestein, ..core };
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
        any_length(of(4, 31, Some(32), 0.5)),
        any_length(Options { unscaled: true, twiddle_width: Some(38), ..of(8, 11, None, 6.0) }),
        Options { filter: one_tap, unscaled: true, ..of(16, 16, None, 0.5) },
    ] {
        assert!(!assert_keeps_its_word(&options)[1], "{options:?}");
    }
}

#[test]
fn a_soak_tells_a_broken_promise_and_a_wrong_prediction() {
    let plan = Plan::new(&Options::new(64)).unwrap();
    let (sqnr, limit) = (plan.accuracy.sqnr_db, plan.accuracy.limit_db);
    let fault = |sqnr, limit| Kept::new(&plan, sqnr, limit).fault().unwrap_or_default();
    assert_eq!(fault(sqnr, limit), "");
    assert_eq!(fault(limit - 0.6, limit), "it loses 0.10 dB more than --max-loss");
    assert_eq!(fault(sqnr + 0.6, limit + 0.6), "its SQNR is +0.60 dB from the predicted one");
}

#[test]
fn coarse_roundings_of_short_cores_are_predicted() {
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
    assert_skips_at_most(cores, [0, 0]);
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
    assert_skips_at_most([options], [0, 0]);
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
    let (_, sqnr, limit) = measure(&options, &[]);
    assert!(limit - sqnr <= 0.5, "{sqnr} dB, limit {limit}");
}

#[test]
fn a_window_of_nearly_whole_values_makes_the_prediction_rough() {
    let is_rough = |width| {
        let window = Some("flat-top".to_owned().into());
        let options = Options { width: Some(width), unscaled: true, window, ..Options::new(2) };
        assert_keeps_its_word(&options)[0]
    };
    assert_eq!([8, 16].map(is_rough), [true, false]);
}
