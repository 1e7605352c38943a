//! Helpers that the tests share: building and simulating a core, and proptest strategies for its
//! options.
//!
//! Each field of `Options` is the command-line option of the same name, and `Spec::new` refuses
//! options that conflict. The `Plan` is a core's design, and the `Core` is the netlist built from
//! it.

use pipefft_hdl::Core;
use pipefft_plan::{
    Interface, Options, Order, Plan, Radix, Rounding, Runtime, Spec, Target, Window, length,
    sequence,
};
use pipefft_rtl::{Circuit, Module};
use pipefft_sim::cosim::{EngineChoice, Outcome, Run, Timing};
use pipefft_sim::stimulus::{Generator, TestSignal};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use strum::VariantArray;

/// Configures proptest to try the same `cases` cases on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 64,
        ..Default::default()
    }
}

pub fn build(options: &Options) -> (Plan, Core) {
    let plan = pipefft_design::plan(options).unwrap();
    let core = Core::new(&plan).unwrap();
    (plan, core)
}

/// Builds a core, and applies `damage` to the module that the instance names in `path` lead to.
pub fn damaged(options: &Options, path: &[&str], damage: impl FnOnce(&mut Module)) -> (Plan, Core) {
    let (plan, mut core) = build(options);
    let mut top = core.circuit.top().clone();
    damage(path.iter().fold(&mut top, |module, name| {
        &mut module.instances.iter_mut().find(|instance| instance.name == *name).unwrap().module
    }));
    core.circuit = Circuit::new(top, core.circuit.clock(), core.circuit.reset_style()).unwrap();
    (plan, core)
}

/// Feeds `frames` frames of `signal`, rounded up to whole sums if the core sums frames, to the
/// simulator `engine`. Compares the results with the software models.
pub fn simulate(
    (plan, core): &(Plan, Core),
    engine: EngineChoice,
    timing: Timing,
    signal: TestSignal,
    frames: u64,
) -> Outcome {
    let mut source = Generator::for_core(plan, signal, frames, timing.seed);
    // `is_brief` makes Verilator favour a fast build.
    Run { engine, timing, is_brief: true, ..Run::new(plan, core) }.on(&mut source).unwrap()
}

/// Feeds a core with random pauses, output stalls and resets. `settings` is empty, so every frame
/// has the core's default size, direction and shift.
pub const ROUGH: Timing = Timing { gaps: true, resets: true, seed: 1, settings: Vec::new() };

/// Draws the options of an FFT core, but never a filter or Bluestein's algorithm, with a length up
/// to about `2^max_log2_n`. Random bytes select the changes, each of which edits the options `o`. A
/// change that conflicts with the options so far is skipped.
pub fn any_options(max_log2_n: i64) -> impl Strategy<Value = Options> {
    (transform_options(max_log2_n), any::<[u8; 5]>()).prop_map(
        |(mut options, [window, power, sums, real, taps])| {
            let changes: [&dyn Fn(&mut Options); _] = [
                &|o| {
                    if real % 5 == 1 {
                        let (order, none) = (Order::Natural, Vec::new());
                        (o.real, o.block_float, o.cyclic_prefix) = (true, false, None);
                        (o.input_order, o.output_order, o.runtime) = (order, order, none);
                        o.n += o.n * (o.n % 2);
                    }
                },
                &|o| o.polyphase = [1, 2, 3, 4, 7].get(usize::from(taps) % 32).copied(),
                &|o| o.window = any_window(window, (o.n * o.polyphase.unwrap_or(1)) as usize),
                &|o| o.power = power % 4 == 1,
                &|o| o.accumulate = [2, 3, 4, 5].get(usize::from(sums) % 6).copied(),
                &|o| o.peak_hold = sums > 170,
                &|o| o.runtime.extend((taps > 150).then_some(Runtime::Accumulate)),
                &|o| o.decibels = power % 12 == 1,
                &|o| o.radix = Radix::VARIANTS[usize::from(power) / 64],
            ];
            for change in changes {
                pipefft_sim::suite::change_if_allowed(&mut options, change);
            }
            options
        },
    )
}

/// Returns a window of `n` points for about one in four values of the random `number`.
fn any_window(number: u8, n: usize) -> Option<Window> {
    let names = ["hann", "hamming", "blackman", "blackman-harris", "flat-top", "kaiser:3.5"];
    // A window from a list of numbers. "values" stands for the name of their file.
    let listed =
        |value: &dyn Fn(usize) -> f64| Window::listed("values", &Vec::from_iter((0..n).map(value)));
    match usize::from(number) % 40 {
        6 => Some(listed(&|t| (3.1 * (t.min(n - 1 - t) + 1) as f64 / n as f64).sin())),
        7 => Some(listed(&|t| (1.3 * (t * t) as f64).cos())),
        8 => Some(listed(&|t| [1.0, -1.0, 0.5][t % 3])),
        9 => Some(listed(&|_| 0.3)),
        named => names.get(named).map(|name| name.to_string().into()),
    }
}

