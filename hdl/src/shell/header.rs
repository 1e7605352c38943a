//! Writes the comment at the top of the Verilog file: what the core computes, its timing and its
//! ports.

use pipefft_plan::{Pin, Plan, Runtime, Spec, Target, Window};

use super::ports::Fields;
use super::{framer, latency, port_list};

/// Returns the header, without comment marks. `latency` is in clocks, for the largest frame size.
pub fn text(plan: &Plan, fields: &Fields, latency: usize) -> String {
    let spec = &plan.spec;
    // `flags` are the command-line options that regenerate this core.
    let (n, version, flags) = (spec.n, env!("CARGO_PKG_VERSION"), spec.flags());
    let (direction, sign) = match (spec.is_runtime(Runtime::Direction), spec.inverse) {
        (true, _) => ("forward and inverse", "-+"),
        (_, true) if spec.real => ("real inverse", "+"),
        (_, true) => ("inverse", "+"),
        _ if spec.real => ("real", "-"),
        _ => ("forward", "-"),
    };
    let kind = match n.is_power_of_two() {
        true => format!("radix-{}", plan.radix),
        false => "mixed-radix".to_owned(),
    };
    // The output is divided by `2^shift`. `S` stands for a shift that differs from frame to frame.
    let shift = if spec.has_variable_shift() { "S".to_owned() } else { spec.shift.to_string() };
    let apart = if plan.accuracy.saturating_share > 0.0 { ", not counting saturation" } else { "" };
    let sqnr = match plan.accuracy.sqnr_db {
        // `input_noise_margin_db` is infinite only if the core rounds nothing.
        f64::INFINITY if plan.accuracy.input_noise_margin_db == f64::INFINITY => "exact".to_owned(),
        f64::INFINITY => format!("no error measured on {}", plan.test_signal()),
        sqnr => format!("{sqnr:.1} dB SQNR measured on {}{apart}", plan.test_signal()),
    };
    let rate = match spec.clocks_per_sample {
        1 if spec.lanes > 1 => format!("{} samples per clock", spec.lanes),
        1 => "one sample per clock".to_owned(),
        clocks => format!("one sample in {clocks} clocks"),
    };
    // `slack` is by how many clocks the actual latency may be below `latency`.
    let at_most = if latency::slack(plan) > 0 { "at most " } else { "" };
    let sample = match (spec.polyphase, &spec.window) {
        (Some(_), _) => "x[t]",
        (_, Some(_)) => "w[t] * in[t]",
        _ => "in[t]",
    };

    // The samples of a frame at the ports, the length of the transforms inside, and the clocks from
    // the start of one frame to the next.
    let (frame, inner, clocks) = (spec.frame(), spec.inner_length(), plan.clocks_per_frame());
    let dft =
        format!("out[k] = saturate(round(sum({sample} * exp({sign}j*2*pi*k*t/{n})) / 2^{shift}))");
    let (title, scaling) = match &spec.filter {
        Some(taps) => (
            format!("FIR filter of {}, by overlap-save on {n} points", taps.count_in_words()),
            format!(
                "out[t] = saturate(round(sum(h[m] * in[t - m]) / 2^{shift})), with in = 0 before reset"
            ),
        ),
        None if spec.convolves() => {
            (format!("{n}-point {direction} FFT, by Bluestein's algorithm on {inner} points"), dft)
        }
        None if plan.chain.in_place().is_some() => {
            (format!("{n}-point {direction} FFT, memory-based, with one radix-2^2 butterfly"), dft)
        }
        None => {
            (format!("{n}-point {direction} FFT, {kind} single-path delay feedback, {rate}"), dft)
        }
    };
    let mut text = format!(
        "\
{title}.
Made by pipefft {version}. Do not edit; make it again with:
  pipefft gen {flags}

Scaling   {scaling}
Rounding  {}
Accuracy  {sqnr}
Order     input {}, output {}
Latency   {at_most}{latency} clocks from the first sample in to the first valid output, without pauses
",
        spec.rounding, spec.input_order, spec.output_order,
    );
    if let Some((window, weights)) = spec.window.as_ref().zip(spec.weights()) {
        if let Some(taps) = spec.polyphase {
            text += &polyphase(spec, taps, window);
        }
        let (gain, bandwidth) = (weights.coherent_gain, weights.noise_bandwidth());
        text +=
            &format!("Window    coherent gain {gain:.4}, noise bandwidth {bandwidth:.4} bins\n");
        // A listed window has its values from a file, so the command alone does not identify the
        // window.
        if window.is_listed() {
            text += &format!(
                "          the command above names the file without its folder, and with _ for special characters;\n          \
                 the SHA-256 of the values as little-endian doubles is\n          {}\n",
                weights.digest()
            );
        }
    }
    let of_each = if spec.channels > 1 { " of each channel" } else { "" };
    if let Some(depth) = plan.own_fifo_depth() {
        let unit = if spec.lanes > 1 { "beats" } else { "samples" };
        let is_axis = fields.contains_key(&Pin::InLast);
        let unless = if is_axis { " unless the output stalls or a tlast is early" } else { "" };
        text += &format!(
            "\
Frames    at most one frame of {frame} samples{of_each} in {clocks} clocks. A FIFO of {depth} {unit} lets an evenly
          paced source at that rate go on: ready stays high{unless}.
"
        );
    } else if spec.convolves() || plan.chain.in_place().is_some() {
        text += &format!(
            "Frames    at most one frame of {frame} samples{of_each} in {clocks} clocks; the source must obey ready\n"
        );
    }
    if let Some(taps) = &spec.filter {
        text += &format!(
            "Taps      the SHA-256 of their parts as little-endian doubles is\n          {}\n",
            taps.digest()
        );
    }
    if spec.has_real_output() {
        text += &bins_at_input(plan);
    } else if spec.real {
        let (last, nyquist) = (n / 2 - 1, n / 2);
        text += &format!(
            "Bins      0 to {last} stream out, and bin {nyquist} has its own output, valid with bin 0\n"
        );
        text += &match spec.lanes {
            1 if plan.chain.in_place().is_some() => String::new(),
            1 => "          One bin leaves for every two samples. The stages after the packing run at half\n          the rate, so a clock in their comments means two clocks.\n".to_owned(),
            lanes => format!("          Each input beat of {lanes} samples gives an output beat with half as many bins.\n"),
        };
    }
    if spec.power {
        let varies = spec.is_runtime(Runtime::Accumulate);
        let up_to = if varies { "up to " } else { "" };
        text += &match (spec.accumulate, spec.peak_hold) {
            (1, _) => "Power     |out[k]|^2, exact\n".to_owned(),
            (frames, false) => {
                format!(
                    "Power     the exact sum of |out[k]|^2 over each group of {up_to}{frames} frames\n"
                )
            }
            (frames, true) => {
                format!(
                    "Power     the largest |out[k]|^2 in each group of {up_to}{frames} frames\n"
                )
            }
        };
        if varies {
            text += "          The latency above is for the longest group.\n";
        }
        if spec.accumulate > 1 && spec.is_runtime(Runtime::Shift) {
            text += "          Each frame counts at its own shift, so keep the shift the same in a group.\n";
        }
    }
    if spec.decibels {
        text += "Decibels  16 * 10*log10 of that, with an error below 1; a power of 0 gives 0\n";
    }
    if spec.cyclic_prefix > 0 {
        text += &prefix(spec);
    }
    if plan.chain.in_place().is_some() {
        let [step, leaving] = [plan.chain.input(), plan.chain.output()].map(|format| format.clocks);
        let pace = if leaving > 1 {
            format!("{leaving} clocks apart")
        } else {
            "one on each clock".into()
        };
        text += &format!("Rate      a frame's results leave in a burst, {pace}\n");
        if step > 1 {
            text += &format!(
                "          In the comments inside the modules a clock means {step} clocks.\n"
            );
        }
    } else if let clocks @ 2.. = spec.clocks_per_input_beat() {
        let leaving = plan.chain.output().clocks;
        // Some cores can refuse a sample even from a source that keeps to their sample rate.
        let source = if framer::can_refuse_at_its_pace(plan) && plan.own_fifo_depth().is_none() {
            "any"
        } else {
            "a quicker"
        };
        let (entering, results) =
            if spec.has_real_output() { ("bins", "samples ") } else { ("samples", "") };
        text += &format!(
            "\
Rate      {entering} may come on any clock, {clocks} or more apart, and {results}leave {leaving} apart; {source} source
          must wait until the core is ready. The port list counts actual clocks, but in the
          comments inside the modules a clock means {clocks} clocks.
"
        );
    }
    if spec.lanes > 1 {
        text += &lanes(plan);
    }
    if let channels @ 2.. = spec.channels {
        text += &format!(
            "Channels  {channels}, interleaved beat by beat at the input and the output; a frame includes all {channels}\n"
        );
    }
    // The core instantiates the ECP5's multiplier cells.
    if spec.primitives {
        text += "Cells     multipliers are MULT18X18D where SYNTHESIS is defined, and otherwise plain Verilog;\n          define it yourself if your synthesis tool does not, as Lattice's LSE may not\n";
    }
    let or_last = if fields.contains_key(&Pin::InLast) { " or sends tlast" } else { "" };
    // A memory-based core has only one frame inside.
    if plan.chain.in_place().is_none() {
        text += &format!(
            "Pauses    a source that stops inside a frame holds back earlier frames\n          until it resumes{or_last}\n"
        );
    }
    text += &match &spec.timescale {
        Some(scale) => format!("Timescale {scale}; the core has no delays\n"),
        None => {
            "Timescale none; if your other files have one, add --timescale 1ns/1ps\n".to_owned()
        }
    };
    text += &format!("\nPorts\n{}", port_list::text(plan, fields));
    if matches!(spec.target, Target::Xc7 | Target::Ultrascale | Target::Generic) {
        text += "\nWith synth_xilinx of a Yosys older than 0.71, pass -nosrl: it may drop the enable of an SRL.";
    }
    text
}

