//! Circuit = bit-true model = emitted Verilog, over options, data, gaps and resets.

use pipefft_plan::{Options, Order, Target};
use pipefft_sim::cosim::{EngineChoice, Timing};
use pipefft_sim::stimulus::Signal;
use proptest::prelude::*;
use proptest::sample::select;
use strum::VariantArray;

use crate::common::{ROUGH, any_options, build, seeded, simulate};

fn assert_passes(
    options: &Options,
    engine: EngineChoice,
    timing: Timing,
    signal: Signal,
    frames: u64,
) {
    let built = build(options);
    let outcome = simulate(&built, engine, timing, signal, frames);
    assert_eq!(outcome.failure, None, "{}", built.0.spec.flags());
    assert_eq!((outcome.frames, outcome.mismatches), (frames, 0));
    if !timing.gaps {
        assert_eq!(outcome.latency, Some(built.1.latency as u64));
    }
}

proptest! {
    #![proptest_config(seeded(200))]
    #[test]
    fn the_circuit_matches_the_bit_true_model(options in any_options(9), signal in select(Signal::VARIANTS), gaps: bool, resets: bool, seed: u64) {
        for signal in [signal, Signal::Corners] {
            assert_passes(&options, EngineChoice::default(), Timing { gaps, resets, seed }, signal, 10);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    fn icarus_agrees_on_every_clock(options in any_options(8), seed: u64) {
        assert_passes(&options, EngineChoice::Icarus, Timing { seed, ..ROUGH }, Signal::Corners, 8);
    }
}

#[test]
fn verilator_agrees_on_every_clock() {
    let wide = Options { width: Some(32), unscaled: true, inverse: true, ..Options::new(128) };
    let asic = Options {
        target: Target::Asic,
        async_reset: true,
        input_order: Order::BitReversed,
        ..Options::new(512)
    };
    for options in [Options::new(1024), wide, asic] {
        assert_passes(&options, EngineChoice::Verilator, ROUGH, Signal::Corners, 10);
    }
}

#[test]
fn long_tables_work_in_ram_and_in_logic() {
    for target in [Target::Ecp5, Target::Asic] {
        assert_passes(
            &Options { target, ..Options::new(2048) },
            EngineChoice::Icarus,
            Timing::default(),
            Signal::Noise,
            1,
        );
    }
}

#[test]
fn the_largest_core_is_right() {
    let options = Options { width: Some(32), unscaled: true, ..Options::new(1 << 20) };
    assert_passes(&options, EngineChoice::default(), Timing::default(), Signal::Noise, 1);
}

#[test]
fn a_first_frame_straight_after_reset_has_no_unknowns() {
    for n in [8, 16, 128, 256] {
        for input_order in [Order::Natural, Order::BitReversed] {
            let options = Options { input_order, target: Target::Ecp5, ..Options::new(n) };
            assert_passes(&options, EngineChoice::Icarus, Timing::default(), Signal::Noise, 2);
        }
    }
}
