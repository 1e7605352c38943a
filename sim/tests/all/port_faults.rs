//! Tests that the co-simulation checks every output pin in every lane, also in the middle of a
//! frame: each test inverts one pin on a few clocks, which must be caught and named.

use pipefft_plan::{Interface, Options, Pin};
use pipefft_rtl::{BinaryOp, Driver, Module, Net, Node, NodeId, Op, Shape};
use pipefft_sim::cosim::{Outcome, Run, Timing};
use pipefft_sim::stimulus::{Generator, TestSignal};

use crate::common::{build, damaged};

fn add(top: &mut Module, shape: Shape, op: Op) -> NodeId {
    top.nodes.push(Node { shape, op });
    top.nodes.len() - 1
}

fn read(top: &mut Module, name: &str) -> NodeId {
    let id = top.nets.iter().position(|net| net.name == name).unwrap();
    add(top, top.nets[id].shape, Op::Net(id))
}

fn equals(top: &mut Module, node: NodeId, value: i128) -> NodeId {
    let constant = add(top, Shape::of(value), Op::Const(value));
    add(top, Shape::BIT, Op::Binary(BinaryOp::Equal, node, constant))
}

/// Runs a core whose `pin` has its lowest bit inverted in the highest lane, on one in eight of
/// the clocks on which the ports in `when` have their paired values. The logic inside the core still sees the right value.
fn run(options: &Options, gaps: bool, pin: Pin, when: &[(&str, i128)]) -> Outcome {
    let (_, core) = build(options);
    let (field, data) = (&core.fields[&pin], core.fields[&Pin::InRe].port);
    let bit = 1 << (field.low + field.stride * (core.lanes[1] as u32 - 1));
    let (plan, core) = damaged(options, &[], |top| {
        let (data, right) = (read(top, data), read(top, field.port));
        let low_bits = add(top, Shape::unsigned(3), Op::Slice { of: data, low: 0 });
        let mut select = equals(top, low_bits, 5);
        for &(name, value) in when {
            let other = read(top, name);
            let holds = equals(top, other, value);
            select = add(top, Shape::BIT, Op::Binary(BinaryOp::And, select, holds));
        }
        let shape = top.nodes[right].shape;
        let mask = add(top, shape, Op::Const(bit));
        let wrong = add(top, shape, Op::Binary(BinaryOp::Xor, right, mask));
        let driver = add(top, shape, Op::Mux { select, one: wrong, zero: right });
        let old = top.nets.iter_mut().find(|net| net.name == field.port).unwrap();
        let port = Net { driver: Some(Driver::Wire(driver)), ..old.clone() };
        (old.name, old.port) = ("right_value".to_owned(), None);
        top.nets.push(port);
    });
    let timing = Timing { gaps, ..Timing::default() };
    let run = Run { timing, has_assertions: false, ..Run::new(&plan, &core) };
    run.on(&mut Generator::new(&plan.spec, TestSignal::Noise, 40, 1)).unwrap()
}

fn assert_named(options: &Options, gaps: bool, pin: Pin, when: &[(&str, i128)], wanted: &str) {
    let outcome = run(options, gaps, pin, when);
    let message = outcome.failure.map(|failure| failure.message).unwrap_or_default();
    assert!(outcome.mismatches > 0 && message.contains(wanted), "{pin:?}: {message}");
}

fn axis() -> Options {
    Options { interface: Interface::Axis, width: Some(8), ..Options::new(16) }
}

#[test]
fn each_field_of_a_sample() {
    let wide = Options { lanes: Some(2), channels: Some(3), ..axis() };
    let floating = Options { block_float: true, ..axis() };
    let powers = Options { real: true, power: true, ..axis() };
    for (options, pin, wanted) in [
        (&wide, Pin::OutRe, "the core gives ("),
        (&wide, Pin::OutIm, "the core gives ("),
        (&wide, Pin::OutIndex, "the core gives index"),
        (&wide, Pin::OutChannel, "the core gives channel"),
        (&wide, Pin::OutLast, "the core gives last"),
        (&wide, Pin::OutOverflow, "the core gives overflow"),
        (&floating, Pin::OutExponent, "the core gives exponent"),
        (&powers, Pin::OutPower, "the core gives power"),
        (&powers, Pin::OutNyquist, "bin 8, "),
    ] {
        assert_named(options, false, pin, &[], wanted);
    }
}

#[test]
fn a_sample_that_is_wrong_only_while_it_is_stalled() {
    assert_named(&axis(), true, Pin::OutRe, &[("m_axis_tready", 0)], "the core gives (");
}

#[test]
fn a_sample_in_the_middle_of_a_frame_is_named_by_its_own_bin_and_clock() {
    let options = Options::new(16);
    let outcome = run(&options, false, Pin::OutIm, &[("out_index", 9)]);
    let (failure, latency) = (outcome.failure.unwrap(), outcome.latency.unwrap());
    // Clock 0 is the reset.
    let (frame, bin) = ((failure.clock - 1 - latency) / 16, (failure.clock - 1 - latency) % 16);
    let place = format!("frame {frame}, bin 9, clock {}: ", failure.clock);
    assert!(bin == 9 && failure.message.starts_with(&place), "{}", failure.message);
}

#[test]
fn each_rule_of_the_handshake() {
    let plain = Options { lanes: Some(2), ..Options::new(16) };
    let slow = Options { clocks_per_sample: Some(3), ..Options::new(16) };
    for (options, pin, when, wanted) in [
        (&axis(), Pin::TlastEarly, &[][..], "tlast_early or tlast_missing is wrong"),
        (&axis(), Pin::TlastMissing, &[], "tlast_early or tlast_missing is wrong"),
        (&axis(), Pin::OutValid, &[("m_axis_tvalid", 0)], "no input frame accounts for"),
        (&plain, Pin::OutLast, &[("out_valid", 0)], "a flag is high without out_valid"),
        (&plain, Pin::OutOverflow, &[("out_valid", 0)], "a flag is high without out_valid"),
        (&slow, Pin::InReady, &[("in_ready", 1)], "not ready for a sample that comes in time"),
    ] {
        assert_named(options, false, pin, when, wanted);
    }
    let wanted = "the output's valid fell before its sample was taken";
    assert_named(
        &axis(),
        true,
        Pin::OutValid,
        &[("m_axis_tready", 0), ("m_axis_tvalid", 1)],
        wanted,
    );
}