/// Adds channels, lanes (parallel samples) and any of nine `changes` to the basic options.
/// `wanted` has a flag for each change, and the random bits of `number` choose the values.
fn transform_options(max_log2_n: i64) -> impl Strategy<Value = Options> {
    let extras = (prop::array::uniform9(prop::bool::weighted(0.3)), any::<u16>());
    let channels = prop::option::weighted(0.3, select(&[2, 2, 3, 3, 4, 5, 7, 8, 12, 64][..]));
    (basic_options(max_log2_n), extras, channels).prop_map(
        move |(mut options, (wanted, number), channels)| {
            options.channels = channels.filter(|channels| channels * options.n <= 2 << max_log2_n);
            let lanes = (2_i64 << (number >> 13).min(number >> 10 & 7)).min(options.n / 2).min(64);
            let lengths: Vec<i64> =
                (2..=options.n.max(3)).filter(|&n| length::is_supported(n as usize)).collect();
            let n = lengths[lengths.len() - 1 - usize::from(number) % lengths.len().min(12)];
            let output_order = if options.output_order == Order::BitReversed {
                Order::DigitReversed
            } else {
                options.output_order
            };
            let input_order = if options.input_order == Order::Centered {
                Order::Centered
            } else {
                Order::Natural
            };
            let changes: [&dyn Fn(&mut Options); 9] = [
                &|o| (o.n, o.input_order, o.output_order) = (n, input_order, output_order),
                &|o| o.interface = Interface::Axis,
                &|o| o.runtime.push(Runtime::Size),
                &|o| o.block_float = true,
                &|o| o.cyclic_prefix = Some(1 + i64::from(number) % o.n),
                &|o| o.runtime.push(Runtime::Prefix),
                &|o| o.runtime.push(Runtime::Shift),
                &|o| o.runtime.push(Runtime::Direction),
                &|o| o.clocks_per_sample = Some([2, 3, 2, 4, 3, 9][usize::from(number >> 8) % 6]),
            ];
            for (change, _) in changes.iter().zip(wanted).filter(|(_, is_wanted)| *is_wanted) {
                pipefft_sim::suite::change_if_allowed(&mut options, change);
            }
            let cyclic_prefix = options.cyclic_prefix.map(|it| (it + lanes - 1) / lanes * lanes);
            let wide = Options { lanes: Some(lanes), cyclic_prefix, ..options.clone() };
            if number % 2 == 1 && Spec::new(&wide).is_ok() { wide } else { options }
        },
    )
}

/// Draws a core whose length is a power of two, with random widths, orders, rounding and target.
fn basic_options(max_log2_n: i64) -> impl Strategy<Value = Options> {
    let maybe = |range| prop::option::weighted(0.4, range);
    let sizes = (
        1..=max_log2_n,
        4..=32_i64,
        maybe(4..=56_i64),
        maybe(0..=63),
        maybe(4..=50),
        maybe(0..=12),
    );
    let orders = (select(Order::VARIANTS), select(Order::VARIANTS));
    let modes = (
        select(Rounding::VARIANTS),
        select(Target::VARIANTS),
        select(&[0.01, 0.5, 0.5, 3.0, 6.0, 40.0][..]),
    );
    (sizes, orders, modes, any::<[bool; 3]>()).prop_map(|(sizes, orders, modes, flags)| {
        let (log2_n, width, out_width, shift, twiddle_width, max_dsp) = sizes;
        let ((input_order, output_order), (rounding, target, max_loss)) = (orders, modes);
        Options {
            width: Some(width),
            out_width,
            shift: shift.map(|shift| shift % (width + log2_n)),
            unscaled: flags[0] && shift.is_none() && out_width.is_none(),
            twiddle_width,
            max_loss: Some(max_loss),
            rounding,
            inverse: flags[1],
            input_order,
            output_order,
            target,
            max_dsp: max_dsp.filter(|_| target != Target::Asic),
            async_reset: flags[2] && target == Target::Asic,
            primitives: flags[2] && target == Target::Ecp5,
            timescale: (width % 4 == 1).then(|| "1ns/1ps".to_owned()),
            ..Options::new(1 << log2_n)
        }
    })
}

/// The number of output frames that a run with `timing` gives for `frames` frames, which are first rounded up as
/// in [`simulate`].
pub fn whole_sums(spec: &Spec, timing: &Timing, frames: u64) -> u64 {
    let frames = frames.next_multiple_of(spec.accumulate as u64);
    sequence::sum_ends(&timing.settings_for(spec)).take_while(|&end| end <= frames).count() as u64
}

/// The settings that each frame can choose for itself.
pub const FRAME_SETTINGS: [Runtime; 4] =
    [Runtime::Size, Runtime::Direction, Runtime::Shift, Runtime::Prefix];
