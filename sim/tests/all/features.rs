//! Tests the timing and accuracy of a core's optional features: AXI4-Stream, run-time control,
//! block floating point and cyclic prefixes.

use pipefft_plan::{Interface, Options, Order, Runtime, Setting};
use pipefft_rtl::{Circuit, Direction, NodeId, Op};
use pipefft_sim::cosim::pins::{Drive, Pins};
use pipefft_sim::cosim::{EngineChoice, Outcome, Run, Timing};
use pipefft_sim::engine::{Engine, Interpreter, Setup};
use pipefft_sim::stimulus::{Generator, TestSignal};
use strum::VariantArray;

use crate::common::{FRAME_SETTINGS, build, simulate};

/// Returns the clocks of a whole run of `frames` frames, which cycle through `settings`. The
/// difference between two runs leaves out the reset and the final draining.
fn clocks(options: &Options, settings: &[Setting], frames: u64) -> u64 {
    let timing = Timing { settings: settings.to_vec(), ..Timing::default() };
    let outcome =
        simulate(&build(options), EngineChoice::default(), timing, TestSignal::Noise, frames);
    assert_eq!(outcome.failure, None);
    outcome.clocks
}

#[test]
fn direction_and_shift_change_without_a_lost_clock_on_both_interfaces() {
    let settings = [(false, 6), (true, 3), (true, 7)].map(|(inverse, shift)| Setting {
        accumulate: 1,
        n: 64,
        inverse,
        shift,
        prefix: 0,
    });
    for &interface in Interface::VARIANTS {
        let options = Options {
            interface,
            runtime: vec![Runtime::Size, Runtime::Direction, Runtime::Shift],
            ..Options::new(64)
        };
        assert_eq!(clocks(&options, &settings, 20) - clocks(&options, &settings, 10), 10 * 64);
    }
}

#[test]
fn a_change_of_size_costs_the_latency_of_the_frame_before_and_one_clock() {
    let options = Options { runtime: vec![Runtime::Size], ..Options::new(64) };
    let (plan, core) = build(&options);
    let settings = [64, 16].map(|n| plan.spec.usual_setting(n));
    let waits = core.latency_of(64) + core.latency_of(16) + 2;
    assert_eq!(
        clocks(&options, &settings, 4) - clocks(&options, &settings, 2),
        (64 + 16 + waits) as u64
    );
}

#[test]
fn an_inserted_prefix_costs_just_its_length() {
    let options = Options { inverse: true, cyclic_prefix: Some(5), ..Options::new(32) };
    assert_eq!(clocks(&options, &[], 9) - clocks(&options, &[], 3), 6 * 37);
}

/// Returns whether a combinational path leads from `input` to `node`. `Op::Net` reads a port, a
/// register or a memory, and so ends a path.
fn depends_on(circuit: &Circuit, node: NodeId, input: NodeId) -> bool {
    let op = &circuit.flat().nodes[node].op;
    node == input
        || (!matches!(op, Op::Net(_))
            && op.operands().into_iter().any(|operand| depends_on(circuit, operand, input)))
}

#[test]
fn no_logic_joins_m_axis_tready_to_any_output() {
    let (_, core) = build(&Options {
        interface: Interface::Axis,
        runtime: FRAME_SETTINGS.to_vec(),
        cyclic_prefix: Some(16),
        ..Options::new(64)
    });
    let port = |direction, name: &str| {
        core.circuit.ports(direction).into_iter().find(|port| port.name == name).unwrap().node
    };
    let stall = port(Direction::Input, "m_axis_tready");
    assert!(core.circuit.ports(Direction::Output).iter().all(|output| !depends_on(
        &core.circuit,
        output.node,
        stall
    )));
    // A new size in `s_axis_tuser` lowers `s_axis_tready` on the same clock, so `depends_on` must
    // find that path.
    assert!(depends_on(
        &core.circuit,
        port(Direction::Output, "s_axis_tready"),
        port(Direction::Input, "s_axis_tuser")
    ));
}

/// Simulates the core on the frames of each source in turn, and asserts that it passes.
fn run(options: &Options, mut sources: Vec<Generator>) -> Outcome {
    let (plan, core) = build(options);
    let outcome = Run::new(&plan, &core).on(&mut sources).unwrap();
    assert_eq!(outcome.failure, None);
    outcome
}

