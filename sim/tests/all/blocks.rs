//! Tests the hardware block of each pipeline stage alone against the bit-true model, so that a
//! mismatch names its stage.

use std::collections::{BTreeSet, VecDeque};

use num_complex::Complex;
use pipefft_golden::bit_true::{Frame, Model};
use pipefft_plan::{
    Chain, Format, FrameValue, Kind, Options, Payload, Plan, Rotator, Runtime, Setting, Stage,
    Target,
};
use pipefft_sim::stimulus::{Generator, Source, TestSignal};
use pipefft_sim::suite;
use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::bench::Bench;
use crate::common::{any_options, seeded};

/// The signals of one valid clock of a stream, by their names after `in_` or `out_`.
type Beat = Vec<(String, i128)>;

/// Returns a frame of the model as the hardware carries it. The stream holds each sample multiplied
/// by j^k, where `format.rotations` gives k for each position. A sample also has the format's
/// position, overflow and exponent fields, and after a cyclic prefix its beat's number. `size` is the frame's run-time size.
fn beats(frame: &Frame, format: &Format, size: usize) -> Vec<Beat> {
    let (lanes, bits) = (format.lanes, format.position_bits);
    let size = if format.frame.is_sized { size } else { format.frame.length };
    let position =
        |beat: usize| (bits > 0).then(|| ("position".to_owned(), beat as i128 % (1 << bits)));
    let nyquist = (format.frame.has_nyquist && format.is_power())
        .then(|| frame.power_at_port(frame.len() - 1));
    let count = (frame.len() - usize::from(nyquist.is_some())) / lanes;
    let mut beats = Vec::from_iter((0..count).map(|beat| Vec::from_iter(position(beat))));
    if format.frame.prefix.exists() {
        let (all, prefix) = (size / lanes, frame.prefix / lanes);
        for (beat, place) in beats.iter_mut().zip((all - prefix..all).chain(0..all)) {
            beat.push(("beat".to_owned(), place as i128));
        }
    }
    beats[0].extend(nyquist.map(|power| ("nyquist".to_owned(), power as i128)));
    for (position, sample) in frame.samples().enumerate().take(beats.len() * lanes) {
        let rotated = sample * Complex::i().powu(format.rotations.at(position % size, size));
        let mut parts = match format.payload {
            Payload::Complex => vec![("re", rotated.re.into()), ("im", rotated.im.into())],
            Payload::Real => vec![("re", rotated.re.into())],
            Payload::Power { .. } | Payload::Decibels { .. } => {
                vec![("power", frame.power_at_port(position) as i128)]
            }
        };
        let of_im = frame.im_overflow.get(position) == Some(&true);
        let overflow = i128::from(frame.overflow[position]) | i128::from(of_im) << 1;
        parts.extend(format.tags.overflow.then_some(("overflow", overflow)));
        parts.extend(format.tags.exponent.map(|_| ("exponent", frame.shift.into())));
        let lane = if lanes == 1 { String::new() } else { (position % lanes).to_string() };
        beats[position / lanes]
            .extend(parts.into_iter().map(|(name, value)| (format!("{name}{lane}"), value)));
    }
    beats
}

/// Interleaves one frame of each channel, beat by beat.
fn in_turn<T>(channels: impl Iterator<Item = Vec<T>>) -> Vec<T> {
    let mut channels = Vec::from_iter(channels.map(Vec::into_iter));
    let count = channels.len();
    (0..).map_while(|beat| channels[beat % count].next()).collect()
}

/// Returns a history for each test frame of this size, with the channels in turn. A history is the
/// frame at the chain's input, and then after each stage on the frame's path.
fn histories(plan: &Plan, size: usize) -> Vec<Vec<Frame>> {
    let mut settings = suite::varied_settings(&plan.spec);
    settings.push(plan.spec.usual_setting(size));
    settings.retain(|setting| setting.n == size);
    let mut one_complex_channel = plan.spec.clone();
    (one_complex_channel.channels, one_complex_channel.real) = (1, false);
    // The last two arguments are the number of frames and a seed.
    // `Corners` cycles through `CORNER_KINDS` full-scale patterns.
    let mut source = vec![
        Generator::new(&one_complex_channel, TestSignal::Corners, TestSignal::CORNER_KINDS, 1),
        Generator::new(&one_complex_channel, TestSignal::Noise, 1, 1),
        Generator::new(&one_complex_channel, TestSignal::Noise, 1, 2).with_gain(0.05),
        Generator::new(
            &one_complex_channel,
            TestSignal::Noise,
            5 * (plan.spec.channels as u64 - 1),
            3,
        ),
    ];
    let (mut model, mut input) =
        (Model::new(&plan.chain), vec![Complex::ZERO; plan.spec.input_samples(size)]);
    let history = |(channel, setting): (usize, &Setting)| {
        source.next_frame(&mut input).unwrap().then(|| {
            // A core reverses its direction at run time by swapping re and im.
            let is_swapped = plan.chain.is_reversed_by(*setting);
            let (shift, prefix) = (setting.shift, setting.inserted());
            let mut entering = Frame { shift, prefix, is_swapped, ..Frame::default() };
            input.iter().for_each(|x| {
                entering.push(if is_swapped { Complex::new(x.im, x.re) } else { *x }, false)
            });
            // Bin N/2 enters the first block as the imaginary part of bin 0.
            if plan.spec.has_real_output() {
                entering.im[0] = entering.re.pop().unwrap();
            }
            let mut frames = vec![entering];
            model.transform_watched(
                channel,
                &input,
                *setting,
                &mut Frame::default(),
                |_, frame| frames.push(frame.clone()),
            );
            frames
        })
    };
    let settings = settings
        .iter()
        .cycle()
        .flat_map(|setting| (0..plan.spec.channels).map(move |channel| (channel, setting)));
    settings.map_while(history).collect()
}

