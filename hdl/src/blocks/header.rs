//! The comment at the top of the Verilog file.

use pipefft_plan::Plan;

pub fn text(plan: &Plan, latency: usize) -> String {
    let spec = &plan.spec;
    let (n, width, out_width) = (spec.n, spec.width, plan.out_width());
    let (direction, sign) = if spec.inverse { ("inverse", '+') } else { ("forward", '-') };
    let timing = if spec.async_reset { "asynchronous" } else { "synchronous" };
    let sqnr = match plan.accuracy.sqnr_db {
        f64::INFINITY => "exact".to_owned(),
        sqnr => format!("{sqnr:.1} dB SQNR predicted for noise at half of full scale"),
    };
    format!(
        "\
{n}-point {direction} FFT, radix-2^2 single-path delay feedback, one sample per clock.
Made by pipefft {version}. Do not edit; make it again with:
  pipefft gen {flags}

Scaling   out[k] = saturate(round(sum(in[t] * exp({sign}j*2*pi*k*t/{n})) / 2^{shift}))
Rounding  {rounding}; {sqnr}
Order     input {input_order}, output {output_order}
Latency   {latency} clocks from the first sample in to the first out_valid, without pauses

Ports
  clk             rising edge
  rst             {timing}, active high; one clock of it clears all frames
  in_valid        a sample is taken on each clock where this is high; pause at any time
  in_re, in_im    signed, {width} bits
  out_valid       the other outputs count only while this is high
  out_re, out_im  signed, {out_width} bits
  out_index       the bin number k of this sample
  out_last        the last sample of a frame
  out_overflow    this sample was saturated; nothing inside can overflow",
        version = env!("CARGO_PKG_VERSION"),
        flags = spec.flags(),
        shift = spec.shift,
        rounding = spec.rounding,
        input_order = spec.input_order,
        output_order = spec.output_order,
    )
}
