//! Tests the timing and the size of cores whose frames choose their cyclic prefixes.

use pipefft_hdl::Core;
use pipefft_plan::{Interface, Options, Plan, Request, Runtime, Setting};
use pipefft_sim::cosim::pins::{Drive, Pins};
use pipefft_sim::engine::{Engine, Interpreter, Setup};
use strum::VariantArray;

use crate::common::build;

const PREFIXES: [usize; 8] = [12, 4, 0, 1, 12, 12, 0, 9];

/// Offers a frame for each of the `drives` as fast as the core takes them. Returns the clocks on which
/// the core refuses a sample, and the clock and the index of each output sample.
fn run((plan, core): &(Plan, Core), drives: &[Drive]) -> (Vec<usize>, Vec<(usize, i64)>) {
    let setup = Setup::new(&core.circuit, 1);
    let (pins, mut engine) = (Pins::new(core, &setup), Interpreter::new(&setup));
    let (mut inputs, mut watched) = (vec![0; pins.inputs.words], vec![0; pins.watched.words]);
    let beats = |drive: &Drive| {
        let (setting, drive) = (drive.setting(&plan.spec), *drive);
        let length = setting.dropped() + setting.n;
        (1..=length).map(move |count| Drive { valid: true, last: count == length, ..drive })
    };
    let mut offers = drives.iter().flat_map(beats).peekable();
    let (mut refusals, mut outputs) = (Vec::new(), Vec::new());
    for clock in 0..1000 {
        let offer = offers.peek().copied().filter(|_| clock > 0).unwrap_or_default();
        pins.drive(&mut inputs, Drive { reset: clock == 0, ..offer });
        engine.run(1, &inputs, &mut watched);
        let seen = pins.outputs(&watched);
        offers.next_if(|_| offer.valid && seen.ready);
        refusals.extend((offer.valid && !seen.ready).then_some(clock));
        outputs.extend((seen.valid && clock > 0).then_some((clock, seen.lane_0.index)));
    }
    (refusals, outputs)
}

fn core(interface: Interface, inverse: bool) -> (Plan, Core) {
    let runtime = vec![Runtime::Size, Runtime::Shift, Runtime::Prefix];
    build(&Options { interface, inverse, runtime, cyclic_prefix: Some(12), ..Options::new(32) })
}

fn with_prefixes(plan: &Plan) -> [Drive; 8] {
    let setting =
        |prefix| plan.spec.setting(Request { prefix: Some(prefix), ..Request::default() });
    PREFIXES.map(|prefix| Drive::of(setting(prefix).unwrap()))
}

#[test]
fn a_modulator_gives_its_symbols_without_a_gap_whatever_their_prefixes() {
    for &interface in Interface::VARIANTS {
        let built = core(interface, true);
        let (_, outputs) = run(&built, &with_prefixes(&built.0));
        let indices = PREFIXES.iter().flat_map(|&prefix| (32 - prefix as i64..32).chain(0..32));
        assert_eq!(outputs, Vec::from_iter((1 + built.1.latency..).zip(indices)));
    }
}

#[test]
fn a_demodulator_takes_its_symbols_without_a_gap_whatever_their_prefixes() {
    for &interface in Interface::VARIANTS {
        let built = core(interface, false);
        let (refusals, outputs) = run(&built, &with_prefixes(&built.0));
        assert_eq!((refusals, outputs.len()), (vec![], 32 * PREFIXES.len()));
    }
}

#[test]
fn a_prefix_that_is_too_long_counts_as_the_longest_that_fits() {
    let built = core(Interface::Plain, true);
    for (n, length) in [(32, 32 + 12), (8, 8 + 8)] {
        let drive = Drive::of(Setting { prefix: 15, ..built.0.spec.usual_setting(n) });
        assert_eq!(run(&built, &[drive]).1.len(), length);
    }
}

#[test]
fn a_power_of_two_gets_its_prefix_from_the_reorder_memory() {
    let memory = |cyclic_prefix| {
        let (_, core) = build(&Options { inverse: true, cyclic_prefix, ..Options::new(1024) });
        core.stages.iter().map(|stage| stage.ram_bits).sum::<usize>()
    };
    // The labels of the prefix's samples wait in a few registers.
    assert!((0..100).contains(&(memory(Some(72)) - memory(None))));
}