/// Checks the block of stage `index`, fed with random pauses. Each entry of `frames` is a `pair`:
/// `[0]` is a frame at the stage's input, and `[1]` that frame at the stage's output. `arrival` is
/// the earliest enabled clock on which a frame can reach the block, and is updated for the next
/// block.
fn check_block(
    plan: &Plan,
    chain: &Chain,
    index: usize,
    size: usize,
    frames: &[&[Frame]],
    arrival: &mut usize,
) -> Result<(), String> {
    let (stage, rng) = (&chain.stages[index], &mut SplitMix64::seed_from_u64(index as u64));
    let (circuit, built) =
        pipefft_hdl::alone(chain, index, &plan.device).map_err(|error| error.to_string())?;
    // `latencies` counts enabled clocks, for the full frame size, then half of it, and so on.
    // A block that doubles the rate is enabled twice for each step of its input, and its latency counts
    // those steps.
    let enables = stage.input.clocks.div_ceil(stage.output.clocks);
    let latency = enables * built.latencies[(plan.spec.n / size).ilog2() as usize];
    *arrival *= enables;
    // A short frame skips the first stages, and joins the pipeline at the ports `direct_*`.
    let joins = stage.kind.needs().entry == Some(size) && size < plan.spec.frame();
    let port = if joins { "direct" } else { "in" };

    // What is at the input, and what is due at the output, on each enabled clock.
    // `exponents` holds the values that a block-exponent detector must give at `sideband_out`.
    let (mut feed, mut due, mut exponents) =
        (vec![None; *arrival], vec![None; *arrival + latency], VecDeque::new());
    // `clocks` is a stream's clocks per beat. After a stage that halves the rate, only every second
    // clock is enabled.
    *arrival = (*arrival + latency) * stage.input.clocks / stage.output.clocks;
    let mut totals = Vec::new();
    // `sources` input frames are summed into one output frame, or fewer where each sum chooses.
    let most = stage.output.frame.sources / stage.input.frame.sources;
    let lengths =
        if plan.spec.is_runtime(Runtime::Accumulate) { [most, 1, 1, 2] } else { [most; 4] };
    let sums = lengths.into_iter().cycle().map(|length| length.min(most));
    let places =
        sums.flat_map(|length| (0..length).map(move |summed| (summed, summed + 1 == length)));
    for (pairs, (summed, ends_sum)) in frames.chunks_exact(plan.spec.channels).zip(places) {
        let entering = |pair: &&[Frame]| {
            let sideband = stage.kind.needs().frame_value.map_or(0, |(what, _)| match what {
                FrameValue::ExtraShift => pair[0].shift - plan.spec.shift,
                FrameValue::EndsSum => ends_sum.into(),
                FrameValue::Inverse => pair[0].is_swapped.into(),
                FrameValue::Prefix => (pair[0].prefix / plan.spec.lanes) as u32,
            });
            Vec::from_iter(
                beats(&pair[0], &stage.input, size).into_iter().map(|beat| Some((beat, sideband))),
            )
        };
        feed.extend(
            in_turn(pairs.iter().map(entering)).into_iter().flat_map(|beat| vec![beat; enables]),
        );
        match summed {
            0 => totals = Vec::from_iter(pairs.iter().map(|pair| pair[1].clone())),
            _ => totals
                .iter_mut()
                .zip(pairs)
                .for_each(|(total, pair)| total.accumulate(&pair[1], plan.spec.peak_hold)),
        }
        let leaving = in_turn(totals.iter().map(|total| beats(total, &stage.output, size)));
        let held = stage.output.clocks.div_ceil(stage.input.clocks);
        due.extend(
            leaving
                .into_iter()
                .flat_map(|beat| vec![beat; held])
                .map(|beat| ends_sum.then_some(beat)),
        );
        if let Kind::ExponentDetector(_) = stage.kind {
            exponents.extend(pairs.iter().map(|pair| i128::from(pair[1].shift - pair[0].shift)));
        }
        // A memory-based transform takes no frame before the last one has left.
        let rest = if let Kind::InPlace(_) = stage.kind { latency } else { 0 };
        let pause = rest + enables * [0, 0, 1, size][rng.random_range(0..4)];
        due.resize(due.len().max(feed.len() + latency) + pause, None);
        feed.resize(due.len() - latency, None);
    }
    due.resize(due.len() + 4, None);

    let mut bench = Bench::new(&circuit);
    // A run-time size reaches a block as the frame's last position.
    bench.set("last_position", size as i128 - 1);
    bench.set("rst", true);
    bench.clock();
    bench.set("rst", false);
    let (mut clock, mut waited) = (0, 0);
    while clock < due.len() {
        let is_enabled = waited + 1 >= stage.input.clocks / enables && rng.random_ratio(7, 8);
        waited = if is_enabled { 0 } else { waited + 1 };
        let offered = feed.get(clock).and_then(Option::as_ref);
        let idle = (
            vec![("position".into(), 0), ("re".into(), rng.random()), ("im".into(), rng.random())],
            rng.random(),
        );
        let (beat, sideband) = offered.unwrap_or(&idle);
        beat.iter().for_each(|(name, value)| bench.set(&format!("{port}_{name}"), *value));
        bench.set(&format!("{port}_valid"), offered.is_some());
        bench.set("sideband_in", *sideband);
        bench.set("en", is_enabled);
        // A power stage that borrows a multiplier gets each sample's squares, one clock before its
        // own result.
        let squared = (clock + 1).checked_sub(latency).and_then(|at| feed.get(at)?.as_ref());
        for (name, value) in squared.iter().flat_map(|(beat, _)| beat) {
            bench.set(&format!("squared_{name}"), value.wrapping_mul(*value));
        }
        if let Some(fault) = bench.clock() {
            return Err(fault.to_owned());
        }
        let valid = [("valid".to_owned(), due[clock].is_some().into())];
        for (name, wanted) in valid.iter().chain(due[clock].iter().flatten()) {
            let got = bench.get(&format!("out_{name}"));
            if got != Some(*wanted) {
                return Err(format!("on clock {clock} out_{name} is {got:?}, not {wanted}"));
            }
        }
        if is_enabled
            && bench.get("sideband_valid") == Some(1)
            && bench.get("sideband_out") != exponents.pop_front()
        {
            return Err(format!("on clock {clock} sideband_out is wrong"));
        }
        clock += usize::from(is_enabled);
    }
    if exponents.is_empty() { Ok(()) } else { Err("an exponent is missing".to_owned()) }
}

