//! Tests of `--architecture memory`.

use pipefft_golden::bounds;
use pipefft_plan::{Architecture, Kind, OptionError, Options, Order, Runtime, Spec, Target};
use pipefft_sim::cosim::{EngineChoice, Timing};
use pipefft_sim::stimulus::TestSignal;
use pipefft_sim::{suite, worst_run};
use proptest::prelude::*;
use proptest::sample::select;
use strum::VariantArray;

use crate::accuracy::{assert_keep_the_promise, count_twiddle_limited};
use crate::blocks::assert_every_block_is_right;
use crate::common::{ROUGH, any_options, build, seeded, simulate, whole_sums};
use crate::tools::assert_is_lint_free;

fn core(n: i64) -> Options {
    Options { architecture: Architecture::Memory, ..Options::new(n) }
}

/// Draws a memory-based core. Half of them have a stated rate, which is 1 to 5 times slower than the
/// highest.
fn any_memory_based(max_log2_n: i64) -> impl Strategy<Value = Options> {
    let drawn = (any_options(max_log2_n), 4..=max_log2_n, any::<[bool; 3]>(), 0..12_i64);
    drawn.prop_filter_map(
        "the options conflict",
        |(o, log2_n, [is_real, power, input_fifo], slowness)| {
            let is_listed = o.window.as_ref().is_some_and(|window| window.is_listed());
            let mut options = Options {
                n: if is_listed { o.n } else { 1 << log2_n },
                architecture: Architecture::Memory,
                radix: Default::default(),
                lanes: None,
                channels: None,
                cyclic_prefix: None,
                clocks_per_sample: None,
                block_float: false,
                input_order: Order::Natural,
                output_order: if o.output_order == Order::Centered {
                    o.output_order
                } else {
                    Order::Natural
                },
                runtime: o.runtime.iter().copied().filter(|&it| it != Runtime::Shift).collect(),
                power: o.power || power,
                ..o
            };
            suite::change_if_allowed(&mut options, |o| o.real |= is_real);
            Spec::new(&options).ok()?;
            options.clocks_per_sample = (1..=6)
                .contains(&slowness)
                .then(|| slowness * suite::fewest_clocks_per_sample(&options));
            suite::change_if_allowed(&mut options, |o| o.input_fifo = input_fifo);
            Some(options)
        },
    )
}

fn assert_passes(
    options: &Options,
    engine: EngineChoice,
    timing: Timing,
    signal: TestSignal,
    frames: u64,
) {
    let built = build(options);
    let (spec, has_gaps) = (&built.0.spec, timing.gaps);
    let timing = Timing { settings: suite::varied_settings(spec), ..timing };
    let sums = whole_sums(spec, &timing, frames);
    let outcome = simulate(&built, engine, timing, signal, frames);
    assert_eq!(outcome.failure, None, "{}", spec.flags());
    assert_eq!(outcome.frames, sums);
    // The scoreboard checks the latency only of a frame that has not had to wait for its samples.
    let is_timed = built.0.keeps_up_with_source() || (spec.accumulate == 1 && !spec.input_fifo);
    assert!(has_gaps || !is_timed || outcome.latency.is_some(), "{}", spec.flags());
}

proptest! {
    #![proptest_config(seeded(150))]
    #[test]
    #[ignore = "slow"]
    fn the_circuit_matches_the_bit_true_model(options in any_memory_based(8), signal in select(TestSignal::VARIANTS), gaps: bool, resets: bool, seed: u64) {
        let signal = if seed.is_multiple_of(2) { TestSignal::Corners } else { signal };
        assert_passes(&options, EngineChoice::Jit, Timing { gaps, resets, seed, ..Timing::default() }, signal, 14);
    }
}

