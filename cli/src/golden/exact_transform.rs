//! Applies a core's options to the floating-point transform of `pipefft golden`: the
//! direction, the scaling and the output order. The length need not be one that a core can have.

use anyhow::{Result, bail};
use num_complex::Complex64;
use pipefft_golden::float::LONGEST;
use pipefft_plan::{
    Decibels, Options, Order, Runtime, SMALLEST_RUNTIME_SIZE, Setting, Spec, length,
};
use pipefft_samples::WriteOptions;

/// What `golden` computes for each frame.
pub struct ExactTransform {
    pub spec: Spec,
    /// The bits per component in an output file that holds integers.
    out_width: u32,
}

impl ExactTransform {
    pub fn new(options: &Options) -> Result<ExactTransform> {
        let Some(n) = usize::try_from(options.n).ok().filter(|n| (1..=LONGEST).contains(n)) else {
            bail!(
                "--n must be from 1 to {LONGEST}, not {}; the nearest allowed value is {}",
                options.n,
                options.n.clamp(1, LONGEST as i64)
            );
        };
        // A filter's options are checked as for a hardware core, with all of its limits.
        let spec = match options.filter {
            Some(_) => Spec::new(options)?,
            None => spec_of_transform(options, n)?,
        };
        // `spec.out_width` is `None` with `--unscaled`. The output is then as wide as that of the
        // core with these options. If no such core exists, the width grows by log2 N bits, rounded
        // up, by those of a polyphase filter, and by one more unless the transform only adds and
        // subtracts.
        let of_core = || Some(pipefft_design::plan(options).ok()?.out_width());
        let has_only_trivial_twiddles =
            matches!(n, 1 | 2 | 4) && !spec.real && spec.window.is_none();
        let of_filter = spec.weights().map_or(0, |weights| weights.growth_bits());
        let without_core =
            spec.width + spec.log2_n() + of_filter + u32::from(!has_only_trivial_twiddles);
        let out_width = spec.out_width.or_else(of_core).unwrap_or(without_core);
        Ok(ExactTransform { spec, out_width })
    }

    /// Describes the samples of the output file.
    pub fn write_options(&self) -> WriteOptions {
        let Spec { channels, power, accumulate, peak_hold, decibels: is_decibels, .. } = self.spec;
        // re² + im² is at most 2^(2·out_width - 1), so a sum of `accumulate` powers fits in this
        // many unsigned bits. `peak_hold` keeps the largest power in place of the sum.
        let power_width =
            power.then_some(2 * self.out_width + if peak_hold { 0 } else { accumulate.ilog2() });
        let power_width = power_width
            .map(|bits| if is_decibels { Decibels::highest(bits).ilog2() + 1 } else { bits });
        WriteOptions { channels, power_width, is_decibels, ..WriteOptions::new(self.out_width) }
    }

    /// Returns each output sample's number and value, in the output's order, and with the direction,
    /// the scale and the prefix of `setting`. `spectrum` is the forward DFT in natural order. Bin k of
    /// the inverse DFT is `spectrum[(n - k) % n]`.
    pub fn bins(
        &self,
        spectrum: &[Complex64],
        setting: Setting,
    ) -> impl Iterator<Item = (usize, Complex64)> {
        let (spec, Setting { n, inverse, shift, .. }) = (&self.spec, setting);
        let scale = 0.5_f64.powi(shift as i32);
        let positions =
            (n - setting.inserted()..n).chain(0..if spec.has_real_input() { n / 2 + 1 } else { n });
        let bins = positions.map(move |position| spec.output_order.index_at(position, n));
        bins.map(move |bin| {
            let value = spectrum[if inverse { (n - bin) % n } else { bin }] * scale;
            (bin, if spec.has_real_output() { value.re.into() } else { value })
        })
    }
}

/// Returns the `Spec` of a transform of any length `n`. It checks only the options that change the
/// result. Options that only affect the hardware are ignored, so they cannot conflict with each
/// other or with the length.
fn spec_of_transform(options: &Options, n: usize) -> Result<Spec> {
    let Options { width, out_width, shift, unscaled, inverse, real, channels, .. } = *options;
    let Options { output_order, power, accumulate, peak_hold, decibels, .. } = *options;
    let scaled = Options { width, out_width, shift, unscaled, ..Options::new(options.n) };
    let transform = Options { inverse, real, channels, output_order, ..scaled };
    let mut spec =
        Spec::of_any_length(&Options { power, accumulate, peak_hold, decibels, ..transform })?;
    if n * spec.channels > LONGEST {
        bail!("--n {n} times --channels {} must be at most {LONGEST}", spec.channels);
    }
    // `is_supported` accepts the lengths 2^a · 3^b · 5^c.
    if (output_order == Order::BitReversed && !n.is_power_of_two())
        || (output_order == Order::DigitReversed && !length::is_supported(n))
    {
        bail!(
            "--output-order {output_order} cannot be used with --n {n}: that length has no such order"
        );
    }
    let prefix = options.cyclic_prefix.unwrap_or(0);
    if !(0..=options.n).contains(&prefix) {
        bail!("--cyclic-prefix must be from 0 to {n}, not {prefix}");
    }
    (spec.cyclic_prefix, spec.input_order) = (prefix as usize, options.input_order);
    (spec.polyphase, spec.window) = (options.taps_per_branch()?, options.checked_window(n)?);
    if spec.has_real_output() && spec.window.is_some() {
        bail!(
            "--real --inverse cannot be used with --window or --polyphase: real output does not offer them"
        );
    }
    // A run-time setting that no core with these options has is ignored, like other hardware options.
    let has_sizes = n.is_power_of_two() && n > SMALLEST_RUNTIME_SIZE && !real;
    let applies = |what: &Runtime| match what {
        Runtime::Size => has_sizes && spec.accumulate == 1 && spec.polyphase.is_none(),
        Runtime::Shift => !unscaled,
        Runtime::Direction => !real && spec.polyphase <= Some(1),
        Runtime::Prefix | Runtime::Accumulate => true,
    };
    spec.runtime = options.runtime.iter().copied().filter(applies).collect();
    if spec.is_runtime(Runtime::Shift) && shift.is_none() {
        // With `--runtime shift`, `--shift` is only the minimum, and is 0 by default.
        spec.shift = 0;
    }
    Ok(spec)
}
