//! Tests the two ways of showing that no value in a core overflows its word: `bounds::check`, a
//! proof in exact arithmetic, and `worst`, which gives each stage's worst-case input frames.

use num_complex::Complex;
use pipefft_golden::bit_true::{Frame, Model};
use pipefft_golden::{bounds, worst};
use pipefft_plan::{Algorithm, Kind, Options, Plan, Taps, Target};
use pipefft_sim::stimulus::{Generator, Source, TestSignal};
use pipefft_sim::{soak, worst_run};

#[test]
#[ignore = "slow"]
fn the_words_of_random_cores_are_shown_to_fit() {
    // `soak::options` draws a random core from a seed.
    for options in (0..150).map(soak::options) {
        let plan = pipefft_design::plan(&options).unwrap();
        assert_eq!(bounds::check(&plan.chain), Ok(()), "{}", plan.spec.flags());
    }
}

/// For this core's last product, the check finds a bound 20 LSBs above the plan's `peak`. The check
/// must still pass, because the rounding adder needs the same width for both values. With `peak`
/// halved it must fail.
#[test]
fn a_peak_is_misstated_only_if_its_rounding_needs_another_bit() {
    let mut plan = pipefft_design::plan(&Options {
        algorithm: Algorithm::Bluestein,
        width: Some(32),
        twiddle_width: Some(37),
        inverse: true,
        target: Target::Cyclone,
        ..Options::new(7)
    })
    .unwrap();
    assert_eq!(bounds::check(&plan.chain), Ok(()));
    let last = plan.chain.stages.len() - 1;
    plan.chain.stages[last].input.word.peak /= 2;
    let excess = bounds::check(&plan.chain).unwrap_err();
    assert!(excess.describe(&plan.chain).starts_with("chirp2 may reach 17007202"), "{excess:?}");
}

fn cores() -> [Options; 6] {
    let filter = Some(Taps::listed("taps", &[0.4, -0.3, 0.25].map(Complex::from)));
    [
        Options::new(256),
        Options::new(60),
        Options { real: true, window: Some("hann".to_owned().into()), ..Options::new(64) },
        Options { input_order: pipefft_plan::Order::BitReversed, ..Options::new(32) },
        Options { filter, ..Options::new(16) },
        Options { algorithm: Algorithm::Bluestein, ..Options::new(7) },
    ]
}

/// Returns the largest absolute re or im at each stage's output in the bit-true model.
fn peaks(plan: &Plan, signal: TestSignal, frames: usize) -> Vec<i64> {
    let (mut source, mut model) =
        (Generator::for_core(plan, signal, frames as u64, 1), Model::new(&plan.chain));
    let (n, order) = (plan.spec.input_samples(plan.spec.frame()), plan.spec.input_order);
    let (mut samples, mut peaks) = (vec![Complex::default(); n], vec![0; plan.chain.stages.len()]);
    while source.next_frame(&mut samples).unwrap() {
        let input = Vec::from_iter((0..n).map(|at| samples[order.index_at(at, n)]));
        model.transform_watched(
            0,
            &input,
            plan.spec.usual_setting(plan.spec.frame()),
            &mut Frame::default(),
            |stage, frame| {
                peaks[stage] = frame
                    .re
                    .iter()
                    .chain(&frame.im)
                    .map(|part| part.abs())
                    .fold(peaks[stage], i64::max);
            },
        );
    }
    peaks
}

#[test]
fn no_corner_frame_drives_a_stage_harder_than_its_worst_one() {
    for options in cores() {
        let plan = pipefft_design::plan(&options).unwrap();
        assert_eq!(worst::frames(&plan.chain).len(), worst::count(&plan.chain));
        let worst = peaks(&plan, TestSignal::Worst, worst::count(&plan.chain));
        for (stage, corner) in peaks(&plan, TestSignal::Corners, 400).into_iter().enumerate() {
            // `Corners` is a set of full-scale patterns. The 0.1% allows for rounding in both runs.
            assert!(
                corner <= worst[stage] + worst[stage] / 1000,
                "{}, stage {stage}: {corner}, {}",
                plan.spec.flags(),
                worst[stage]
            );
        }
    }
}

#[test]
fn a_word_one_bit_narrow_is_found_by_the_arithmetic_and_wraps_on_its_worst_frame() {
    for options in cores().into_iter().take(2) {
        let intact = pipefft_design::plan(&options).unwrap();
        assert_eq!(worst_run::failure(&intact).unwrap(), None);
        let last = intact
            .chain
            .stages
            .iter()
            .rposition(|stage| matches!(stage.kind, Kind::Butterfly(_)))
            .unwrap();
        for stage in 0..=last {
            let mut plan = intact.clone();
            let bits = plan.chain.stages[stage].output.word.width;
            plan.chain.stages[stage].output.word.width -= 1;
            let excess = bounds::check(&plan.chain).unwrap_err();
            assert_eq!((excess.stage, excess.need), (stage, bounds::Need::Bits(bits)));
            if stage == last {
                plan.chain.stages[stage + 1].input.word.width -= 1;
                let (fault, waveform) = worst_run::failure(&plan).unwrap().unwrap();
                assert!(fault.contains("does not fit") && waveform.contains("$var"), "{fault}");
            }
        }
    }
}
