//! Tests that a core's netlist, its bit-true model and its emitted Verilog agree, over options,
//! data, pauses and resets.

use pipefft_plan::{Interface, Options, Order, Target, sequence};
use pipefft_sim::cosim::{EngineChoice, Timing};
use pipefft_sim::stimulus::TestSignal;
use pipefft_sim::suite;
use proptest::prelude::*;
use proptest::sample::select;
use strum::VariantArray;

use crate::common::{FRAME_SETTINGS, ROUGH, any_options, build, seeded, simulate, whole_sums};

/// Simulates `frames` frames that vary any run-time size, direction and shift. Asserts that all
/// results are right and, without pauses, that the latency is as stated.
fn assert_passes(
    options: &Options,
    engine: EngineChoice,
    timing: Timing,
    signal: TestSignal,
    frames: u64,
) {
    // `built.0` is the core's design, and `built.1` its netlist. The core sums `accumulate` frames
    // into one.
    let built = build(options);
    let (spec, has_gaps) = (&built.0.spec, timing.gaps);
    let timing = Timing { settings: suite::varied_settings(spec), ..timing };
    let (settings, sums) = (timing.settings_for(spec), whole_sums(spec, &timing, frames));
    let outcome = simulate(&built, engine, timing, signal, frames);
    assert_eq!(outcome.failure, None, "{}", spec.flags());
    assert_eq!((outcome.frames, outcome.mismatches), (sums, 0));
    if !has_gaps {
        // The stated latency has the longest prefix in every frame of the first sum.
        let first_sum = sequence::frames(&settings).take(spec.accumulate);
        let spared: usize =
            first_sum.map(|(it, _)| spec.dropped_prefix().longest - it.dropped()).sum();
        let spared = spared / spec.lanes * spec.channels * spec.clocks_per_sample;
        assert_eq!(outcome.latency, Some((built.1.latency - spared) as u64), "{}", spec.flags());
    }
}

