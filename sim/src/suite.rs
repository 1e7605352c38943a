//! Defines the regression of `pipefft verify`: the test cases that each core runs, and the matrix
//! of cores.

use num_complex::Complex64;
use pipefft_golden::worst;
use pipefft_plan::{
    Algorithm, Architecture, Interface, OptionError, Options, Order, Plan, Radix, Rounding,
    Runtime, Setting, Spec, Taps, Target, length,
};
use strum::VariantArray;

use crate::cosim::Timing;
use crate::stimulus::TestSignal;

/// Returns the smallest `--clocks-per-sample` that the memory-based core of `options` keeps up with.
pub fn fewest_clocks_per_sample(options: &Options) -> i64 {
    match pipefft_design::plan(&Options { clocks_per_sample: Some(1), ..options.clone() }) {
        Err(OptionError::TooFast { least, .. }) => least as i64,
        _ => unreachable!("no memory-based core takes a sample on every clock"),
    }
}

/// The number of samples that a case aims for. A core with long frames gets more samples, because
/// each case needs a few frames.
const SAMPLES: u64 = 1 << 12;

/// One simulation of a core: a test signal, and how its frames are fed.
#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub signal: TestSignal,
    pub frames: u64,
    pub timing: Timing,
}

/// Returns a case for each test signal with its frames back to back, and then cases with random
/// gaps and resets. The cases with gaps and resets need `has_clocks`, which is false if only the
/// bit-true model runs.
pub fn cases(plan: &Plan, seed: u64, has_clocks: bool) -> Vec<Case> {
    let case = |name: &str, signal, gaps, resets| {
        // `Corners` cycles through full-scale patterns, and `Worst` through each pipeline stage's
        // worst-case frames. Both need enough frames to include them all. The two extra corner
        // frames are a clipped tone and random full-scale samples.
        let (fewest, settings) = match signal {
            TestSignal::Corners => (TestSignal::CORNER_KINDS + 2, varied_settings(&plan.spec)),
            TestSignal::Worst => (worst::count(&plan.chain) as u64, Vec::new()),
            _ => (4, varied_settings(&plan.spec)),
        };
        // `effort()` is the clocks that a frame would take without parallel samples. A core sums
        // `accumulate` frames into one output frame, and a case has at least two whole sums.
        let frames = (SAMPLES / plan.spec.effort() as u64)
            .min(64)
            .max(fewest + plan.chain.history_frames() as u64)
            .max(settings.len() as u64)
            .max(2 * plan.spec.accumulate as u64)
            .next_multiple_of(plan.spec.accumulate as u64);
        let timing = Timing { gaps, resets, seed, settings };
        Case { name: name.to_owned(), signal, frames, timing }
    };
    // The two flags of `case` are the gaps and the resets.
    let back_to_back = |&signal: &TestSignal| case(&signal.to_string(), signal, false, false);
    let mut cases = Vec::from_iter(TestSignal::VARIANTS.iter().map(back_to_back));
    if has_clocks {
        cases.push(case("gaps", TestSignal::Noise, true, false));
        cases.push(case("resets", TestSignal::Noise, false, true));
        cases.push(case("corners with gaps and resets", TestSignal::Corners, true, true));
    }
    cases
}

/// Returns settings for successive frames that cover every size, direction and shift that the core
/// takes at run time, and its longest and shortest prefixes and sums. The list is empty for a core without run-time inputs.
///
/// A change of size may pause the input. Each size therefore comes twice in a row, so that the
/// direction and the shift also change between frames with no pause.
pub fn varied_settings(spec: &Spec) -> Vec<Setting> {
    if spec.runtime.is_empty() {
        return Vec::new();
    }
    let sizes = spec.sizes();
    let shifts: Vec<u32> =
        spec.shifts(spec.n).rev().filter(|_| spec.is_runtime(Runtime::Shift)).collect();
    let setting = |frame: usize| {
        // The default for this size: the core's own direction, and the shift nearest to log2 size.
        let usual = spec.usual_setting(sizes[frame / 2 % sizes.len()]);
        let inverse =
            usual.inverse || (spec.is_runtime(Runtime::Direction) && frame.div_ceil(2) % 2 == 1);
        let shift = frame.checked_rem(shifts.len()).map_or(usual.shift, |index| shifts[index]);
        let (longest, beats) = (usual.prefix, usual.prefix / spec.lanes);
        let prefixes = [beats, 0, 1, beats, beats / 2, 0, 1].map(|beats| beats * spec.lanes);
        let is_chosen = spec.is_runtime(Runtime::Prefix);
        let prefix = if is_chosen { prefixes[frame % prefixes.len()] } else { longest };
        let most = spec.accumulate;
        let lengths = [most, 1, 1, most.div_ceil(2)];
        let accumulate = if spec.is_runtime(Runtime::Accumulate) {
            lengths[frame % lengths.len()]
        } else {
            most
        };
        Setting { inverse, shift, prefix, accumulate, ..usual }
    };
    let fewest = if spec.is_runtime(Runtime::Prefix) { 14 } else { 4 };
    (0..(2 * sizes.len()).max(shifts.len()).max(fewest)).map(setting).collect()
}

