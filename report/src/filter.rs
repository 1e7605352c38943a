//! A filter's response, and its error over time.

use maud::Markup;
use pipefft_plan::{Kind, Order, Plan};

use crate::chart::{BLUE, Chart, Mark, ORANGE, Series};

/// Longer lines are drawn with the largest of neighbouring values.
const MOST_POINTS: usize = 1024;

/// The errors of a run of any length, in stretches that grow with it.
pub struct ErrorsOverTime {
    /// For each stretch its largest squared error, their sum and their number.
    stretches: Vec<[f64; 3]>,
    stretch: u64,
    samples: u64,
}

impl ErrorsOverTime {
    pub fn new() -> ErrorsOverTime {
        ErrorsOverTime { stretches: Vec::new(), stretch: 1, samples: 0 }
    }

    pub fn add(&mut self, squared: f64) {
        let joined = |a: [f64; 3], b: [f64; 3]| [a[0].max(b[0]), a[1] + b[1], a[2] + b[2]];
        if self.samples == self.stretch * MOST_POINTS as u64 {
            self.stretches =
                self.stretches.chunks(2).map(|pair| joined(pair[0], pair[1])).collect();
            self.stretch *= 2;
        }
        let index = (self.samples / self.stretch) as usize;
        self.stretches.resize(index + 1, [0.0; 3]);
        self.stretches[index] = joined(self.stretches[index], [squared, squared, 1.0]);
        self.samples += 1;
    }

    pub fn render(&self) -> Markup {
        let line = |name, color, squared: fn(&[f64; 3]) -> f64| {
            let point = |(index, stretch): (u64, _)| {
                ((index * self.stretch) as f64, squared(stretch).sqrt())
            };
            Series {
                name,
                color,
                mark: Mark::Line { thickness: 1 },
                points: (0..).zip(&self.stretches).map(point).collect(),
            }
        };
        let series = vec![line("worst", ORANGE, |it| it[0]), line("RMS", BLUE, |it| it[1] / it[2])];
        Chart {
            is_wide: false,
            x_title: "sample",
            y_title: "LSB",
            x_names: &[],
            y_from_zero: true,
            series,
        }
        .render()
    }
}

/// That of the taps and of the stored spectrum, with the shift. Bins are `per_bin` apart.
pub fn response(plan: &Plan, per_bin: f64, x_title: &str) -> Option<Markup> {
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
        let group = n.div_ceil(MOST_POINTS);
        let point = |first: usize| {
            let gain = |place| gains[Order::BitReversed.index_at(place ^ (n / 2), n)];
            let largest = (first..first + group).map(gain).fold(step / 4.0, f64::max);
            ((first as f64 - n as f64 / 2.0) * per_bin, 20.0 * (largest * scale).log10())
        };
        Series {
            name,
            color,
            mark: Mark::Line { thickness },
            points: (0..n).step_by(group).map(point).collect(),
        }
    };
    let exact = constants.values.iter().map(|value| value.norm()).collect();
    let series = vec![line("taps", ORANGE, 3, exact), line("stored", BLUE, 1, stored.collect())];
    Some(
        Chart {
            is_wide: true,
            x_title,
            y_title: "gain, dB",
            x_names: &[],
            y_from_zero: false,
            series,
        }
        .render(),
    )
}
