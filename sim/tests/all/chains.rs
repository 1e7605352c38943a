//! Tests cores whose chain of pipeline stages holds more than one transform, or sums several input
//! frames into one output frame.

use pipefft_hdl::Core;
use pipefft_plan::{Decimation, Interface, Options, Spec, Transform};
use pipefft_sim::SimError;
use pipefft_sim::cosim::{EngineChoice, FrameResult, Observer, Run, Timing};
use pipefft_sim::stimulus::{Generator, TestSignal};

use crate::blocks::assert_every_block_is_right;
use crate::common::{ROUGH, build};

/// The largest difference, in re or in im, between input sample k and output sample k of a frame.
struct Change(i64);

impl Observer for Change {
    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError> {
        let changes = result.output.samples().zip(result.input).map(|(out, x)| out - x);
        self.0 =
            changes.fold(self.0, |most, change| most.max(change.re.abs()).max(change.im.abs()));
        Ok(())
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn a_forward_and_an_inverse_transform_give_the_input_back() {
    for (n, engine) in
        [(4, EngineChoice::Jit), (32, EngineChoice::Icarus), (256, EngineChoice::Jit)]
    {
        // The two transforms together multiply by N, which the default shift of log2 N removes.
        // `max_loss` is the SQNR in dB that rounding inside the core may cost.
        let options = Options { width: Some(10), max_loss: Some(0.05), ..Options::new(n as i64) };
        let there = Transform { n, inverse: false, decimation: Decimation::InFrequency };
        let back = Transform { n, inverse: true, decimation: Decimation::InTime };
        let plan = pipefft_design::plan_of(Spec::new(&options).unwrap(), &[there, back]);
        // The inverse takes the bit-reversed order that the forward transform gives.
        assert!(plan.chain.names().iter().all(|name| !name.starts_with("reorder")));
        // Tests each stage's hardware alone.
        assert_every_block_is_right(&plan);

        let (core, mut change) = (Core::new(&plan).unwrap(), Change(0));
        let signals = [TestSignal::Noise, TestSignal::Corners]
            .map(|signal| Generator::new(&plan.spec, signal, 8, 1));
        let run =
            Run { engine, timing: ROUGH, observers: vec![&mut change], ..Run::new(&plan, &core) };
        let outcome = run.on(&mut Vec::from(signals)).unwrap();
        assert_eq!((outcome.failure, outcome.frames, change.0), (None, 16, 0), "{n}");
    }
}

#[test]
fn the_scoreboard_follows_a_chain_that_gives_one_frame_for_three() {
    for interface in [Interface::Plain, Interface::Axis] {
        let (plan, core) =
            build(&Options { interface, power: true, accumulate: Some(3), ..Options::new(16) });
        for (engine, timing) in [
            (EngineChoice::Jit, Timing::default()),
            (EngineChoice::Jit, ROUGH),
            // Runs no netlist, and compares the bit-true model with the floating-point one.
            (EngineChoice::Model, Timing::default()),
        ] {
            let mut source = Generator::new(&plan.spec, TestSignal::Noise, 31, 1);
            let outcome = Run { engine, timing, ..Run::new(&plan, &core) }.on(&mut source).unwrap();
            assert_eq!((outcome.failure, outcome.frames, outcome.input_frames), (None, 10, 31));
        }
    }
}
