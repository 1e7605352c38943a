//! `pipefft info`: prints a summary of a core's scaling, latency, resources and accuracy, and a
//! table of its pipeline stages.

use anyhow::Result;
use pipefft_design::{Design, FilterFigures, Size, notes};
use pipefft_plan::{Payload, Plan, Runtime, Target};

use super::console::{self, decibels};
use super::core_args::CoreArgs;
use super::{CommandStatus, table};

/// Printed below the table of stages.
const LEGEND: &str = "\
bits: per component, after the stage. LSB: the weight of the stage's last bit, in input LSBs.
twiddle: bits per component. memory, ROM: bits. latency: clocks. A j under \"does\" marks a butterfly
that first multiplies the second sample of some pairs by -j, or by +j in an inverse transform.\n";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pipefft info --n 1024
  pipefft info --n 1024 --max-loss 6 --json | jq .latency_clocks")]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    core: CoreArgs,
}

pub fn run(args: &Args) -> Result<CommandStatus> {
    let options = args.core.options()?;
    let design = Design::build(&options)?;
    if args.json {
        console::json(&design.info_as_json(&options))?;
    } else {
        let summary = summary(&design, design.smaller_memory_based(&options).as_ref());
        console::result(&format!("{summary}\n{}\n{LEGEND}", stages(&design)))?;
    }
    Ok(CommandStatus::Done)
}

/// Formats the table with one row for each pipeline stage. [`LEGEND`] explains the columns.
fn stages(Design { plan, core }: &Design) -> String {
    let titles =
        ["stage", "does", "bits", "LSB", "twiddle", "memory", "ROM", "multipliers", "latency"];
    let mut rows = vec![titles.map(str::to_owned)];
    let unless_zero = |count: usize| if count == 0 { String::new() } else { count.to_string() };
    for (stage, built) in plan.chain.stages.iter().zip(&core.stages) {
        rows.push([
            built.name.clone(),
            // The "does" column, such as "delay 256, j".
            stage.label().summary,
            stage.output.width().to_string(),
            // A sample's LSB weighs 2^lsb. The LSB of a power, re² + im², weighs 4^lsb.
            match stage.output.payload {
                Payload::Complex | Payload::Real => format!("2^{}", stage.output.word.lsb),
                Payload::Power { .. } => format!("4^{}", stage.output.word.lsb),
                Payload::Decibels { .. } => "1/16 dB".to_owned(),
            },
            unless_zero(stage.twiddle_width().unwrap_or(0) as usize),
            unless_zero(built.ram_bits),
            unless_zero(built.rom_bits),
            unless_zero(stage.multipliers() as usize),
            // `latencies[0]` is the stage's latency at the largest frame size, counted in clock
            // enables. The stage gets one enable in every `input.clocks` clocks.
            (built.latencies[0] * stage.input.clocks).to_string(),
        ]);
    }
    // The first 2 columns are text, and are aligned left.
    table::columns(&rows, 2)
}

