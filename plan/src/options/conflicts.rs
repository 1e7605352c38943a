//! The options that cannot go together, and why.

use super::choices::{Algorithm, Architecture, Radix, Runtime, Target};
use super::table::Options;
use super::window::Window;
use crate::error::OptionError;
use crate::length::{MEMORY_BASED, SMALLEST_RUNTIME_SIZE, binary_part, padded};
use crate::order::Order;

/// An option as the user would write it, or `None` if it is off. A rule is broken if both of its
/// options are on.
type Flag = Option<String>;

/// Refuses the first rule that is broken. Without a `length`, the rules that involve the transform
/// length are left out.
pub fn check(options: &Options, length: Option<usize>) -> Result<(), OptionError> {
    let flag = |text: &str, is_given: bool| is_given.then(|| text.to_owned());
    let number = |name: &str, value: Option<i64>| value.map(|value| format!("{name} {value}"));
    let runtime =
        |what: Runtime| flag(&format!("--runtime {what}"), options.runtime.contains(&what));
    let (unscaled, block_float) =
        (flag("--unscaled", options.unscaled), flag("--block-float", options.block_float));
    let (size, direction, shift) =
        (runtime(Runtime::Size), runtime(Runtime::Direction), runtime(Runtime::Shift));
    let prefix = number("--cyclic-prefix", options.cyclic_prefix.filter(|&length| length > 0));
    let target = format!("--target {}", options.target);
    let length_if = |applies: &dyn Fn(usize) -> bool| {
        length.filter(|&n| applies(n)).map(|n| format!("--n {n}"))
    };
    let mixed_radix = length_if(&|n| !n.is_power_of_two());
    let unusual_input = flag(
        &format!("--input-order {}", options.input_order),
        options.input_order != Order::Natural,
    );
    let unusual_output = flag(
        &format!("--output-order {}", options.output_order),
        options.output_order != Order::Natural,
    );
    let reversed_input = unusual_input.clone().filter(|_| options.input_order != Order::Centered);
    let bit_reversed_output =
        unusual_output.clone().filter(|_| options.output_order == Order::BitReversed);
    // An unusual order on the time-domain side, which is the side that has a cyclic prefix.
    let inserts = options.inverse || direction.is_some();
    let in_time = unusual_output.clone().filter(|_| inserts);
    let in_time = in_time.or(unusual_input.clone().filter(|_| !options.inverse));

    let lanes = number("--lanes", options.lanes.filter(|&lanes| lanes > 1));
    let is_partial = |lanes: i64| lanes > 1 && options.cyclic_prefix.unwrap_or(0) % lanes != 0;
    let partial_beat = prefix.clone().filter(|_| options.lanes.is_some_and(is_partial));
    let slow =
        number("--clocks-per-sample", options.clocks_per_sample.filter(|&clocks| clocks > 1));

    let (real, any_runtime) =
        (flag("--real", options.real), flag("--runtime", !options.runtime.is_empty()));
    let sums = number("--accumulate", options.accumulate.filter(|&frames| frames > 1));
    if sums.is_some() && !options.power {
        let reason = "only powers can be summed over frames";
        return Err(OptionError::Needs { flag: "--accumulate", other: "--power", reason });
    }
    if options.decibels && !options.power {
        let reason = "the decibels are those of a power";
        return Err(OptionError::Needs { flag: "--decibels", other: "--power", reason });
    }
    if options.peak_hold && options.accumulate.is_none() {
        let reason = "that option gives the number of frames over which the peak is held";
        return Err(OptionError::Needs { flag: "--peak-hold", other: "--accumulate", reason });
    }
    if options.runtime.contains(&Runtime::Accumulate) && sums.is_none() {
        let reason = "that option gives the most frames in a sum";
        return Err(OptionError::Needs {
            flag: "--runtime accumulate",
            other: "--accumulate of 2 or more",
            reason,
        });
    }
    if options.runtime.contains(&Runtime::Prefix) && prefix.is_none() {
        let reason = "that option gives the length of the longest prefix";
        return Err(OptionError::Needs {
            flag: "--runtime prefix",
            other: "--cyclic-prefix",
            reason,
        });
    }
    if options.architecture == Architecture::Memory
        && options.input_fifo
        && size.is_some()
        && slow.is_none()
    {
        let (flag, other) = ("--input-fifo with --runtime size", "--clocks-per-sample");
        let reason =
            "a memory-based core has another rate at each size, so the FIFO needs the source's";
        return Err(OptionError::Needs { flag, other, reason });
    }
    // A listed window has the user's own values, and not a formula.
    let has_numbers =
        options.filter.is_some() || options.window.as_ref().is_some_and(Window::is_listed);
    if options.coefficient_bits.is_some() && !has_numbers {
        let (flag, other) = ("--coefficient-bits", "a --filter or --window file");
        let reason =
            "it describes the words in that file; --twiddle-width sets those inside the core";
        return Err(OptionError::Needs { flag, other, reason });
    }

    let filter = flag("--filter", options.filter.is_some());
    let bluestein = flag("--algorithm bluestein", options.algorithm == Algorithm::Bluestein);
    let first_of = |all: &[&Flag]| all.iter().find_map(|&given| given.clone());
    let (inverse, window) =
        (flag("--inverse", options.inverse), flag("--window", options.window.is_some()));
    let real_inverse = flag("--real --inverse", options.real && options.inverse);
    let polyphase = number("--polyphase", options.polyphase);
    let history = polyphase.clone().filter(|_| options.polyphase > Some(1));
    let channels = number("--channels", options.channels.filter(|&channels| channels > 1));

    let has_large_groups = options.radix.points() > Radix::TwoSquared.points();
    let radix = flag(&format!("--radix {}", options.radix), has_large_groups);
    // The length of the transforms inside the core.
    let inner_length = |n: usize| match (&bluestein, &real) {
        (Some(_), _) => padded(n),
        (_, Some(_)) => n.div_ceil(2),
        _ => n,
    };
    // `binary_part` is the largest power of two that divides a length.
    let too_short =
        length_if(&|n| binary_part(inner_length(n)) < options.radix.shortest_transform());

    let memory = flag("--architecture memory", options.architecture == Architecture::Memory);
    let is_centered = options.output_order == Order::Centered;
    let reversed_output = unusual_output.clone().filter(|_| !is_centered);
    // Each halving of a run-time size takes one from the shift, until the shift is 0.
    let has_shift_to_spare = |n: usize| {
        let shift = if options.unscaled { Some(0) } else { options.shift };
        shift.is_none_or(|shift| shift >= (n / SMALLEST_RUNTIME_SIZE).max(1).ilog2().into())
    };
    let small_shift = first_of(&[&unscaled, &number("--shift", options.shift)])
        .filter(|_| size.is_some() && window.is_some() && !length.is_none_or(has_shift_to_spare));

    let rules: [(&Flag, &Flag, &'static str); _] = [
        (
            &memory,
            &first_of(&[
                &filter,
                &bluestein,
                &lanes,
                &channels,
                &block_float,
                &shift,
                &prefix,
                &polyphase,
            ]),
            "only the pipelined architecture offers that option",
        ),
        (
            &memory,
            &length_if(&|n| !n.is_power_of_two() || !MEMORY_BASED.contains(&n)),
            "a memory-based core takes the powers of two from 16 to 65536",
        ),
        (
            &memory,
            &first_of(&[&unusual_input, &reversed_output]),
            "a memory-based core takes natural order, and gives natural or centered order at no cost",
        ),
        (&memory, &radix, "a memory-based core has one radix-2^2 butterfly"),
        (
            &memory,
            &small_shift,
            "with a window and a run-time size, a memory-based core needs a shift of at least log2 N - 3",
        ),
        (&filter, &bluestein, "a filter's transforms have a power of two as their length"),
        (&filter, &mixed_radix, "a filter's transforms have a power of two as their length"),
        (
            &filter,
            &first_of(&[
                &inverse,
                &window,
                &polyphase,
                &flag("--power", options.power),
                &unusual_input,
                &unusual_output,
                &prefix,
            ]),
            "a filter takes and gives samples in time order, and has no spectrum at its ports",
        ),
        (
            &filter,
            &first_of(&[&real, &lanes, &any_runtime, &block_float]),
            "a filter is offered only for complex samples, in one lane, with fixed settings",
        ),
        (
            &bluestein,
            &first_of(&[&real, &lanes, &size, &block_float, &unusual_input, &unusual_output]),
            "Bluestein's algorithm is offered only for complex frames of one size, in one lane and in natural order, without block floating point",
        ),
        (
            &sums,
            &prefix.clone().filter(|_| inserts),
            "a cyclic prefix cannot be inserted into a sum of powers",
        ),
        (&polyphase, &size, "the filter's coefficients are made for one size"),
        (
            &history,
            &direction,
            "each transform takes the samples of several frames, which must have one direction",
        ),
        (&sums, &size, "the frames of one sum must have one size"),
        (&sums, &block_float, "the frames of one sum must have one scale"),
        (
            &real,
            &length_if(&|n| n % 2 == 1 || n < 4),
            "the samples go through the transform in pairs, so N must be even and 4 or more",
        ),
        (
            &real_inverse,
            &first_of(&[&window, &polyphase, &flag("--power", options.power)]),
            "a core with real output does not offer that option",
        ),
        (&real_inverse, &memory, "only the pipelined architecture offers real output"),
        (
            &real,
            &first_of(&[&size, &direction, &shift]),
            "that run-time option is offered for complex samples only",
        ),
        (&real, &block_float, "block floating point is offered for complex samples only"),
        (&real, &prefix, "a cyclic prefix is offered for complex samples only"),
        (
            &real,
            &unusual_input.clone().or(unusual_output.clone()),
            "real samples are offered with natural order only",
        ),
        (
            &lanes,
            &slow,
            "lanes are for several samples per clock, and --clocks-per-sample is for fewer than one",
        ),
        (&lanes, &mixed_radix, "several lanes are offered for powers of two only"),
        (&lanes, &size, "a run-time size is offered for one lane only"),
        (&lanes, &block_float, "block floating point is offered for one lane only"),
        (&lanes, &partial_beat, "the prefix must be a multiple of the number of lanes"),
        (&unscaled, &number("--shift", options.shift), "--unscaled sets the shift to 0"),
        (
            &unscaled,
            &number("--out-width", options.out_width),
            "--unscaled chooses the output width; give --shift 0 instead to choose it yourself",
        ),
        (&unscaled, &block_float, "an output that holds every result needs no exponent"),
        (&unscaled, &shift, "--unscaled fixes the shift at 0"),
        (&block_float, &shift, "each would choose the frame's shift"),
        (
            &flag(&target, options.target == Target::Asic),
            &number("--max-dsp", options.max_dsp),
            "an ASIC has no multiplier blocks to count; a limit of 0 or more is possible for every other target",
        ),
        (
            &flag("--async-reset", options.async_reset),
            &flag(&target, options.target != Target::Asic),
            "it is offered for --target asic only",
        ),
        (
            &flag("--primitives", options.primitives),
            &flag(&target, options.target != Target::Ecp5),
            "it is offered for --target ecp5 only",
        ),
        (&radix, &size, "a short frame skips the first stages, and would enter inside a group"),
        (
            &radix,
            &too_short,
            "2^3 needs a transform whose length is a multiple of 32, and 2^4 a multiple of 64; with --real that length is N/2",
        ),
        (&inverse, &direction, "the direction then comes with each frame"),
        (
            &size,
            &length_if(&|n| n <= SMALLEST_RUNTIME_SIZE),
            "the sizes go from 8 up to --n, so that must be 16 or more",
        ),
        (&size, &mixed_radix, "the sizes that can be chosen are powers of two"),
        (
            &size,
            &reversed_input,
            "a short frame skips the first stages, which needs natural or centered input order",
        ),
        (&prefix, &in_time, "the side that has the prefix must be in natural order"),
        (&block_float, &mixed_radix, "block floating point is offered for powers of two only"),
        (
            &reversed_input,
            &mixed_radix,
            "a length that is not a power of two takes its input in natural or centered order",
        ),
        (
            &bit_reversed_output,
            &mixed_radix,
            "only a power of two has a bit-reversed order; --output-order digit-reversed saves the reorder memory at any length",
        ),
    ];
    let broken = rules.into_iter().find_map(|(first, second, reason)| {
        Some(OptionError::Conflict { first: first.clone()?, second: second.clone()?, reason })
    });
    broken.map_or(Ok(()), Err)
}
