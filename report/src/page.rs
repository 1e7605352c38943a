//! Lays out the HTML report. All text from the user passes through maud, which escapes it.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use pipefft_hdl::Core;
use pipefft_plan::{Plan, Runtime, Spec};
use pipefft_sim::SimError;
use pipefft_sim::cosim::Outcome;
use pipefft_sim::stimulus::TestSignal;

use crate::chart::{BLUE, Chart, ChartSeries, GREY, MOST_POINTS, Mark, ORANGE, short};
use crate::frequencies::coherent_gain;
use crate::spectrum::Spectrum;
use crate::statistics::HISTOGRAM_BARS;
use crate::{Statistics, bin_response, diagram, filter, sweep};

/// Everything that the report shows about one simulation.
pub struct HtmlReport<'a> {
    pub plan: &'a Plan,
    pub core: &'a Core,
    pub outcome: &'a Outcome,
    pub statistics: &'a Statistics,
    /// The name of the input file or of the test signal.
    pub input: &'a str,
    /// The input's sample rate in Hz, if it is known.
    pub sample_rate: Option<f64>,
    /// The command line that ran the simulation.
    pub command: &'a str,
    /// The headline figures, each as a name and a value.
    pub figures: &'a [(&'a str, String)],
    /// If the core has several channels, the name of each channel and a line of its figures.
    pub of_channels: &'a [(String, String)],
    /// Remarks for the user, each shown as a paragraph.
    pub notes: &'a [String],
}