proptest! {
    #![proptest_config(seeded(600))]
    #[test]
    #[ignore = "slow"]
    fn the_circuit_matches_the_bit_true_model(options in any_options(9), signal in select(TestSignal::VARIANTS), gaps: bool, resets: bool, seed: u64) {
        // Full-scale frames find the most faults. Small cores are interpreted, which saves
        // compiling.
        let signal = if seed.is_multiple_of(2) { TestSignal::Corners } else { signal };
        let engine = if options.n > 128 { EngineChoice::Jit } else { EngineChoice::Interpreter };
        assert_passes(&options, engine, Timing { gaps, resets, seed, ..Timing::default() }, signal, 16);
    }
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    #[ignore = "runs an outside tool"]
    fn icarus_agrees_on_every_clock(options in any_options(8), seed: u64) {
        assert_passes(&options, EngineChoice::Icarus, Timing { seed, ..ROUGH }, TestSignal::Corners, 8);
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn verilator_agrees_on_every_clock() {
    let wide = Options { width: Some(32), unscaled: true, inverse: true, ..Options::new(128) };
    let asic = Options {
        target: Target::Asic,
        async_reset: true,
        input_order: Order::BitReversed,
        ..Options::new(512)
    };
    let all = Options {
        interface: Interface::Axis,
        runtime: FRAME_SETTINGS.to_vec(),
        cyclic_prefix: Some(20),
        ..Options::new(64)
    };
    let floating =
        Options { block_float: true, inverse: true, cyclic_prefix: Some(7), ..Options::new(32) };
    for options in [Options::new(1024), wide, asic, all, floating, Options::new(120)] {
        assert_passes(&options, EngineChoice::Verilator, ROUGH, TestSignal::Corners, 10);
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn long_tables_work_in_ram_and_in_logic() {
    for target in [Target::Ecp5, Target::Asic] {
        assert_passes(
            &Options { target, ..Options::new(2048) },
            EngineChoice::Icarus,
            Timing::default(),
            TestSignal::Noise,
            1,
        );
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn a_table_in_banks_works_with_a_short_last_one() {
    let options = Options { width: Some(8), ..Options::new(3 * 3 * 3 * 5 * 5 * 5 * 5) };
    // A long twiddle ROM is cut into banks, whose read registers are `entry0`, `entry1` and so on.
    assert!(pipefft_rtl::verilog::emit(&build(&options).1.circuit).contains("entry2 <="));
    assert_passes(&options, EngineChoice::Verilator, Timing::default(), TestSignal::Noise, 1);
}

#[test]
#[ignore = "slow"]
fn the_largest_core_is_right() {
    let options = Options { width: Some(32), unscaled: true, ..Options::new(1 << 20) };
    assert_passes(&options, EngineChoice::default(), Timing::default(), TestSignal::Noise, 1);
}

#[test]
#[ignore = "runs an outside tool"]
fn a_first_frame_straight_after_reset_has_no_unknowns() {
    for n in [8, 16, 128, 256] {
        for input_order in [Order::Natural, Order::BitReversed] {
            let options = Options { input_order, target: Target::Ecp5, ..Options::new(n) };
            assert_passes(&options, EngineChoice::Icarus, Timing::default(), TestSignal::Noise, 2);
        }
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn on_7_series_a_long_delay_line_is_rams_in_series_and_a_deep_ram_has_banks() {
    let core =
        |target| Options { target, channels: Some(33), width: Some(8), ..Options::new(1024) };
    let has_part =
        |target, name| pipefft_rtl::verilog::emit(&build(&core(target)).1.circuit).contains(name);
    // The first butterfly holds 33 * 512 samples, which is 16,384 + 512.
    assert!(has_part(Target::Xc7, "held_part1") && !has_part(Target::Xc7, "held_part2"));
    assert!(!has_part(Target::Ecp5, "held_part") && !has_part(Target::Ultrascale, "held_part"));
    // The reorder holds 33 * 1024 samples, which is 2 * 16,384 + 1024.
    assert!(has_part(Target::Xc7, "stored2_words [0:1023]") && !has_part(Target::Ecp5, "stored0"));
    assert_passes(&core(Target::Xc7), EngineChoice::Jit, ROUGH, TestSignal::Noise, 2);
    assert_passes(
        &core(Target::Xc7),
        EngineChoice::Icarus,
        Timing::default(),
        TestSignal::Noise,
        1,
    );
}

#[test]
#[ignore = "slow"]
fn every_kind_of_deep_ram_on_7_series_works_in_banks() {
    let core =
        |n| Options { target: Target::Xc7, channels: Some(48), width: Some(8), ..Options::new(n) };
    let summed = Options { power: true, accumulate: Some(2), ..core(512) };
    let real = |n, lanes| Options { real: true, lanes: Some(lanes), ..core(n) };
    for options in [core(375), summed, real(4096, 1), real(2048, 2)] {
        assert_passes(&options, EngineChoice::Jit, ROUGH, TestSignal::Corners, 4);
        let text = pipefft_rtl::verilog::emit(&build(&options).1.circuit);
        assert!(text.contains("stored1_words"), "{}", options.n);
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn every_kind_of_ultra_ram_has_its_output_registers() {
    let core = |n| Options {
        target: Target::Ultrascale,
        channels: Some(64),
        width: Some(8),
        ..Options::new(n)
    };
    let summed = Options { power: true, accumulate: Some(2), ..core(256) };
    let real = |lanes| Options { real: true, lanes: Some(lanes), ..core(512 * lanes) };
    for options in [core(256), core(135), summed, real(1), real(2)] {
        assert_passes(&options, EngineChoice::Jit, ROUGH, TestSignal::Corners, 4);
        let text = pipefft_rtl::verilog::emit(&build(&options).1.circuit);
        let rams =
            Vec::from_iter(text.split("endmodule").filter(|module| module.contains("\"ultra\"")));
        // The smallest has two rows of UltraRAMs and one column, so it needs three registers.
        let has_three = |ram: &&str| {
            ram.contains("with read_data, a delay of") && !ram.contains("a delay of 2\n")
        };
        assert!(!rams.is_empty() && rams.iter().all(has_three), "{}", options.n);
    }
    assert_passes(&core(128), EngineChoice::Icarus, Timing::default(), TestSignal::Noise, 1);
}