#[test]
fn block_floating_point_gains_55_db_on_a_weak_signal_and_never_saturates() {
    let (fixed, floating) =
        (Options::new(1024), Options { block_float: true, ..Options::new(1024) });
    let spec = pipefft_plan::Spec::new(&fixed).unwrap();
    let weak = |frames| Generator::new(&spec, TestSignal::Noise, frames, 1).with_gain(1.0 / 32.0);
    let sqnr = |options| run(options, vec![weak(16)]).all.errors.sqnr_db();
    let gain = sqnr(&floating) - sqnr(&fixed);
    assert_eq!(gain.round(), 55.0, "{gain}");
    let strong = |signal| Generator::new(&spec, signal, 12, 1);
    assert_eq!(
        run(
            &floating,
            vec![weak(1), strong(TestSignal::Corners), weak(1), strong(TestSignal::Tone)]
        )
        .all
        .saturated,
        0
    );
}

#[test]
fn every_run_time_size_shifts_by_its_log2_and_stays_within_two_lsbs() {
    let built = build(&Options {
        runtime: vec![Runtime::Size],
        output_order: Order::Centered,
        ..Options::new(1024)
    });
    for n in built.0.spec.sizes() {
        let setting = built.0.spec.usual_setting(n);
        let timing = Timing { settings: vec![setting], ..Timing::default() };
        let outcome = simulate(&built, EngineChoice::default(), timing, TestSignal::Corners, 12);
        let errors = outcome.all.errors;
        assert_eq!((outcome.failure, outcome.frames), (None, 12));
        assert!(setting.shift == n.ilog2() && errors.worst() <= 2.0, "{n}: {errors:?}");
    }
}

#[test]
fn centered_input_costs_a_power_of_two_no_memory_and_no_latency() {
    let [natural, centered] = [Order::Natural, Order::Centered]
        .map(|input_order| build(&Options { input_order, ..Options::new(1024) }).1);
    assert_eq!(centered.circuit.top().memory_bits(), natural.circuit.top().memory_bits());
    assert_eq!(centered.latency, natural.latency);
}

#[test]
fn features_that_are_off_leave_no_trace() {
    let (_, core) = build(&Options::new(64));
    let names: Vec<_> = core
        .circuit
        .top()
        .instances
        .iter()
        .map(|instance| instance.name.trim_end_matches(char::is_numeric))
        .collect();
    let plain = ["input_stage", "butterfly", "rotator", "round", "reorder", "bin_counter"];
    assert!(names.iter().all(|name| plain.contains(name)), "{names:?}");
}

#[test]
fn ready_is_low_during_reset_and_high_on_the_next_clock() {
    for options in [
        Options { interface: Interface::Axis, ..Options::new(16) },
        Options { runtime: vec![Runtime::Size], ..Options::new(16) },
        Options { inverse: true, cyclic_prefix: Some(3), ..Options::new(16) },
    ] {
        let (_, core) = build(&options);
        let setup = Setup::new(&core.circuit, 1);
        let (pins, mut engine) = (Pins::new(&core, &setup), Interpreter::new(&setup));
        // One clock's input and output values, which `pins` packs and unpacks.
        let (mut inputs, mut watched) = (vec![0; pins.inputs.words], vec![0; pins.watched.words]);
        for reset in [true, false, false, true, true, true, false] {
            pins.drive(&mut inputs, Drive { reset, valid: true, log2_size: 4, ..Drive::default() });
            engine.run(1, &inputs, &mut watched);
            assert_eq!(pins.outputs(&watched).ready, !reset);
        }
    }
}

/// A step is `clocks` clocks, and the core takes one sample per step. The cyclic prefix, which the
/// core drops, may arrive faster. The output may then be early, by at most `latency_slack` clocks.
/// Here the core sums the powers of two frames.
#[test]
fn a_quick_prefix_shortens_the_latency_of_a_sum_by_whole_steps() {
    for (clocks, prefix, channels, slack) in [(3, 2, 1, 12), (2, 1, 5, 12), (4, 1, 1, 10)] {
        let built = build(&Options {
            power: true,
            accumulate: Some(2),
            clocks_per_sample: Some(clocks),
            cyclic_prefix: Some(prefix),
            channels: Some(channels),
            ..Options::new(4)
        });
        assert_eq!(built.1.latency_slack, slack);
        let timing = Timing { gaps: true, ..Timing::default() };
        assert_eq!(
            simulate(&built, EngineChoice::Jit, timing, TestSignal::Noise, 4000).failure,
            None
        );
    }
}
