//! Tests of `--input-fifo`, and of the FIFO that a memory-based core has for a stated rate.

use num_complex::Complex;
use pipefft_plan::{Algorithm, Architecture, Interface, Options, Runtime, Taps};
use pipefft_sim::cosim::{EngineChoice, Timing};
use pipefft_sim::stimulus::TestSignal;
use pipefft_sim::suite;

use crate::common::{ROUGH, build, simulate};
use crate::tools::assert_is_lint_free;

/// One core of each kind that rests between frames, at several rates and on both interfaces.
fn cores() -> Vec<Options> {
    let taps = Some(Taps::listed("mean", &[Complex::from(1.0 / 32.0); 32]));
    let kinds = [
        Options { filter: taps, ..Options::new(128) },
        Options { algorithm: Algorithm::Bluestein, channels: Some(2), ..Options::new(11) },
        Options { algorithm: Algorithm::Bluestein, cyclic_prefix: Some(3), ..Options::new(13) },
        Options {
            inverse: true,
            cyclic_prefix: Some(16),
            runtime: vec![Runtime::Shift],
            ..Options::new(64)
        },
        Options { inverse: true, cyclic_prefix: Some(1), ..Options::new(8) },
    ];
    let in_place = Options { architecture: Architecture::Memory, ..Options::new(64) };
    let sized = Options { runtime: vec![Runtime::Size, Runtime::Direction], ..in_place.clone() };
    let at = |clocks, core: &Options| Options { clocks_per_sample: Some(clocks), ..core.clone() };
    let quickest = [&in_place, &sized].map(|it| at(suite::fewest_clocks_per_sample(it), it));
    let slow = kinds.iter().flat_map(|core| [at(2, core), at(5, core)]);
    let all = slow.chain(kinds.clone()).chain(quickest).chain([in_place]);
    let on_both = |core| {
        [Interface::Plain, Interface::Axis].map(|interface| Options {
            interface,
            input_fifo: true,
            ..Options::clone(&core)
        })
    };
    all.flat_map(on_both).collect()
}

/// Without gaps the source is evenly paced at the core's rate, and the scoreboard fails the run if
/// `in_ready` is ever low.
#[test]
#[ignore = "slow"]
fn a_source_at_the_cores_rate_never_waits_and_no_other_loses_a_sample() {
    let mut timed = 0;
    for options in cores() {
        let built = build(&options);
        let settings = suite::varied_settings(&built.0.spec);
        for timing in
            [Timing::default(), ROUGH, Timing { gaps: true, seed: 2, ..Timing::default() }]
        {
            let timing = Timing { settings: settings.clone(), ..timing };
            let outcome = simulate(&built, EngineChoice::Jit, timing, TestSignal::Noise, 24);
            assert_eq!((outcome.failure, outcome.frames), (None, 24), "{}", built.0.spec.flags());
            timed += usize::from(outcome.latency.is_some());
        }
    }
    // The latency is checked only for a frame that enters an empty FIFO without a pause.
    assert!(timed >= 10, "{timed}");
}

#[test]
fn a_fifo_that_is_too_shallow_is_found() {
    let filter = Options {
        filter: Some(Taps::listed("mean", &[Complex::from(1.0 / 32.0); 32])),
        input_fifo: true,
        ..Options::new(128)
    };
    let (plan, _) = build(&filter);
    let mut slow = plan.clone();
    // The FIFO is built for a source that has only 6 samples for it in each rest.
    slow.spec.clocks_per_sample = 5;
    assert!(slow.own_fifo_depth() < plan.own_fifo_depth());
    let built = (plan, pipefft_hdl::Core::new(&slow).unwrap());
    let outcome = simulate(&built, EngineChoice::Jit, Timing::default(), TestSignal::Noise, 4);
    assert!(outcome.failure.unwrap().message.contains("the input FIFO is not ready"));
}

#[test]
fn a_core_that_never_rests_gets_no_fifo() {
    let (plan, core) = build(&Options { input_fifo: true, ..Options::new(16) });
    assert_eq!((plan.input_fifo_depth(), core.latency), (None, build(&Options::new(16)).1.latency));
}

#[test]
#[ignore = "runs an outside tool"]
fn icarus_and_the_linters_agree() {
    for options in cores().into_iter().step_by(5) {
        let built = build(&options);
        let timing = Timing { settings: suite::varied_settings(&built.0.spec), ..ROUGH };
        assert_eq!(
            simulate(&built, EngineChoice::Icarus, timing, TestSignal::Corners, 4).failure,
            None
        );
        assert_is_lint_free(options);
    }
}
