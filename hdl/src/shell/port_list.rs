//! Writes the list of ports in the Verilog file's header: the bits of each field, and what each
//! field means.

use pipefft_plan::{AXIS_CLOCK, PLAIN_CLOCK, Pin, Plan};

use super::ports::{Field, Fields};

pub fn text(plan: &Plan, fields: &Fields) -> String {
    // Only the AXI4-Stream interface has an active-low reset.
    let clock = if fields.contains_key(&Pin::RstN) { AXIS_CLOCK } else { PLAIN_CLOCK };
    let mut rows = vec![(clock.to_owned(), "rising edge".to_owned())];
    let mut listed = Vec::from_iter(fields);
    // List the fields of each port together, from its lowest bit up.
    listed.sort_by_key(|(_, field)| {
        (fields.values().position(|other| other.port == field.port), field.low)
    });
    for (&pin, field) in listed {
        let is_alone = fields.values().filter(|other| other.port == field.port).count() == 1;
        let Field { shape, value_width, .. } = *field;
        let is_scalar = is_alone && shape.width == 1 && field.stride == 0;
        let label = if is_scalar { field.port.to_owned() } else { bits(field, 0, value_width) };
        rows.push((label, meaning(pin, plan, fields)));
        if value_width < shape.width {
            let padding = match pin {
                _ if pin.is_at_input() => "padding, ignored",
                Pin::OutPower | Pin::OutDb => "padding, zeros",
                _ => "padding, copies of the sign",
            };
            rows.push((bits(field, value_width, shape.width), padding.to_owned()));
        }
    }
    let width = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    rows.iter().map(|(label, meaning)| format!("  {label:width$}  {meaning}\n")).collect()
}

/// The Verilog part-select for bits `start..end` of `field`, such as `out_re[16*l+15:16*l]`, where
/// `l` is the lane.
fn bits(field: &Field, start: u32, end: u32) -> String {
    let index = |bit: u32| match (field.stride, field.low + bit) {
        (0, index) => index.to_string(),
        (1, 0) => "l".to_owned(),
        (stride, 0) => format!("{stride}*l"),
        (stride, index) => format!("{stride}*l+{index}"),
    };
    match end - start {
        1 => format!("{}[{}]", field.port, index(start)),
        _ => format!("{}[{}:{}]", field.port, index(end - 1), index(start)),
    }
}

fn meaning(pin: Pin, plan: &Plan, fields: &Fields) -> String {
    let spec = &plan.spec;
    let timing = if spec.async_reset { "asynchronous" } else { "synchronous" };
    // The range of the shift S. The output is divided by `2^S`.
    let (least, most) = spec.shifts(spec.n).into_inner();
    let (width, out_width) = (spec.width, plan.out_width());
    let pausing = if fields.contains_key(&Pin::InReady) {
        ", if the core is ready"
    } else {
        "; pause at any time"
    };
    // Unless each frame chooses its own shift, the shift follows from the run-time frame size.
    let sizes = if spec.has_variable_shift() {
        ""
    } else {
        "; the shift falls by 1 each time the size halves"
    };
    let item = if spec.has_real_output() { "bin" } else { "sample" };
    match pin {
        Pin::Rst => format!("{timing}, active high; one clock of it clears all frames"),
        Pin::RstN => format!("{timing}, active low; one clock of it clears all frames"),
        Pin::InValid => format!("a {item} is taken on each clock where this is high{pausing}"),
        Pin::InReady => format!("low while the core cannot take the {item}, and during reset"),
        Pin::InRe if spec.has_real_input() => format!("the sample, signed, {width} bits"),
        Pin::InRe => format!("real part, signed, {width} bits"),
        Pin::InIm => format!("imaginary part, signed, {width} bits"),
        Pin::InLast => format!("the last {item} of a frame; if it is early, zeros fill the frame"),
        Pin::InSize => {
            // The smallest run-time size is 2^3 = 8.
            format!("with a frame's first sample: log2 of its size, 3 to {}{sizes}", spec.log2_n())
        }
        Pin::InInverse => "with a frame's first sample: 1 for the inverse transform".into(),
        Pin::InShift => format!("with a frame's first sample: its shift S, {least} to {most}"),
        Pin::InPrefix => {
            let size = if spec.sizes().len() > 1 { " and at most its size" } else { "" };
            let lanes = if spec.lanes > 1 { ", rounded down to whole beats" } else { "" };
            let longest = spec.cyclic_prefix;
            format!("with a frame's first sample: its prefix's length, 0 to {longest}{size}{lanes}")
        }
        Pin::InAccumulate => {
            format!(
                "with a sum's first sample: its number of frames, clamped to 1 to {}",
                spec.accumulate
            )
        }
        Pin::InNyquist => format!(
            "bin {}, real, signed, {width} bits; read with bin 0, whose imaginary part is ignored",
            spec.n / 2
        ),
        Pin::OutValid => "high while the other outputs hold a valid sample".into(),
        Pin::OutReady => {
            "the sink takes the sample on a clock where this and valid are high".into()
        }
        Pin::OutRe if spec.has_real_output() => format!("the sample, signed, {out_width} bits"),
        Pin::OutRe => format!("real part, signed, {out_width} bits"),
        Pin::OutIm => format!("imaginary part, signed, {out_width} bits"),
        Pin::OutPower => format!(
            "the power, unsigned, {} bits, from {out_width}-bit real and imaginary parts",
            plan.chain.output().width()
        ),
        Pin::OutDb => format!(
            "the power in steps of 1/16 dB, unsigned, {} bits, from {out_width}-bit real and imaginary parts",
            plan.chain.output().width()
        ),
        Pin::OutOverflow if spec.accumulate > 1 => {
            "this bin was saturated in at least one of the accumulated frames".into()
        }
        Pin::OutIndex if spec.filter.is_some() => {
            "the number of this sample in its frame, unsigned".into()
        }
        Pin::OutIndex if spec.inverse => "the time index k of this sample, unsigned".into(),
        Pin::OutIndex => "the bin number k of this sample, unsigned".into(),
        Pin::OutLast => "the last sample of a frame".into(),
        Pin::OutOverflow => "this sample was saturated; nothing inside can overflow".into(),
        Pin::OutExponent => format!("this frame's shift S, {least} to {most}"),
        Pin::OutNyquist => {
            let what = match (spec.power, spec.decibels) {
                (_, true) => "the decibels of bin",
                (true, _) => "the power of bin",
                _ => "the real value of bin",
            };
            let sign = if spec.power { "unsigned" } else { "signed" };
            format!(
                "{what} {}, {sign}; valid with bin 0, whose overflow flag covers both bins",
                spec.n / 2
            )
        }
        Pin::OutChannel => format!("the channel of this beat, 0 to {}", spec.channels - 1),
        Pin::TlastEarly => "high for one clock after a tlast inside a frame".into(),
        Pin::TlastMissing => {
            format!("high for one clock after a frame's last {item} without tlast")
        }
    }
}