/// The header lines about the input of a core with real output.
fn bins_at_input(plan: &Plan) -> String {
    let (n, half) = (plan.spec.n, plan.spec.n / 2);
    format!(
        "\
Bins      0 to {} stream in, and bin {half} comes beside bin 0; in[{n} - t] counts as
          conj(in[t]). Each bin gives two real samples.
",
        half - 1
    )
}

/// The header lines about a polyphase filter with `taps` per branch.
fn polyphase(spec: &Spec, taps: usize, window: &Window) -> String {
    let (n, last, name) = (spec.n, taps - 1, window.short_name());
    let coefficients = match window.is_listed() {
        true => format!("h is the {} values of {name}", n * taps),
        false => format!(
            "h[i] = w[i] * sinc((i + 0.5)/{n} - {taps}/2), and w is the symmetric {name} window"
        ),
    };
    format!(
        "\
Filter    x[t] = sum(h[t + {n}*m] * in[t + {n}*(m - {last})]) for m from 0 to {last}, where in[0] starts
          the latest frame, and in = 0 before reset;
          {coefficients}
"
    )
}

/// The header lines about the cyclic prefix.
fn prefix(spec: &Spec) -> String {
    let (dropped, inserted) = (spec.dropped_prefix(), spec.inserted_prefix());
    let is_shortened = spec.is_runtime(Runtime::Prefix) || spec.sizes().len() > 1;
    let up_to = if is_shortened { "up to " } else { "" };
    let what = match (dropped.exists(), inserted.exists()) {
        (true, true) => {
            "is dropped from the start of each forward frame's\n          input, and repeated ahead of each inverse frame's output"
        }
        (true, false) => "is dropped from the start of each input frame",
        (false, _) => "is repeated ahead of each output frame",
    };
    let sooner = match dropped.varies {
        true => "          The latency above includes dropping the longest prefix.\n",
        false => "",
    };
    format!("Prefix    a cyclic prefix of {up_to}{} samples {what}\n{sooner}", spec.cyclic_prefix)
}

/// The header lines that say which sample each lane holds. The bins of real samples have half as many
/// lanes as the samples.
fn lanes(plan: &Plan) -> String {
    let position = |lanes: usize| match lanes {
        1 => "there is one lane, and beat t is position t".to_owned(),
        _ => format!("lane l of beat t is position {lanes}*t + l, for l from 0 to {}", lanes - 1),
    };
    let beats = if plan.spec.channels > 1 { "one channel's beats in" } else { "the beats of" };
    let prefix = if plan.spec.cyclic_prefix > 0 { "from 0 after any prefix" } else { "from 0" };
    format!(
        "\
Lanes     at the input, {}
          at the output, {}
          Here t counts {beats} a frame, {prefix}. The ports below give the bits of lane l.
",
        position(plan.chain.input().lanes),
        position(plan.chain.output().lanes)
    )
}