/// Formats the figures of the whole core, one on each line. `smaller` is a memory-based core that
/// could replace it.
fn summary(design @ Design { plan, core }: &Design, smaller: Option<&Design>) -> String {
    let (spec, accuracy) = (&plan.spec, &plan.accuracy);
    let (memory_bits, rom_bits) = core.circuit.top().memory_bits();
    // The operand widths of one of the target device's multipliers.
    let (wide, narrow) = plan.device.multiplier;
    let direction = match (spec.inverse, spec.real) {
        (true, true) => format!("real inverse, of the bins from 0 to {}", spec.n / 2),
        (true, _) => "inverse".to_owned(),
        (_, true) => format!("real, to the bins from 0 to {}", spec.n / 2),
        _ => "forward".to_owned(),
    };
    // The shift is a range if it is chosen at run time or by block floating point.
    let shift = match spec.shifts(spec.n).into_inner() {
        (least, most) if least < most => format!("S with S from {least} to {most}"),
        (only, _) => only.to_string(),
    };
    // The whole core's `latencies` are (frame size, clocks), the largest size first. A core with a
    // run-time size also lists its latency at each smaller size.
    let shorter =
        core.latencies[1..].iter().map(|(size, clocks)| format!(", {clocks} at size {size}"));
    // A real-input core, or one with several clocks per sample, has logic behind a divided clock
    // enable. A frame's wait for that enable varies, so the stated latency is an upper bound.
    let (up_to, pace) = match spec.clocks_per_sample {
        1 if spec.lanes > 1 => ("", format!(", with {} samples per clock", spec.lanes)),
        1 if spec.real => ("at most ", String::new()),
        1 => ("", String::new()),
        clocks => ("at most ", format!(", with a sample every {clocks} clocks")),
    };
    let prefix = match spec.dropped_prefix().varies {
        true => ", including the longest prefix that the core drops",
        false => "",
    };
    let channels = match spec.channels {
        1 => String::new(),
        count => format!(" in each of {count} channels"),
    };
    let (n, rounding, width, out_width) = (spec.n, spec.rounding, spec.width, plan.out_width());
    let orders = format!("{} order in, {} out", spec.input_order, spec.output_order);
    let subject = match &spec.filter {
        Some(taps) => (
            "filter",
            format!("{}, by overlap-save on {n} points{channels}", taps.count_in_words()),
        ),
        None => ("transform", format!("{n} points{channels}, {direction}, {orders}")),
    };
    let result = if spec.filter.is_some() { "convolution" } else { "DFT" };
    let widths = format!("{width} bits in, {out_width} out");
    let sqnr = decibels(accuracy.sqnr_db);
    let ideal =
        if accuracy.limit_db.is_finite() { decibels(accuracy.limit_db) } else { "no error".into() };
    let apart = if accuracy.saturating_share > 0.0 { ", not counting saturation" } else { "" };
    let error_bound = format!(
        "{:.1} LSB in the worst case, with all errors at their largest; `sim` measures real ones",
        accuracy.error_bound_lsb
    );
    let mut facts = vec![
        subject,
        ("radix", radix(plan)),
        ("output", format!("{result} / 2^{shift}, {rounding} rounding, {widths}")),
        (
            "latency",
            format!(
                "{up_to}{} clocks from first sample to first result{}{pace}{prefix}",
                core.latency,
                String::from_iter(shorter)
            ),
        ),
        ("memory", format!("{memory_bits} bits, and {rom_bits} bits of ROM")),
        ("multipliers", format!("{} of up to {wide} x {narrow} bits", plan.chain.multipliers())),
        (
            "SQNR",
            format!(
                "{sqnr} on {}{apart}; an exact result, rounded once, has {ideal}",
                plan.test_signal()
            ),
        ),
        ("input noise", input_noise(plan)),
        ("error bound", error_bound),
    ];
    if let Some(size) = design.size() {
        let at = facts.iter().position(|(name, _)| *name == "multipliers").unwrap_or(facts.len());
        facts.insert(at, ("size", estimated_size(size, spec.target)));
    }
    if let Some((window, weights)) = spec.window.as_ref().zip(spec.weights()) {
        let gain = format!("a coherent gain of {:.4}", weights.coherent_gain);
        let bandwidth = format!("a noise bandwidth of {:.4} bins", weights.noise_bandwidth());
        let figures = format!("{}, with {gain} and {bandwidth}", window.short_name());
        facts.push(match spec.polyphase {
            Some(1) => ("polyphase", format!("1 tap per branch from {figures}")),
            Some(taps) => ("polyphase", format!("{taps} taps per branch from {figures}")),
            None => ("window", figures),
        });
    }
    if let Some(bits) = plan.power_width() {
        let up_to = if spec.is_runtime(Runtime::Accumulate) { "up to " } else { "" };
        let of_frames = match (spec.accumulate, spec.peak_hold) {
            (1, _) => String::new(),
            (frames, false) => format!(", summed over {up_to}{frames} frames"),
            (frames, true) => format!(", the largest of {up_to}{frames} frames"),
        };
        let unit = if spec.decibels { "as steps of 1/16 dB" } else { "exact" };
        let power = format!("re^2 + im^2 of that output{of_frames}, {unit} in {bits} bits");
        facts.push(("power", power));
    }
    facts.extend(rate_facts(plan));
    facts.extend(filter_facts(plan));
    facts.extend(smaller.map(|smaller| ("smaller", memory_based_advice(smaller))));
    // The notes warn of effects of the options that may surprise the user.
    facts.extend(notes(plan).into_iter().map(|note| ("note", note)));
    table::facts(&facts)
}

/// The LUTs and flip-flops are rounded to two digits, because they are estimates.
fn estimated_size(size: Size, target: Target) -> String {
    let rounded = |count: usize| {
        let step = 10_usize.pow(count.max(10).ilog10() - 1);
        (count + step / 2) / step * step
    };
    let Size { ram_blocks, ram_block_kbits, ultra_ram_blocks, .. } = size;
    let (luts, flip_flops) = (rounded(size.luts), rounded(size.flip_flops));
    let ultra = if ultra_ram_blocks > 0 {
        format!(", {ultra_ram_blocks} UltraRAM blocks")
    } else {
        String::new()
    };
    let family = if target == Target::Generic { ", on AMD 7-series" } else { "" };
    format!(
        "about {luts} LUTs, {flip_flops} flip-flops{ultra} and {ram_blocks} RAM blocks of {ram_block_kbits} kbit{family}"
    )
}

