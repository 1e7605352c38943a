//! Plots how one bin of a polyphase filter bank responds to a tone beside it.

use std::f64::consts::{PI, TAU};

use maud::Markup;
use pipefft_plan::{Kind, Plan};

use crate::chart::{BLUE, Chart, ChartSeries, GREY};

/// The plot reaches this many bins to each side.
const REACH: i32 = 4;
const POINTS_PER_BIN: i32 = 64;
/// A null has no logarithm, so the gains stop here, at -160 dB.
const LEAST_GAIN: f64 = 1e-8;

/// Plots the response of the core's rounded coefficients, and that of a plain FFT. Returns `None` if the
/// core has no polyphase filter.
pub fn render(plan: &Plan) -> Option<Markup> {
    let window = plan.chain.stages.iter().find_map(|stage| match &stage.kind {
        Kind::Windowing(window) if plan.spec.polyphase.is_some() => Some(window),
        _ => None,
    })?;
    let (n, one) = (plan.spec.n, 2_f64.powi(window.fraction as i32));
    let times = 0..window.weights.values.len();
    let stored = Vec::from_iter(
        times.map(|time| window.weights.coefficient(time, window.fraction) as f64 / one),
    );
    let line = |name, color, thickness, gain: &dyn Fn(f64) -> f64| {
        let offsets =
            (0..=REACH * POINTS_PER_BIN).map(|step| f64::from(step) / f64::from(POINTS_PER_BIN));
        let above = Vec::from_iter(
            offsets.map(|offset| (offset, 20.0 * gain(offset).max(LEAST_GAIN).log10())),
        );
        // Real coefficients have the same gain on both sides of the bin.
        let below = above[1..].iter().rev().map(|&(offset, level)| (-offset, level));
        ChartSeries::line(name, color, thickness, below.chain(above.iter().copied()).collect())
    };
    let series = vec![
        line("plain FFT", GREY, 2, &|offset| plain_gain(n, offset)),
        line("filter bank", BLUE, 2, &|offset| gain(&stored, n, offset)),
    ];
    Some(
        Chart { is_wide: true, ..Chart::new("distance from the bin, in bins", "gain, dB", series) }
            .render(),
    )
}

/// The gain of one bin for a tone that is `offset` bins away, if the window has these `weights` and a
/// frame has `n` samples. A plain FFT has the gain 1 on the bin.
fn gain(weights: &[f64], n: usize, offset: f64) -> f64 {
    // Horner's rule needs only one sine and cosine.
    let (sin, cos) = (TAU * offset / n as f64).sin_cos();
    let step =
        |(re, im): (f64, f64), weight: &f64| (re * cos - im * sin + weight, re * sin + im * cos);
    let (re, im) = weights.iter().fold((0.0, 0.0), step);
    re.hypot(im) / n as f64
}

/// [`gain`] without a window.
fn plain_gain(n: usize, offset: f64) -> f64 {
    let n = n as f64;
    if offset % n == 0.0 {
        1.0
    } else {
        ((PI * offset).sin() / (n * (PI * offset / n).sin())).abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_of_ones_has_the_gain_of_a_plain_fft() {
        for offset in [0.0, 0.5, 1.0, 1.43, 3.9] {
            assert!(
                (gain(&[1.0; 12], 12, offset) - plain_gain(12, offset)).abs() < 1e-12,
                "{offset}"
            );
        }
        assert!((plain_gain(1024, 0.5) - 2.0 / PI).abs() < 1e-6);
    }
}