/// Returns the options of every core in the regression.
pub fn matrix() -> Vec<Options> {
    [powers_of_two(), mixed_radix(), features()].concat()
}

/// Returns a core for each supported length up to 1296 that is not a power of two, and for 1536 and
/// 3072, which LTE uses. The other options cycle with coprime periods, so that many combinations
/// occur.
fn mixed_radix() -> Vec<Options> {
    let lengths =
        (3..=1296).filter(|&n| length::is_supported(n) && !n.is_power_of_two()).chain([1536, 3072]);
    let core = |(index, n): (usize, usize)| Options {
        width: Some([16, 12, 16, 8, 24][index % 5]),
        inverse: index % 2 == 1,
        output_order: [Order::Natural, Order::DigitReversed, Order::Centered][index % 3],
        unscaled: index % 7 == 3,
        interface: if index % 11 == 5 { Interface::Axis } else { Interface::Plain },
        target: Target::VARIANTS.get(index % 13).copied().unwrap_or_default(),
        ..Options::new(n as i64)
    };
    lengths.enumerate().map(core).collect()
}

/// Returns cores that have each feature alone and combined with others. Every core comes with the
/// plain interface and with AXI4-Stream.
fn features() -> Vec<Options> {
    use Runtime::{Accumulate, Direction, Prefix, Shift, Size};
    let runtime = |n, what: &[Runtime], output_order| Options {
        runtime: what.to_vec(),
        output_order,
        ..Options::new(n)
    };
    let prefixed =
        |n, prefix, inverse| Options { cyclic_prefix: Some(prefix), inverse, ..Options::new(n) };
    let choosing = |what: &[Runtime], core| Options { runtime: what.to_vec(), ..core };
    let slow = |clocks, core| Options { clocks_per_sample: Some(clocks), ..core };
    let shared = |channels, core| Options { channels: Some(channels), ..core };
    let windowed = |name: &str, core| Options { window: Some(name.to_owned().into()), ..core };
    let bank = |taps, core| Options { polyphase: Some(taps), ..core };
    let in_decibels = |core| Options { power: true, decibels: true, ..core };
    let summed = |frames, core| Options { power: true, accumulate: Some(frames), ..core };
    let bluestein = |core| Options { algorithm: Algorithm::Bluestein, ..core };
    let filter = |n: i64, taps: u32| {
        let chirp =
            (0..taps).map(|t| Complex64::from_polar(1.0 / f64::from(taps), f64::from(t * t) / 7.0));
        Options { filter: Some(Taps::listed("chirp", &Vec::from_iter(chirp))), ..Options::new(n) }
    };
    let in_lanes = |lanes, core| Options { lanes: Some(lanes), ..core };
    let block_float = |core| Options { block_float: true, ..core };
    let reversed_input = |core| Options { input_order: Order::BitReversed, ..core };
    let centered_input = |core| Options { input_order: Order::Centered, ..core };
    let inverse = |core| Options { inverse: true, ..core };
    let real = |core| Options { real: true, ..core };
    let in_place = |core| Options { architecture: Architecture::Memory, ..core };
    let buffered = |core| Options { input_fifo: true, ..core };
    let cores = [
        Options { timescale: Some("1ns/1ps".to_owned()), ..Options::new(64) },
        Options { radix: Radix::TwoCubed, inverse: true, ..Options::new(256) },
        Options { radix: Radix::TwoToTheFourth, target: Target::Xc7, ..Options::new(1024) },
        Options { radix: Radix::TwoSquared, max_dsp: Some(3), ..Options::new(256) },
        runtime(256, &[Size], Order::Natural),
        runtime(32, &[Direction], Order::BitReversed),
        runtime(64, &[Shift], Order::Natural),
        runtime(128, &[Size, Direction, Shift], Order::Centered),
        block_float(Options::new(128)),
        block_float(runtime(64, &[Size, Direction], Order::Centered)),
        centered_input(Options::new(2)),
        centered_input(windowed("hann", in_lanes(4, Options::new(32)))),
        centered_input(windowed("hamming", block_float(runtime(64, &[Size], Order::Centered)))),
        centered_input(shared(2, windowed("hann", Options::new(15)))),
        centered_input(prefixed(24, 4, true)),
        prefixed(64, 16, false),
        prefixed(64, 16, true),
        prefixed(48, 5, true),
        choosing(&[Size, Direction, Shift, Prefix], prefixed(64, 20, false)),
        choosing(&[Size], prefixed(32, 12, true)),
        choosing(&[Size, Prefix], block_float(centered_input(prefixed(32, 32, true)))),
        choosing(&[Prefix], Options { target: Target::Ecp5, ..prefixed(256, 40, true) }),
        choosing(&[Prefix], summed(2, slow(3, shared(2, prefixed(12, 5, false))))),
        choosing(&[Direction], shared(3, Options { power: true, ..prefixed(20, 7, false) })),
        choosing(&[Direction, Prefix], shared(2, in_lanes(4, prefixed(32, 12, false)))),
        choosing(&[Direction, Prefix], bluestein(prefixed(7, 3, false))),
        // The prefix is longer than the padding.
        bluestein(prefixed(9, 9, true)),
        choosing(&[Size, Direction, Prefix], buffered(shared(2, prefixed(16, 10, false)))),
        in_lanes(2, reversed_input(prefixed(16, 6, true))),
        Options { target: Target::Ecp5, primitives: true, width: Some(24), ..Options::new(80) },
        in_lanes(2, Options { target: Target::Ecp5, ..Options::new(256) }),
        in_lanes(4, Options { target: Target::Nexus, ..Options::new(64) }),
        in_lanes(4, runtime(64, &[Direction, Shift], Order::Centered)),
        in_lanes(
            8,
            reversed_input(Options { output_order: Order::BitReversed, ..Options::new(32) }),
        ),
        shared(2, Options { target: Target::Xc7, ..Options::new(256) }),
        shared(3, Options { target: Target::Ecp5, ..prefixed(120, 9, true) }),
        shared(5, in_lanes(4, runtime(32, &[Shift], Order::Centered))),
        shared(6, block_float(runtime(32, &[Size], Order::Natural))),
        shared(64, slow(2, Options::new(6))),
        windowed("hann", Options { target: Target::Xc7, ..Options::new(256) }),
        windowed("blackman", runtime(64, &[Size], Order::Natural)),
        windowed("flat-top", slow(2, shared(3, Options::new(45)))),
        windowed("kaiser:6", in_lanes(4, reversed_input(Options::new(64)))),
        bank(4, Options { target: Target::Xc7, ..Options::new(128) }),
        bank(8, bluestein(Options { unscaled: true, ..Options::new(2) })),
        bank(5, bluestein(Options { width: Some(12), max_loss: Some(0.1), ..Options::new(22) })),
        bank(3, summed(2, real(shared(2, in_lanes(4, Options::new(32)))))),
        bank(
            5,
            slow(4, windowed("kaiser:6", Options { target: Target::Ecp5, ..Options::new(15) })),
        ),
        Options { power: true, block_float: true, ..Options::new(32) },
        summed(3, Options { target: Target::Xc7, ..Options::new(128) }),
        summed(4, slow(2, shared(3, Options { peak_hold: true, ..Options::new(30) }))),
        summed(2, Options { lanes: Some(4), width: Some(32), unscaled: true, ..Options::new(256) }),
        in_decibels(Options { width: Some(4), ..prefixed(16, 4, true) }),
        in_decibels(summed(
            3,
            real(in_lanes(4, Options { width: Some(32), unscaled: true, ..Options::new(32) })),
        )),
        choosing(&[Accumulate], summed(5, Options { target: Target::Xc7, ..Options::new(128) })),
        choosing(&[Shift, Accumulate], summed(4, shared(2, in_lanes(4, Options::new(32))))),
        choosing(&[Accumulate], in_decibels(summed(3, real(Options::new(24))))),
        choosing(&[Accumulate], summed(2, in_place(slow(20, Options::new(16))))),
        real(Options::new(4)),
        real(inverse(Options::new(4))),
        real(inverse(Options { target: Target::Xc7, shift: Some(4), ..Options::new(256) })),
        real(inverse(in_lanes(2, Options::new(16)))),
        real(inverse(shared(2, in_lanes(8, Options { target: Target::Ecp5, ..Options::new(64) })))),
        real(inverse(slow(2, shared(3, Options::new(30))))),
        real(Options { target: Target::Ecp5, ..Options::new(512) }),
        real(Options { lanes: Some(2), target: Target::Xc7, ..Options::new(64) }),
        real(shared(3, in_lanes(8, Options::new(128)))),
        real(slow(2, shared(5, Options::new(90)))),
        real(summed(
            3,
            shared(2, windowed("blackman-harris", Options { width: Some(12), ..Options::new(64) })),
        )),
        Options { target: Target::Xc7, ..filter(128, 40) },
        slow(3, filter(8, 3)),
        shared(3, filter(64, 20)),
        bluestein(Options { inverse: true, ..Options::new(23) }),
        bluestein(shared(2, runtime(7, &[Direction], Order::Natural))),
        slow(4, Options { target: Target::Xc7, ..Options::new(64) }),
        slow(3, Options { target: Target::Ecp5, ..prefixed(60, 7, true) }),
        slow(2, runtime(32, &[Size, Direction, Shift], Order::Natural)),
        slow(8, Options { target: Target::Ice40, ..prefixed(20, 3, false) }),
        buffered(filter(32, 9)),
        buffered(slow(2, shared(2, prefixed(12, 5, true)))),
        buffered(bluestein(Options::new(11))),
        in_place(Options { target: Target::Xc7, ..Options::new(256) }),
        in_place(Options {
            target: Target::Ecp5,
            inverse: true,
            unscaled: true,
            ..Options::new(32)
        }),
        in_place(slow(20, windowed("hann", runtime(64, &[Size, Direction], Order::Centered)))),
        in_place(slow(16, Options { target: Target::Gowin, ..Options::new(64) })),
        in_place(real(summed(2, Options { max_dsp: Some(0), ..Options::new(16) }))),
        in_place(slow(
            40,
            real(windowed(
                "hann",
                in_decibels(Options { target: Target::Ice40, width: Some(24), ..Options::new(32) }),
            )),
        )),
    ];
    let on_both = |core: Options| [core.clone(), Options { interface: Interface::Axis, ..core }];
    cores.into_iter().flat_map(on_both).collect()
}