/// Compares the input's quantization noise with the core's rounding noise. The larger of the two
/// sets the noise floor for a weak signal.
fn input_noise(plan: &Plan) -> String {
    // `margin` is the input's noise over the core's noise in dB, at the core's smallest shift.
    let (margin, shift) = (plan.accuracy.input_noise_margin_db, plan.spec.shift);
    let subject = "the input's own quantization noise";
    if margin == f64::INFINITY {
        return format!("{subject} is the only noise, because the core rounds nothing");
    }
    let side = if margin < 0.0 { "below" } else { "above" };
    let at =
        if plan.spec.has_variable_shift() { format!(" at shift {shift}") } else { String::new() };
    let advice = if margin < 0.0 && shift > 0 {
        "; each step down in --shift closes that gap by 6 dB"
    } else {
        ""
    };
    let distance = margin.abs();
    format!("{subject} comes out {distance:.1} dB {side} the core's rounding noise{at}{advice}")
}

/// Describes the radices of the butterflies, such as "2^2" or "3 and 5, then 2^2".
fn radix(plan: &Plan) -> String {
    if plan.chain.in_place().is_some() {
        return format!("{}, memory-based", plan.radix);
    }
    // A core that convolves has more than one transform, and the first is described. `plan.radix`
    // is the radix of the stages for the factors of 2.
    let length = plan.chain.transforms[0].n;
    let odd = [3, 5].into_iter().filter(|&factor| length.is_multiple_of(factor));
    let odd = Vec::from_iter(odd.map(|factor| factor.to_string())).join(" and ");
    match (odd.is_empty(), length.is_multiple_of(2)) {
        (true, _) => plan.radix.to_string(),
        (_, true) => format!("{odd}, then {}", plan.radix),
        (_, false) => odd,
    }
}

/// Returns the extra summary lines of a core that rests between frames.
fn rate_facts(plan: &Plan) -> Vec<(&'static str, String)> {
    let (samples, clocks) = (plan.spec.frame(), plan.clocks_per_frame());
    let rate = match plan.samples_per_clock() {
        slow @ ..0.01 => format!("one sample in {:.0} clocks", 1.0 / slow),
        rate => format!("{rate:.3} samples per clock"),
    };
    let of_each = if plan.spec.channels > 1 { " of each channel" } else { "" };
    let rate = format!("a frame of {samples} samples{of_each} in {clocks} clocks, which is {rate}");
    let unit = if plan.spec.lanes > 1 { "beats" } else { "samples" };
    let source = "an evenly paced source at that rate";
    let fifo = plan.input_fifo_depth().map(|depth| match plan.own_fifo_depth() {
        Some(_) => format!("{depth} {unit}, so {source} never has to wait"),
        None if plan.chain.in_place().is_some() && plan.spec.sizes().len() > 1 => {
            "none; with --clocks-per-sample the core gets one that suits every size".to_owned()
        }
        None => format!("none; {source} needs one of {depth} {unit}, which --input-fifo adds"),
    });
    let has_rate = plan.spec.convolves() || fifo.is_some();
    has_rate
        .then_some(("rate", rate))
        .into_iter()
        .chain(fifo.map(|it| ("input FIFO", it)))
        .collect()
}

fn memory_based_advice(smaller: &Design) -> String {
    let size = smaller.size().map(|size| estimated_size(size, smaller.plan.spec.target) + "; ");
    format!(
        "--architecture memory keeps up with this rate too: {}multipliers: {}",
        size.unwrap_or_default(),
        smaller.plan.chain.multipliers()
    )
}

/// Returns the extra summary lines of a filter.
fn filter_facts(plan: &Plan) -> Vec<(&'static str, String)> {
    let mut facts = Vec::new();
    if let Some(filter) = FilterFigures::of(plan) {
        let (gain, gain_db) = (filter.peak_gain, 20.0 * filter.peak_gain.log10());
        let safe = filter.safe_shift.map_or("none at this --out-width".to_owned(), |shift| {
            format!("{shift}, at which no input can saturate")
        });
        facts.extend([
            ("peak gain", format!("{gain:.4}, or {gain_db:.2} dB, before the shift")),
            ("safe shift", safe),
            // For comparison: what a direct-form FIR filter with these taps would need.
            ("direct FIR", format!("{} multipliers at this rate", filter.direct_multipliers)),
        ]);
    }
    facts
}