/// Builds the blocks from `chain`, and compares them with the model of `plan` at the largest, a
/// middle and the smallest frame size. Returns a message for each fault.
fn faulty_blocks(plan: &Plan, chain: &Chain) -> Vec<String> {
    let sizes = plan.spec.sizes();
    let mut faults = Vec::new();
    for size in BTreeSet::from([sizes[0], sizes[sizes.len() / 2], sizes[sizes.len() - 1]]) {
        let (histories, names) = (histories(plan, size), chain.names());
        let mut arrival = 1;
        for (passed, index) in chain.path(size).enumerate() {
            let name = &names[index];
            let frames = Vec::from_iter(histories.iter().map(|frames| &frames[passed..]));
            let fault = check_block(plan, chain, index, size, &frames, &mut arrival).err();
            faults.extend(fault.map(|fault| format!("{name} at size {size}: {fault}")));
        }
    }
    faults
}

pub fn assert_every_block_is_right(plan: &Plan) {
    assert_eq!(faulty_blocks(plan, &plan.chain), [""; 0], "{}", plan.spec.flags());
}

proptest! {
    #![proptest_config(seeded(150))]
    #[test]
    #[ignore = "slow"]
    fn every_block_is_right_alone(options in any_options(8)) {
        assert_every_block_is_right(&pipefft_design::plan(&options).unwrap());
    }
}

/// A rotator (twiddle multiplier) without `tables` is built from shifts and adds. Its adders follow
/// from the twiddles' digits, which differ with each width.
#[test]
fn rotators_of_adders_are_right_at_every_twiddle_width() {
    for (width, n) in (4..=50).flat_map(|width| [(width, 8), (width, 16)]) {
        let target = [Target::Xc7, Target::Ecp5][width as usize % 2];
        let options = Options {
            target,
            twiddle_width: Some(width),
            inverse: width % 3 == 0,
            max_dsp: Some(0),
            ..Options::new(n)
        };
        let plan = pipefft_design::plan(&options).unwrap();
        let adds =
            |stage: &Stage| matches!(stage.kind, Kind::Rotator(Rotator { tables: None, .. }));
        assert!(plan.chain.stages.iter().any(adds), "{}", plan.spec.flags());
        assert_every_block_is_right(&plan);
    }
}

#[test]
fn a_mismatch_names_its_stage_and_no_other() {
    let plan = pipefft_design::plan(&Options::new(64)).unwrap();
    let mut chain = plan.chain.clone();
    let Kind::Butterfly(butterfly) = &mut chain.stages[4].kind else { panic!() };
    butterfly.inverse = true;
    let faults = faulty_blocks(&plan, &chain);
    assert!(
        matches!(&faults[..], [only] if only.starts_with("butterfly4 at size 64: on clock")),
        "{faults:?}"
    );
}