/// Returns a core for each power of two up to 4096, in each input and output order. The other
/// options cycle through their values with coprime periods, so that many combinations occur.
fn powers_of_two() -> Vec<Options> {
    const WIDTHS: [i64; 7] = [16, 8, 24, 12, 32, 4, 18];
    let mut cores = Vec::new();
    for log2_n in 1..=12 {
        for input_order in [Order::Natural, Order::BitReversed] {
            for output_order in [Order::Natural, Order::BitReversed, Order::Centered] {
                let index = cores.len();
                // Cycles through all targets, with a period that no other option has.
                let target = Target::VARIANTS
                    .get(index % 13)
                    .copied()
                    .unwrap_or(Target::VARIANTS[index % 5]);
                let mut options = Options {
                    width: Some(WIDTHS[index % 7]),
                    rounding: Rounding::VARIANTS[(index + log2_n) % 3],
                    inverse: (index + log2_n) % 2 == 1,
                    input_order,
                    output_order,
                    target,
                    async_reset: target == Target::Asic && index % 2 == 0,
                    ..Options::new(1 << log2_n)
                };
                match index % 11 {
                    1 | 6 => options.unscaled = true,
                    3 => options.shift = Some(log2_n as i64 / 2),
                    5 => options.out_width = Some(10),
                    7 => options.max_loss = Some(6.0),
                    9 if target != Target::Asic => options.max_dsp = Some(2),
                    _ => {}
                }
                cores.push(options);
            }
        }
    }
    cores
}

/// Applies `change` to `options`, unless the changed options would be refused.
pub fn change_if_allowed(options: &mut Options, change: impl FnOnce(&mut Options)) {
    let mut changed = options.clone();
    change(&mut changed);
    if Spec::new(&changed).is_ok() {
        *options = changed;
    }
}
