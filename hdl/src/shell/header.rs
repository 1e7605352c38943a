//! The comment at the top of the Verilog file.

use pipefft_plan::{AXIS_CLOCK, PLAIN_CLOCK, Pin, Plan, Runtime, Target};

use super::framer;
use super::ports::{Field, Fields};

pub fn text(plan: &Plan, fields: &Fields, latency: usize) -> String {
    let spec = &plan.spec;
    let (n, version, flags) = (spec.n, env!("CARGO_PKG_VERSION"), spec.flags());
    let (direction, sign) = match (spec.is_runtime(Runtime::Direction), spec.inverse) {
        (true, _) => ("forward and inverse", "-+"),
        (_, true) => ("inverse", "+"),
        _ if spec.real => ("real", "-"),
        _ => ("forward", "-"),
    };
    let kind = match n.is_power_of_two() {
        true => format!("radix-{}", plan.radix),
        false => "mixed-radix".to_owned(),
    };
    let shift = if spec.has_variable_shift() { "S".to_owned() } else { spec.shift.to_string() };
    let sqnr = match plan.accuracy.sqnr_db {
        f64::INFINITY if spec.convolves() => {
            format!("no error predicted for {}", plan.predicted_for())
        }
        f64::INFINITY => "exact".to_owned(),
        sqnr => format!("{sqnr:.1} dB SQNR predicted for {}", plan.predicted_for()),
    };
    let (rate, latency) = match spec.clocks_per_sample {
        1 if spec.lanes > 1 => (format!("{} samples per clock", spec.lanes), latency.to_string()),
        1 => ("one sample per clock".to_owned(), latency.to_string()),
        clocks => (format!("one sample in {clocks} clocks"), format!("at most {latency}")),
    };
    let weight = if spec.window.is_some() { "w[t] * " } else { "" };
    let latency = if spec.real && spec.lanes * spec.clocks_per_sample == 1 {
        format!("at most {latency}")
    } else {
        latency
    };
    let (frame, inner, clocks) = (spec.frame(), spec.inner_length(), plan.clocks_per_frame());
    let dft = format!(
        "out[k] = saturate(round(sum({weight}in[t] * exp({sign}j*2*pi*k*t/{n})) / 2^{shift}))"
    );
    let (title, scaling) = match &spec.filter {
        Some(taps) => (
            format!("FIR filter of {}, by overlap-save on {n} points", taps.counted()),
            format!(
                "out[t] = saturate(round(sum(h[m] * in[t - m]) / 2^{shift})), with in = 0 before reset"
            ),
        ),
        None if spec.convolves() => {
            (format!("{n}-point {direction} FFT, by Bluestein's algorithm on {inner} points"), dft)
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
Latency   {latency} clocks from the first sample in to the first valid output, without pauses
",
        spec.rounding, spec.input_order, spec.output_order,
    );
    if let Some((window, weights)) = spec.window.as_ref().zip(spec.weights()) {
        let (gain, bandwidth) = (weights.coherent_gain, weights.noise_bandwidth());
        text +=
            &format!("Window    coherent gain {gain:.4}, noise bandwidth {bandwidth:.4} bins\n");
        if window.is_listed() {
            text += &format!(
                "          the command above has a file's name without its folder, and with _ for odd characters;\n          \
                 the SHA-256 of the values as little-endian doubles is\n          {}\n",
                weights.digest()
            );
        }
    }
    if spec.convolves() {
        text += &format!(
            "Frames    one of {frame} samples in {clocks} clocks, at the full rate; heed ready\n"
        );
    }
    if let Some(taps) = &spec.filter {
        text += &format!(
            "Taps      the SHA-256 of their parts as little-endian doubles is\n          {}\n",
            taps.digest()
        );
    }
    if spec.real {
        let (last, nyquist) = (n / 2 - 1, n / 2);
        text += &format!(
            "Bins      0 to {last} stream out, and bin {nyquist} has a port of its own beside bin 0\n"
        );
        text += &match spec.lanes {
            1 => "          A bin leaves for every two samples. Behind the packing, the comments below\n          count two clocks as one.\n".to_owned(),
            lanes => format!("          A beat of {lanes} samples gives {}.\n", lanes / 2),
        };
    }
    if spec.power {
        text += &match (spec.accumulate, spec.peak_hold) {
            (1, _) => "Power     |out[k]|^2, exact\n".to_owned(),
            (frames, false) => {
                format!("Power     the exact sum of |out[k]|^2 over each {frames} frames\n")
            }
            (frames, true) => format!("Power     the largest |out[k]|^2 of each {frames} frames\n"),
        };
    }
    if let prefix @ 1.. = spec.cyclic_prefix {
        let what = if spec.inverse {
            "is repeated ahead of each output"
        } else {
            "is dropped from the start of each input"
        };
        text += &format!("Prefix    a cyclic prefix of {prefix} samples {what} frame\n");
    }
    if let clocks @ 2.. = spec.clocks_per_sample {
        let leaving = plan.chain.output().clocks;
        let source = if framer::can_refuse_at_its_pace(plan) { "any" } else { "a quicker" };
        text += &format!(
            "\
Pace      samples may come on any clock, {clocks} or more apart, and leave {leaving} apart; {source} source
          must wait until the core is ready. In the comments below a clock is one step of {clocks}.
"
        );
    }
    if let lanes @ 2.. = spec.lanes {
        text += &format!(
            "\
Lanes     lane l of beat t is position {lanes}*t + l of the frame. A port with a value for each sample
          holds a word for each lane, lane 0 lowest; the list below describes one word.
"
        );
    }
    if let channels @ 2.. = spec.channels {
        text += &format!(
            "Channels  beat t belongs to channel t mod {channels}, in and out; a frame is that of all {channels}\n"
        );
    }
    if spec.primitives {
        text += "Cells     multipliers are MULT18X18D where SYNTHESIS is defined, and else plain Verilog\n";
    }
    let or_last = if fields.contains_key(&Pin::InLast) { " or sends tlast" } else { "" };
    text += &format!(
        "Pauses    a source that stops inside a frame holds back earlier frames\n          until it goes on{or_last}\n"
    );
    text += &match &spec.timescale {
        Some(scale) => format!("Timescale {scale}; the core has no delays\n"),
        None => {
            "Timescale none; if your other files have one, add --timescale 1ns/1ps\n".to_owned()
        }
    };
    text += &format!("\nPorts\n{}", ports(plan, fields));
    if matches!(spec.target, Target::Xc7 | Target::Ultrascale | Target::Generic) {
        text += "\nWith synth_xilinx of a Yosys older than 0.71, pass -nosrl: it may drop the enable of an SRL.";
    }
    text
}

fn meaning(pin: Pin, plan: &Plan, fields: &Fields) -> String {
    let spec = &plan.spec;
    let timing = if spec.async_reset { "asynchronous" } else { "synchronous" };
    let (least, most) = spec.shifts(spec.n).into_inner();
    let (width, out_width) = (spec.width, plan.out_width());
    let pausing =
        if fields.contains_key(&Pin::InReady) { " and so is ready" } else { "; pause at any time" };
    let sizes =
        if spec.has_variable_shift() { "" } else { "; each halving takes 1 from the shift" };
    match pin {
        Pin::Rst => format!("{timing}, active high; one clock of it clears all frames"),
        Pin::RstN => format!("{timing}, active low; one clock of it clears all frames"),
        Pin::InValid => format!("a sample is taken on each clock where this is high{pausing}"),
        Pin::InReady => "low while the core cannot take the sample, and during reset".into(),
        Pin::InRe if spec.real => format!("the sample, signed, {width} bits"),
        Pin::InRe => format!("real part, signed, {width} bits"),
        Pin::InIm => format!("imaginary part, signed, {width} bits"),
        Pin::InLast => {
            "the last sample of a frame; an early one has the rest filled with zeros".into()
        }
        Pin::InSize => {
            format!("with a frame's first sample: log2 of its size, 3 to {}{sizes}", spec.log2_n())
        }
        Pin::InInverse => "with a frame's first sample: 1 for the inverse transform".into(),
        Pin::InShift => format!("with a frame's first sample: its shift S, {least} to {most}"),
        Pin::OutValid => "the sample's other outputs count only while this is high".into(),
        Pin::OutReady => "back-pressure".into(),
        Pin::OutRe => format!("real part, signed, {out_width} bits"),
        Pin::OutIm => format!("imaginary part, signed, {out_width} bits"),
        Pin::OutPower => format!(
            "the power, unsigned, {} bits, from parts of {out_width}",
            plan.chain.output().width()
        ),
        Pin::OutOverflow if spec.accumulate > 1 => {
            "this bin was saturated in one of its frames".into()
        }
        Pin::OutIndex if spec.filter.is_some() => "the number of this sample in its frame".into(),
        Pin::OutIndex => "the bin number k of this sample".into(),
        Pin::OutLast => "the last sample of a frame".into(),
        Pin::OutOverflow => "this sample was saturated; nothing inside can overflow".into(),
        Pin::OutExponent => format!("this frame's shift S, {least} to {most}"),
        Pin::OutNyquist => {
            let what = if spec.power { "the power of " } else { "the real " };
            format!("with bin 0, whose overflow flag it shares: {what}bin {}", spec.n / 2)
        }
        Pin::OutChannel => format!("the channel of this beat, 0 to {}", spec.channels - 1),
        Pin::TlastEarly => "high for one clock after a tlast inside a frame".into(),
        Pin::TlastMissing => "high for one clock after a frame's last sample without tlast".into(),
    }
}

fn ports(plan: &Plan, fields: &Fields) -> String {
    let label = |Field { port, low, shape, .. }: &Field| match fields
        .values()
        .filter(|other| other.port == *port)
        .count()
    {
        1 => (*port).to_owned(),
        _ => format!("{port}[{}:{low}]", low + shape.width - 1),
    };
    let clock = if fields.contains_key(&Pin::RstN) { AXIS_CLOCK } else { PLAIN_CLOCK };
    let listed = fields.iter().map(|(&pin, field)| (label(field), meaning(pin, plan, fields)));
    let rows: Vec<_> =
        [(clock.to_owned(), "rising edge".to_owned())].into_iter().chain(listed).collect();
    let width = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    rows.iter().map(|(label, meaning)| format!("  {label:width$}  {meaning}\n")).collect()
}
