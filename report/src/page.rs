//! Lays the page out. Everything that comes from the user passes through maud, which escapes it.

use std::ops::Range;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use pipefft_hdl::Core;
use pipefft_plan::Plan;
use pipefft_sim::SimError;
use pipefft_sim::cosim::Outcome;
use pipefft_sim::stimulus::Signal;

use crate::chart::{BLUE, Chart, GREY, Mark, ORANGE, Series};
use crate::statistics::{Bin, HISTOGRAM_BARS};
use crate::{Statistics, diagram, sweep};

/// A name, a thickness, and what to draw of each bin.
type Line<'a> = (&'static str, u32, &'a dyn Fn(&Bin) -> f64);

pub struct Report<'a> {
    pub plan: &'a Plan,
    pub core: &'a Core,
    pub outcome: &'a Outcome,
    pub statistics: &'a Statistics,
    /// The file or the signal.
    pub input: &'a str,
    pub sample_rate: Option<f64>,
    pub command: &'a str,
    /// Headline figures, by name.
    pub figures: &'a [(&'a str, String)],
    /// A name and a line of figures for each of several channels.
    pub of_channels: &'a [(String, String)],
    pub notes: &'a [String],
}

impl Report<'_> {
    pub fn html(&self) -> Result<String, SimError> {
        let verdict = if self.outcome.passed() { "PASS" } else { "FAIL" };
        let title = format!("{}-point FFT on {}", self.plan.spec.n, self.input);
        let section = |title: &str, about: &str, body: Markup| html! { section { h2 { (title) } p { (about) } (body) } };
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (verdict) ": " (title) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    h1 { span class={ "verdict " (verdict.to_lowercase()) } { (verdict) } (title) }
                    @if let Some(failure) = &self.outcome.failure { p.failure { (failure.message) } }
                    pre { (self.command) }
                    dl { @for (name, value) in self.figures { div { dt { (name) } dd { (value) } } } }
                    @for note in self.notes { p { "Note: " (note) } }
                    (section("Pipeline", "Arrows give the bits per component.", diagram::render(self.plan, self.core)))
                    @let about = "Mean power per bin. 0 dBFS is a full-scale output.";
                    @if self.of_channels.is_empty() { (section("Spectrum", about, self.spectrum(0))) }
                    @for (channel, (name, figures)) in self.of_channels.iter().enumerate() {
                        (section(&format!("Spectrum of {name}"), &format!("{about} {figures}."), self.spectrum(channel)))
                    }
                    .pair {
                        (section("Error per bin", "Distance from the floating-point model.", self.error_per_bin()))
                        (section("Error histogram", "Real and imaginary parts together.", self.histogram()))
                    }
                    .pair {
                        (section("SQNR against input level", "The bit-true model on test signals.", self.sweep()?))
                        (section("Headroom used", "The bits that this input filled after each stage, in the diagram's order.", self.headroom()))
                    }
                }
            }
        };
        Ok(page.into_string())
    }

    /// A chart over frequency, with one line for each way to read a bin.
    fn by_frequency(
        &self,
        is_wide: bool,
        y_title: &str,
        channels: Range<usize>,
        lines: [Line; 2],
    ) -> Markup {
        // The output of an inverse transform is a waveform, for which the input's rate means nothing.
        let rate = self.sample_rate.filter(|_| !self.plan.spec.inverse);
        let units = [(1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")];
        let (unit, unit_name) =
            units.into_iter().find(|(unit, _)| rate >= Some(4.0 * unit)).unwrap_or((1.0, "Hz"));
        let per_bin = rate.map_or(1.0, |rate| rate / unit / self.plan.spec.n as f64);
        let spectrum = self.statistics.spectrum(channels);
        let series =
            lines.into_iter().zip([ORANGE, BLUE]).map(|((name, thickness, read), color)| Series {
                name,
                color,
                mark: Mark::Line { thickness },
                points: spectrum
                    .iter()
                    .map(|(bin, powers)| (bin * per_bin, read(powers)))
                    .collect(),
            });
        let x_title = if rate.is_some() { &format!("frequency, {unit_name}") } else { "bin" };
        Chart {
            is_wide,
            x_title,
            y_title,
            x_names: &[],
            y_from_zero: !is_wide,
            series: series.collect(),
        }
        .render()
    }

    fn spectrum(&self, channel: usize) -> Markup {
        let full_scale = 4_f64.powi(self.plan.out_width() as i32 - 1);
        // Zero has no logarithm, so it is drawn 40 dB below one LSB.
        let dbfs = |power: f64| 10.0 * (power.max(1e-4) / full_scale).log10();
        self.by_frequency(
            true,
            "dBFS",
            channel..channel + 1,
            [("floating point", 3, &|bin| dbfs(bin.exact)), ("core", 1, &|bin| dbfs(bin.core))],
        )
    }

    fn error_per_bin(&self) -> Markup {
        self.by_frequency(
            false,
            "LSB",
            0..self.plan.spec.channels,
            [("worst", 1, &|bin| bin.worst_error.sqrt()), ("RMS", 1, &|bin| bin.error.sqrt())],
        )
    }

    fn histogram(&self) -> Markup {
        let Statistics { histogram, histogram_reach: reach, .. } = self.statistics;
        let (total, width) =
            (histogram.iter().sum::<u64>() as f64, 2.0 * reach / HISTOGRAM_BARS as f64);
        let bar = |(index, &count): (usize, &u64)| {
            ((index as f64 + 0.5) * width - reach, 100.0 * count as f64 / total)
        };
        let series = Series {
            name: "",
            color: BLUE,
            mark: Mark::Bars { width },
            points: histogram.iter().enumerate().map(bar).collect(),
        };
        Chart {
            is_wide: false,
            x_title: "error, LSB",
            y_title: "% of values",
            x_names: &[],
            y_from_zero: true,
            series: vec![series],
        }
        .render()
    }

    fn sweep(&self) -> Result<Markup, SimError> {
        let line = |name, color, signal| -> Result<Series, SimError> {
            Ok(Series {
                name,
                color,
                mark: Mark::Line { thickness: 2 },
                points: sweep::sqnr_by_level(self.plan, self.core, signal)?,
            })
        };
        let series = vec![line("tone", ORANGE, Signal::Tone)?, line("noise", BLUE, Signal::Noise)?];
        Ok(Chart {
            is_wide: false,
            x_title: "input peak, dBFS",
            y_title: "SQNR, dB",
            x_names: &[],
            y_from_zero: true,
            series,
        }
        .render())
    }

    fn headroom(&self) -> Markup {
        let bars = |name, color, bits: Vec<f64>| Series {
            name,
            color,
            mark: Mark::Bars { width: 0.7 },
            points: bits
                .into_iter()
                .enumerate()
                .map(|(stage, bits)| (stage as f64, bits))
                .collect(),
        };
        let widths = self.plan.chain.stages.iter().map(|stage| stage.output.word.width.into());
        let used = self.statistics.peaks.iter().map(|&peak| (peak as f64).log2() + 1.0);
        let series =
            vec![bars("word width", GREY, widths.collect()), bars("used", BLUE, used.collect())];
        let step = self.plan.chain.stages.len().div_ceil(20);
        let names: Vec<String> = (0..self.plan.chain.stages.len())
            .map(|stage| if stage % step == 0 { (stage + 1).to_string() } else { String::new() })
            .collect();
        Chart {
            is_wide: false,
            x_title: "stage",
            y_title: "bits",
            x_names: &names,
            y_from_zero: true,
            series,
        }
        .render()
    }
}
