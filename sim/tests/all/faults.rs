//! Tests that the co-simulation can fail: each test plants a fault, which must be caught and named.

use pipefft_plan::{Kind, Options, Target};
use pipefft_rtl::verilog;
use pipefft_rtl::{Driver, Module, Net, Op, State};
use pipefft_sim::cosim::{EngineChoice, Run, Timing};
use pipefft_sim::stimulus::{Generator, TestSignal};

use crate::common::{ROUGH, build, damaged, simulate};

/// Returns the failure message of a 64-point core after `damage` to the module at `path`. The core
/// has no DSP blocks, so its products are shifts and adds.
fn failure(path: &[&str], timing: Timing, damage: impl FnOnce(&mut Module)) -> String {
    let (plan, core) = damaged(
        &Options { max_dsp: Some(0), target: Target::Xc7, ..Options::new(64) },
        path,
        damage,
    );
    // Assertions are off, so the fault must show at the ports.
    let run = Run { timing, has_assertions: false, ..Run::new(&plan, &core) };
    let outcome = run.on(&mut Generator::new(&plan.spec, TestSignal::Noise, 20, 1)).unwrap();
    assert!(outcome.mismatches > 0);
    outcome.failure.unwrap().message
}

fn net<'a>(module: &'a mut Module, name: &str) -> &'a mut Net {
    module.nets.iter_mut().find(|net| net.name == name).unwrap()
}

#[test]
fn a_wrong_twiddle() {
    let message = failure(&["rotator1", "twiddle"], Timing::default(), |module| {
        let Some(Driver::State(State::Rom(rom))) = &mut net(module, "sin").driver else { panic!() };
        let mut words = rom.words.to_vec();
        words[37] += 1;
        rom.words = words.into();
    });
    assert!(
        message.starts_with("frame ") && message.contains(", bin ") && message.contains(", clock "),
        "{message}"
    );
    assert!(
        message.contains("the core gives (") && message.contains("the bit-true model ("),
        "{message}"
    );
}

#[test]
fn a_dropped_register() {
    let message = failure(&["butterfly3"], Timing::default(), |module| {
        let net = net(module, "out_im");
        let Some(Driver::State(State::Register(register))) = &net.driver else { panic!() };
        net.driver = Some(Driver::Wire(register.next));
    });
    assert!(message.starts_with("frame 0, bin 0, clock "), "{message}");
}

#[test]
fn a_logical_shift_of_a_negative_value() {
    let message = failure(&["rotator1", "product_re"], Timing::default(), |module| {
        // A slice that starts above bit 0 is a right shift.
        let shifts =
            module.nodes.iter_mut().filter(|node| matches!(node.op, Op::Slice { low: 1.., .. }));
        shifts.for_each(|node| node.shape.signed = false);
    });
    assert!(message.contains("the core gives ("), "{message}");
}

#[test]
fn a_missing_reset() {
    failure(&["butterfly2"], ROUGH, |module| {
        let Some(Driver::State(State::Register(register))) = &mut net(module, "out_valid").driver
        else {
            panic!()
        };
        register.reset = None;
    });
}

#[test]
fn a_silent_core() {
    let message = failure(&[], Timing::default(), |top| {
        // Net 0 is the reset. `leaves` marks an output transfer. Tied to the reset, it keeps the
        // core silent.
        let rst = top.nodes.iter().position(|node| node.op == Op::Net(0)).unwrap();
        net(top, "leaves").driver = Some(Driver::Wire(rst));
    });
    assert!(message.ends_with("1280 output samples never came"), "{message}");
}

#[test]
fn a_misstated_latency() {
    let (plan, mut core) = build(&Options::new(16));
    // The list holds `(frame size, latency in clocks)`.
    core.latencies[0].1 += 1;
    let outcome =
        simulate(&(plan, core), EngineChoice::default(), Timing::default(), TestSignal::Noise, 1);
    assert!(outcome.failure.unwrap().message.contains("not the stated"));
}

#[test]
fn a_fault_that_hardware_and_bit_true_model_share() {
    let (mut plan, _) = build(&Options::new(64));
    // The hardware and the bit-true model are both made from the plan.
    let Kind::Rotator(rotator) = &mut plan.chain.stages[2].kind else { panic!() };
    rotator.inverse = true;
    let core = pipefft_hdl::Core::new(&plan).unwrap();
    let outcome =
        simulate(&(plan, core), EngineChoice::default(), Timing::default(), TestSignal::Noise, 1);
    assert_eq!(outcome.mismatches, 0);
    assert!(outcome.failure.unwrap().message.contains("from the floating-point model"));
}

#[test]
#[ignore = "runs an outside tool"]
fn verilog_that_differs_from_the_circuit() {
    let (plan, core) = build(&Options::new(16));
    let text = verilog::emit(&core.circuit);
    let cases = [
        (EngineChoice::Icarus, "{sum_re_operand[15], ", "{1'b0, ", "in Icarus and"),
        (EngineChoice::Verilator, "{sum_re_operand[15], ", "{1'b0, ", "in Verilator and"),
        // Right for all known values, but lets an X through.
        (EngineChoice::Icarus, "? in_re : 16'sd0", "? in_re : in_re ^ in_re", "is X in Icarus"),
    ];
    for (engine, good, bad, wanted) in cases {
        assert!(text.contains(good));
        let damaged = text.replace(good, bad);
        let run = Run { engine, verilog: Some(&damaged), ..Run::new(&plan, &core) };
        let message = run
            .on(&mut Generator::new(&plan.spec, TestSignal::Noise, 2, 1))
            .unwrap()
            .failure
            .unwrap()
            .message;
        assert!(message.contains(wanted), "{message}");
    }
}
