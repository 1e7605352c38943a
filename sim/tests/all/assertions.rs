//! Tests that each kind of assertion in a core's netlist can fire, and that the message names the
//! instance that holds the assertion.

use pipefft_hdl::Core;
use pipefft_plan::{Chain, Interface, Kind, Options, Plan, Runtime};
use pipefft_rtl::{
    Builder, Circuit, Driver, MemoryStyle, Module, Op, RamPorts, ResetStyle, Shape, State,
};
use pipefft_sim::cosim::{EngineChoice, Timing};
use pipefft_sim::stimulus::TestSignal;

use crate::bench::Bench;
use crate::common::{damaged, simulate};

/// Asserts that both simulators, the compiling `Jit` and the interpreter, report a failed assertion
/// whose message starts with `wanted`, on 40 frames of full-scale patterns.
fn assert_fires(built: &(Plan, Core), wanted: &str) {
    for engine in [EngineChoice::Jit, EngineChoice::Interpreter] {
        let timing = Timing { gaps: true, seed: 1, ..Timing::default() };
        let message =
            simulate(built, engine, timing, TestSignal::Corners, 40).failure.unwrap().message;
        assert!(message.contains(&format!("an assertion fails: in {wanted}")), "{message}");
    }
}

/// Builds a core of `n` points in which the first stage whose kind satisfies `is_it` has an output
/// word that is one bit too narrow.
fn narrowed(n: i64, is_it: fn(&Kind) -> bool) -> (Plan, Core) {
    let mut plan = pipefft_design::plan(&Options::new(n)).unwrap();
    let Chain { stages, .. } = &mut plan.chain;
    let first = stages.iter().position(|stage| is_it(&stage.kind)).unwrap();
    stages[first].output.word.width -= 1;
    stages[first + 1].input.word.width -= 1;
    let core = Core::new(&plan).unwrap();
    (plan, core)
}

#[test]
fn a_word_that_is_one_bit_narrow() {
    assert_fires(&narrowed(8, |kind| matches!(kind, Kind::Butterfly(_))), "fft.butterfly1, ");
    assert_fires(&narrowed(32, |kind| matches!(kind, Kind::Rotator(_))), "fft.rotator1, sum_");
    assert_fires(&narrowed(5, |kind| matches!(kind, Kind::OddButterfly(_))), "fft.butterfly1, ");
}

/// Returns the index of the node that reads the net `name`.
fn node(module: &Module, name: &str) -> usize {
    let net = module.nets.iter().position(|net| net.name == name).unwrap();
    module.nodes.iter().position(|node| node.op == Op::Net(net)).unwrap()
}

/// Drives the net `name` with the net `from`.
fn rewire(module: &mut Module, name: &str, from: &str) {
    let driver = Driver::Wire(node(module, from));
    module.nets.iter_mut().find(|net| net.name == name).unwrap().driver = Some(driver);
}

#[test]
fn a_queue_that_overflows_or_runs_dry() {
    let options = Options { runtime: vec![Runtime::Direction], ..Options::new(8) };
    // The framer's `starts` is high on a frame's first sample, and pushes the frame's direction
    // into a queue. Rewired to `accepts` it pushes on every sample, and rewired to `rst` on none.
    let pushed_by = |from: &'static str| move |framer: &mut Module| rewire(framer, "starts", from);
    assert_fires(
        &damaged(&options, &["framer"], pushed_by("accepts")),
        "fft.inverse_queue, a value is pushed into a full",
    );
    assert_fires(
        &damaged(&options, &["framer"], pushed_by("rst")),
        "fft.inverse_queue, a frame passes for which",
    );
    // `running` is the pipeline's enable without the wait for room in the output's skid buffer.
    let axis = Options { interface: Interface::Axis, ..Options::new(8) };
    assert_fires(
        &damaged(&axis, &["input_stage"], |stage| rewire(stage, "en", "running")),
        "fft.skid, a sample comes for which there is no room",
    );
}

#[test]
fn a_read_during_write_collision() {
    let built = damaged(&Options::new(256), &["butterfly1", "held_delay"], |delay| {
        let net = delay.nets.iter().find(|net| net.name == "write_address").unwrap();
        assert!(matches!(net.driver, Some(Driver::State(State::Register(_)))));
        rewire(delay, "write_address", "read_address");
    });
    assert_fires(&built, "fft.butterfly1.held_delay, a word is used that was being written");
}

#[test]
fn a_collision_gives_junk_only_where_synthesis_was_told_that_it_may() {
    // `collision_free` tells synthesis that a word read from the address being written is never
    // used. A simulation with assertions then corrupts such a word.
    for collision_free in [false, true] {
        let m = &Builder::new("top", "");
        let (yes, address, word) =
            (m.constant(1), m.constant(0), m.input("word", Shape::unsigned(4)));
        let ports = RamPorts {
            depth: 2,
            write: yes,
            write_address: address,
            word,
            read: yes,
            read_address: address,
            collision_free,
            style: MemoryStyle::Any,
        };
        m.output(m.ram("data", &ports));
        let mut bench =
            Bench::new(&Circuit::new(m.finish(), "clk", ResetStyle::Synchronous).unwrap());
        bench.set("word", 5);
        (0..3).for_each(|_| _ = bench.clock());
        assert_eq!(bench.get("data") == Some(5), !collision_free);
    }
}
