//! Checks that the prover finds planted faults. These faults lie in the plan, which lists a core's
//! stages and word widths, or in the assertions. They therefore cannot be planted by giving an
//! edited core to `pipefft prove --verilog`.
//!
//! In the Verilog an assertion is a wire `!checks | condition` whose name ends in its property, and
//! `checks` is low during reset. The ignored tests need Yosys and ABC.

use std::time::Duration;

use pipefft_hdl::{Core, Property};
use pipefft_plan::{Options, Plan, Runtime, Target};
use pipefft_prove::{Prover, Verdict};
use pipefft_rtl::verilog;

/// Tries to prove `property` after replacing the first `right` in the Verilog with `wrong`. Two
/// empty strings leave the Verilog unchanged.
fn verdict(plan: &Plan, property: Property, (right, wrong): (&str, &str)) -> Verdict {
    let ((core, proof), limit) = (Core::with_properties(plan).unwrap(), Duration::from_secs(600));
    let text = verilog::emit_with_assertions(&core.circuit, &proof.reset);
    assert!(text.contains(right), "{right}");
    // `|| false`: the proof is never interrupted.
    let prover =
        Prover::new((&core, &proof), &text.replacen(right, wrong, 1), limit, &|| false).unwrap();
    match property {
        Property::NoWrap => prover.arithmetic(limit).unwrap().verdict,
        _ => prover.control(&[property]).unwrap().remove(0).1.verdict,
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn a_word_one_bit_narrow_fails() {
    let mut plan = pipefft_design::plan(&Options { width: Some(4), ..Options::new(4) }).unwrap();
    assert_eq!(verdict(&plan, Property::NoWrap, ("", "")), Verdict::Proved);
    // Narrow the stream that leaves the second butterfly.
    plan.chain.stages[1].output.word.width -= 1;
    plan.chain.stages[2].input.word.width -= 1;
    let Verdict::Failed { fault, waveform } = verdict(&plan, Property::NoWrap, ("", "")) else {
        panic!("it does not fail")
    };
    assert!(
        fault.contains("does not fit") && fault.contains("butterfly2") && waveform.is_some(),
        "{fault}"
    );
}

#[test]
#[ignore = "runs an outside tool"]
fn the_solver_finds_how_full_a_queue_gets() {
    let options =
        Options { runtime: vec![Runtime::Direction], target: Target::Ice40, ..Options::new(2) };
    let plan = pipefft_design::plan(&options).unwrap();
    // A queue of four words carries each frame's direction. `ghost12` counts its entries, for the
    // assertion that a full queue gets no push. That assertion holds if three words count as full,
    // and fails if two do.
    let [enough, short] = ["ghost12 == 3'd3", "ghost12 == 3'd2"]
        .map(|full| verdict(&plan, Property::Queues, ("ghost12 == 3'd4", full)));
    assert_eq!(enough, Verdict::Proved);
    assert!(matches!(short, Verdict::Failed { fault, .. } if fault.contains("full queue")));
}

#[test]
#[ignore = "runs an outside tool"]
fn the_solver_is_free_to_time_any_frame() {
    let plan = pipefft_design::plan(&Options::new(2)).unwrap();
    // `pick` selects the frame whose latency is checked, and the solver must be free to set it. An
    // assertion that `pick` is always high must therefore fail.
    let is_always_picked = ("_latency = !checks | ", "_latency = !checks | pick & ");
    assert!(matches!(verdict(&plan, Property::Latency, is_always_picked), Verdict::Failed { .. }));
}

/// Adds a register that keeps its power-up value, and asserts that it is high. The inductive step
/// holds, so only the base case can find the fault.
#[test]
#[ignore = "runs an outside tool"]
fn an_induction_has_a_base_case() {
    let plan = pipefft_design::plan(&Options::new(2)).unwrap();
    let (core, proof) = Core::with_properties(&plan).unwrap();
    let text = verilog::emit_with_assertions(&core.circuit, &proof.reset);
    let line = text.lines().find(|line| line.contains("_no_surplus = !checks | ")).unwrap();
    let stuck = "reg stuck; always @(posedge clk) stuck <= stuck;\n".to_owned()
        + &line.replace("!checks | ", "stuck & (!checks | ").replace(';', ");");
    assert!(matches!(verdict(&plan, Property::NoSurplus, (line, &stuck)), Verdict::Failed { .. }));
}

#[test]
#[ignore = "runs an outside tool"]
fn where_yosys_runs_out_of_time_no_solver_is_blamed() {
    let (core, proof) =
        Core::with_properties(&pipefft_design::plan(&Options::new(64)).unwrap()).unwrap();
    let text = verilog::emit_with_assertions(&core.circuit, &proof.reset);
    let prover = Prover::new((&core, &proof), &text, Duration::ZERO, &|| false).unwrap();
    let latency = prover.control(&[Property::Latency]).unwrap().remove(0).1;
    // With no time at all, the reported method must be Yosys, which prepares the solver's input.
    for finding in [latency, prover.frame_leaves(1).unwrap()] {
        assert_eq!((finding.verdict, &*finding.method), (Verdict::Undecided, "yosys"));
    }
}

/// A wire with the same name as the core gets a trailing underscore. The list `free`, of the wires
/// that a proof leaves unconstrained, must use that new name. `round_re` is the last stage's
/// output.
#[test]
fn a_wire_that_makes_way_for_the_core_s_name_is_still_found() {
    let plan = pipefft_design::plan(&Options { name: Some("round_re".into()), ..Options::new(2) })
        .unwrap();
    assert!(Core::with_properties(&plan).unwrap().1.free.contains(&"round_re_".to_owned()));
}
