//! Plots the frequency response of a core that is an FIR filter by fast convolution.

use maud::Markup;
use pipefft_plan::{Kind, Order, Plan};

use crate::chart::{BLUE, Chart, ChartSeries, MOST_POINTS, ORANGE};

/// Plots the exact response of the taps, and the response of the quantized spectrum that the core
/// stores. Both include the output shift. `per_bin` is the distance between bins on the x axis.
/// Returns `None` if the core is not a filter.
pub fn response(plan: &Plan, per_bin: f64, x_title: &str) -> Option<Markup> {
    // A filter has one `Multiply` stage. Its `constants.values` are the unrounded spectrum of the
    // taps, divided by n. The core stores them `quantized` to integers, in units of `step`.
    let product = plan.chain.stages.iter().find_map(|stage| match &stage.kind {
        Kind::Multiply(product) if plan.spec.filter.is_some() => Some(product),
        _ => None,
    })?;
    let (constants, n) = (&product.constants, plan.spec.n);
    let step = 2_f64.powi(constants.lsb(product.fraction));
    let stored = constants
        .quantized(product.fraction)
        .map(|code| (code.re as f64).hypot(code.im as f64) * step);
    let scale = n as f64 / 2_f64.powi(plan.spec.shift as i32);
    let line = |name, color, thickness, gains: Vec<f64>| {
        // A line has at most `MOST_POINTS` points, so each point shows the largest gain of a group
        // of bins.
        let group = n.div_ceil(MOST_POINTS);
        let point = |first: usize| {
            // The spectrum is stored in bit-reversed order, and the plot starts at bin -n/2.
            let gain = |position| gains[Order::BitReversed.index_at(position ^ (n / 2), n)];
            // A gain of zero has no logarithm, so the plot's floor is a quarter of a stored LSB.
            let largest = (first..first + group).map(gain).fold(step / 4.0, f64::max);
            ((first as f64 - n as f64 / 2.0) * per_bin, 20.0 * (largest * scale).log10())
        };
        ChartSeries::line(name, color, thickness, (0..n).step_by(group).map(point).collect())
    };
    let exact = constants.values.iter().map(|value| value.norm()).collect();
    let series = vec![line("taps", ORANGE, 3, exact), line("stored", BLUE, 1, stored.collect())];
    Some(Chart { is_wide: true, ..Chart::new(x_title, "gain, dB", series) }.render())
}