proptest! {
    #![proptest_config(seeded(25))]
    #[test]
    #[ignore = "runs an outside tool"]
    fn icarus_and_the_linters_agree(options in any_memory_based(5), seed: u64) {
        assert_passes(&options, EngineChoice::Icarus, Timing { seed, ..ROUGH }, TestSignal::Corners, 3);
        assert_is_lint_free(options);
    }

    #[test]
    #[ignore = "slow"]
    fn every_block_is_right_alone(options in any_memory_based(6)) {
        assert_every_block_is_right(&pipefft_design::plan(&options).unwrap());
    }

    #[test]
    #[ignore = "slow"]
    fn no_input_wraps_and_the_accuracy_is_as_stated(options in any_memory_based(8)) {
        let plan = pipefft_design::plan(&options).unwrap();
        assert_eq!(bounds::check(&plan.chain), Ok(()), "{}", plan.spec.flags());
        assert_eq!(worst_run::failure(&plan).unwrap(), None);
        let _ = count_twiddle_limited([options]);
    }
}

#[test]
#[ignore = "slow"]
fn every_length_keeps_the_promise_and_is_right() {
    for log2_n in 4..=16 {
        let target = Target::VARIANTS[log2_n % Target::VARIANTS.len()];
        let plain = |width| Options { width: Some(width), target, ..core(1 << log2_n) };
        let analyser = Options { real: true, window: Some("hann".to_owned().into()), ..plain(24) };
        assert_keep_the_promise([plain(8), plain(16), plain(32), analyser.clone()]);
        for options in [plain(16), analyser] {
            assert_passes(&options, EngineChoice::Jit, Timing::default(), TestSignal::Noise, 2);
        }
    }
}

#[test]
fn a_ram_that_is_one_bit_narrow_is_found_by_the_arithmetic() {
    let mut plan = pipefft_design::plan(&core(64)).unwrap();
    let Kind::InPlace(in_place) = &mut plan.chain.stages[0].kind else { panic!() };
    let bits = in_place.width;
    in_place.width -= 1;
    assert_eq!(bounds::check(&plan.chain).unwrap_err().need, bounds::Need::StoredBits(bits));
}

#[test]
fn a_slower_source_needs_fewer_multipliers_and_a_quicker_one_is_refused() {
    let analyser =
        Options { real: true, window: Some("hann".to_owned().into()), power: true, ..core(1024) };
    for (options, multipliers) in [(core(1024), [3, 2, 1, 1]), (analyser, [4, 3, 2, 1])] {
        let options = Options { target: Target::Xc7, ..options };
        let least = suite::fewest_clocks_per_sample(&options);
        let at = |clocks| {
            pipefft_design::plan(&Options { clocks_per_sample: Some(clocks), ..options.clone() })
        };
        let (value, stated) = (least as usize - 1, least as usize);
        assert_eq!(at(least - 1).unwrap_err(), OptionError::TooFast { value, least: stated });
        assert_eq!(
            [least, 2 * least, 3 * least, 65536].map(|it| at(it).unwrap().chain.multipliers()),
            multipliers
        );
    }
}

#[test]
fn a_frame_of_1024_points_takes_at_most_7400_clocks() {
    let plan = pipefft_design::plan(&Options { target: Target::Xc7, ..core(1024) }).unwrap();
    assert!(plan.clocks_per_frame() <= 7400, "{}", plan.clocks_per_frame());
}

/// The rest after a frame is counted up to a length that depends on the size. If the size changed during
/// the rest, the count could miss its end.
#[test]
fn a_much_smaller_frame_waits_no_longer_than_the_rest() {
    let (architecture, runtime) = (Architecture::Memory, vec![Runtime::Size]);
    let built = build(&Options {
        architecture,
        runtime,
        power: true,
        clocks_per_sample: Some(60),
        ..Options::new(128)
    });
    let settings =
        [64, 8, 8, 8, 8, 8, 8, 8, 8, 128, 8].map(|n| built.0.spec.usual_setting(n)).to_vec();
    let timing = Timing { settings, ..Timing::default() };
    assert_eq!(simulate(&built, EngineChoice::Jit, timing, TestSignal::Noise, 22).failure, None);
}