impl HtmlReport<'_> {
    pub fn html(&self) -> Result<String, SimError> {
        let verdict = if self.outcome.passed() { "PASS" } else { "FAIL" };
        let Spec { n, inverse, .. } = self.plan.spec;
        let title = match &self.plan.spec.filter {
            Some(taps) => format!("Filter of {} on {}", taps.count_in_words(), self.input),
            None if inverse => format!("{n}-point inverse FFT on {}", self.input),
            None => format!("{n}-point FFT on {}", self.input),
        };
        // An inverse transform gives time samples, whose mean power is an envelope.
        let [mean_title, by_frame_title] =
            if inverse { ["Envelope", "Envelope by frame"] } else { ["Spectrum", "Spectrogram"] };
        // The noun is "bin", or "sample" for an inverse transform.
        let per_position = format!("Error per {}", self.statistics.frequencies.noun());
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
                    @if let Some(chart) = filter::response(self.plan, self.per_bin().0, &self.frequency_title()) {
                        (section("Response", "The gain from input to output, at the core's own bins.", chart))
                    }
                    @if let Some(chart) = bin_response::render(self.plan) {
                        (section("One bin's response", "The gain for a tone beside the bin, with the core's rounded coefficients. A plain FFT has 0 dB on the bin.", chart))
                    }
                    @for (channel, spectrum) in self.statistics.spectra.iter().enumerate() {
                        @let (of, figures) = self.of_channels.get(channel).map_or_else(Default::default, |(name, figures)| {
                            (format!(" of {name}"), format!(" {figures}."))
                        });
                        (section(&format!("{mean_title}{of}"), &(self.about(spectrum) + &figures), self.spectrum(spectrum)))
                        (section(&format!("{by_frame_title}{of}"), "The core's levels, with time running down.", self.spectrogram(spectrum)))
                    }
                    .pair {
                        @let about = "Distance from the floating-point model.";
                        @match &self.statistics.over_time {
                            Some(errors) => (section("Error over time", about, errors.render())),
                            None => (section(&per_position, about, self.error_per_bin())),
                        }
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

    /// Returns the sample rate for labelling axes. An inverse transform has none, because its input
    /// is a spectrum.
    fn rate(&self) -> Option<f64> {
        self.sample_rate.filter(|_| !self.plan.spec.inverse)
    }

    /// Returns the distance between bins on the x axis, and its unit. Without a sample rate the
    /// distance is 1 and has no unit.
    fn per_bin(&self) -> (f64, Option<&'static str>) {
        let Some(rate) = self.rate() else { return (1.0, None) };
        // The largest unit in which the sample rate is at least 4.
        let units = [(1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")];
        let (unit, name) =
            units.into_iter().find(|(unit, _)| rate >= 4.0 * unit).unwrap_or((1.0, "Hz"));
        (rate / unit / self.plan.spec.n as f64, Some(name))
    }

    fn frequency_title(&self) -> String {
        self.per_bin().1.map_or(self.statistics.frequencies.noun().to_owned(), |unit| {
            format!("frequency, {unit}")
        })
    }

    /// Draws two lines over the frequency axis. `lines` gives each line's name and thickness in
    /// pixels, and `read` gives both values at a position on the axis. If there are too many
    /// positions to draw, each point shows the maximum of a group. The chart spans the page if
    /// `is_wide`, and otherwise half the page.
    fn by_frequency(
        &self,
        is_wide: bool,
        y_title: &str,
        lines: [(&'static str, u32); 2],
        read: impl Fn(usize) -> Option<[f64; 2]>,
    ) -> Markup {
        let (per_bin, frequencies) = (self.per_bin().0, self.statistics.frequencies);
        let positions = Vec::from_iter(0..frequencies.count());
        let series = lines.into_iter().zip([ORANGE, BLUE]).enumerate().map(
            |(line, ((name, thickness), color))| {
                let point = |group: &[usize]| {
                    let largest = group
                        .iter()
                        .filter_map(|&position| Some(read(position)?[line]))
                        .reduce(f64::max)?;
                    Some((frequencies.bin_at(group[group.len() / 2]) * per_bin, largest))
                };
                let points = positions
                    .chunks(positions.len().div_ceil(MOST_POINTS))
                    .filter_map(point)
                    .collect();
                ChartSeries::line(name, color, thickness, points)
            },
        );
        Chart { is_wide, ..Chart::new(&self.frequency_title(), y_title, series.collect()) }.render()
    }

    /// Returns the caption of a spectrum, which defines 0 dBFS and gives the total power.
    /// `spec.weights()` is the window, if there is one.
    fn about(&self, spectrum: &Spectrum) -> String {
        let (spec, gain) = (&self.plan.spec, coherent_gain(self.plan));
        // With peak hold, the core outputs each bin's largest power over several frames.
        let what = if spec.peak_hold { "Mean of the peak powers" } else { "Mean power" };
        if spec.inverse {
            return format!("{what} per sample. 0 dBFS is the output's full scale.");
        }
        let tone = if spec.real { "sine wave" } else { "tone" };
        let text = format!("{what} per bin. 0 dBFS is a {tone} at the output's full scale");
        let bandwidth = gain.and(spec.weights()).map_or(1.0, |weights| weights.noise_bandwidth());
        let total = self.statistics.frequencies.dbfs(spectrum.total(bandwidth));
        match gain {
            Some(gain) => format!(
                "{text}, corrected for the window's coherent gain of {gain:.4}. All bins together, divided by its \
                 noise bandwidth of {bandwidth:.3} bins, hold {total:.1} dBFS."
            ),
            None => format!("{text}. All bins together hold {total:.1} dBFS."),
        }
    }

    /// Plots the mean spectrum of the floating-point model and of the core, in a wide chart.
    fn spectrum(&self, spectrum: &Spectrum) -> Markup {
        let read = |position| {
            spectrum
                .mean(position)
                .map(|[core, exact]| [exact, core].map(|it| self.statistics.frequencies.dbfs(it)))
        };
        self.by_frequency(true, "dBFS", [("floating point", 3), ("core", 1)], read)
    }

    fn spectrogram(&self, spectrum: &Spectrum) -> Markup {
        let ((per_bin, unit), frequencies, spec) =
            (self.per_bin(), self.statistics.frequencies, &self.plan.spec);
        // The labels divide the axis into quarters. With real input the last label is bin n/2,
        // which is position `count() - 1`.
        let x_labels = [0, 1, 2, 3, 4].map(|quarter| {
            let at = frequencies
                .bin_at(quarter * (frequencies.count() - usize::from(spec.has_real_input())) / 4)
                * per_bin;
            unit.map_or(format!("{} {at}", frequencies.noun()), |unit| {
                format!("{} {unit}", short(at))
            })
        });
        // The number of input samples for each output frame. The core drops any cyclic prefix, and
        // combines `accumulate` frames into one.
        let samples = ((spec.n + spec.dropped_prefix().longest) * spec.accumulate) as f64;
        // If frames can have several lengths, a number of frames does not tell the time.
        let has_one_length = spec.sizes().len() == 1
            && !spec.dropped_prefix().varies
            && !spec.is_runtime(Runtime::Accumulate);
        let y_label = |frames: usize| match self.rate().filter(|_| has_one_length) {
            Some(rate) if frames as f64 * samples < rate => {
                format!("{:.1} ms", 1e3 * frames as f64 * samples / rate)
            }
            Some(rate) => format!("{:.1} s", frames as f64 * samples / rate),
            None if frames < 100 => format!("frame {frames}"),
            // The margin has no room for the word "frame" beside a longer number.
            None => frames.to_string(),
        };
        spectrum.spectrogram.render(|level| frequencies.dbfs(level), &x_labels, y_label)
    }

    /// Plots the worst and the RMS error at each position, in a half-width chart.
    fn error_per_bin(&self) -> Markup {
        self.by_frequency(false, "LSB", [("worst", 1), ("RMS", 1)], |position| {
            self.statistics.errors[position].worst_and_rms()
        })
    }

    fn histogram(&self) -> Markup {
        // The bars span errors of ±`range` LSBs.
        let Statistics { histogram, histogram_range: range, .. } = self.statistics;
        let (total, width) =
            (histogram.iter().sum::<u64>() as f64, 2.0 * range / HISTOGRAM_BARS as f64);
        let bar = |(index, &count): (usize, &u64)| {
            ((index as f64 + 0.5) * width - range, 100.0 * count as f64 / total)
        };
        let points = histogram.iter().enumerate().map(bar).collect();
        let series = ChartSeries { name: "", color: BLUE, mark: Mark::Bars { width }, points };
        Chart::new("error, LSB", "% of values", vec![series]).render()
    }

    /// Plots the SQNR against the input level, for a tone and for noise.
    fn sweep(&self) -> Result<Markup, SimError> {
        let sqnr = |signal| sweep::sqnr_by_level(self.plan, self.core, signal);
        let tone = ChartSeries::line("tone", ORANGE, 2, sqnr(TestSignal::Tone)?);
        let noise = ChartSeries::line("noise", BLUE, 2, sqnr(TestSignal::Noise)?);
        Ok(Chart::new("input peak, dBFS", "SQNR, dB", vec![tone, noise]).render())
    }

    /// Plots each stage's word width, and the bits that the stage's largest value needed.
    fn headroom(&self) -> Markup {
        let bars = |name, color, bits: Vec<f64>| ChartSeries {
            name,
            color,
            mark: Mark::Bars { width: 0.7 },
            points: (0..).map(f64::from).zip(bits).collect(),
        };
        let widths = self.plan.chain.stages.iter().map(|stage| stage.output.word.width.into());
        // `peaks` has each stage's largest |re| or |im|. The extra bit is the sign.
        let used = self.statistics.peaks.iter().map(|&peak| (peak as f64).log2() + 1.0);
        let series =
            vec![bars("word width", GREY, widths.collect()), bars("used", BLUE, used.collect())];
        // At most 20 stages get a label.
        let step = self.plan.chain.stages.len().div_ceil(20);
        let names: Vec<String> = (0..self.plan.chain.stages.len())
            .map(|stage| if stage % step == 0 { (stage + 1).to_string() } else { String::new() })
            .collect();
        Chart { x_names: &names, ..Chart::new("stage", "bits", series) }.render()
    }
}
