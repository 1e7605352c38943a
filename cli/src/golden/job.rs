//! The core options that bear on an exact transform, at any length.

use anyhow::{Result, bail};
use num_complex::Complex64;
use pipefft_golden::float::LONGEST;
use pipefft_plan::{Options, Order, Runtime, Spec, Window, length};
use pipefft_samples::WriteOptions;

use crate::input_args::Frames;

pub struct Job {
    pub frames: Frames,
    pub window: Option<Window>,
    out_width: u32,
    pub shift: u32,
    pub inverse: bool,
    pub order: Order,
    pub power: bool,
    pub accumulate: usize,
    pub holds_peak: bool,
}

impl Job {
    pub fn new(options: &Options) -> Result<Job> {
        let Some(n) = usize::try_from(options.n).ok().filter(|n| (1..=LONGEST).contains(n)) else {
            bail!(
                "--n must be from 1 to {LONGEST}, not {}; the nearest that works is {}",
                options.n,
                options.n.clamp(1, LONGEST as i64)
            );
        };
        if options.filter.is_some() {
            return Job::of_filter(options);
        }
        // Options that only shape the hardware are ignored.
        let Options { width, out_width, shift, unscaled, inverse, channels, output_order, .. } =
            *options;
        let Options { real, power, accumulate, peak_hold, cyclic_prefix, .. } = *options;
        let of_transform = Options {
            width,
            out_width,
            shift,
            unscaled,
            inverse,
            channels,
            output_order,
            ..Options::new(options.n)
        };
        let spec =
            Spec::of_any_length(&Options { real, power, accumulate, peak_hold, ..of_transform })?;
        check_length(n, &spec, output_order)?;
        let log2_n = spec.log2_n();
        let prefix = cyclic_prefix.unwrap_or(0);
        if !(0..=options.n).contains(&prefix) {
            bail!("--cyclic-prefix must be from 0 to {n}, not {prefix}");
        }
        let bits = options.coefficient_bits()?;
        let has_only_sums = matches!(n, 1 | 2 | 4) && !real && options.window.is_none();
        Ok(Job {
            frames: Frames {
                prefix: if inverse { 0 } else { prefix as usize },
                ..Frames::of(&spec)
            },
            window: options.window.as_ref().map(|window| window.check(n, bits)).transpose()?,
            out_width: spec
                .out_width
                .or_else(|| Some(pipefft_design::plan(options).ok()?.out_width()))
                .unwrap_or(spec.width + log2_n + u32::from(!has_only_sums)),
            shift: match shift {
                // There --shift is only the smallest, and a frame gets log2 N unless told otherwise.
                Some(_) if options.runtime.contains(&Runtime::Shift) => spec.shift.max(log2_n),
                _ => spec.shift,
            },
            inverse,
            order: output_order,
            power,
            accumulate: spec.accumulate,
            holds_peak: peak_hold,
        })
    }

    fn of_filter(options: &Options) -> Result<Job> {
        let spec = Spec::new(options)?;
        let unscaled = || pipefft_design::plan(options).map(|plan| plan.out_width());
        Ok(Job {
            frames: Frames::of(&spec),
            window: None,
            out_width: spec.out_width.map_or_else(unscaled, Ok)?,
            shift: spec.shift,
            inverse: false,
            order: Order::Natural,
            power: false,
            accumulate: 1,
            holds_peak: false,
        })
    }

    pub fn write_options(&self) -> WriteOptions {
        let of_sum = if self.holds_peak { 0 } else { self.accumulate.ilog2() };
        let power_width = self.power.then_some(2 * self.out_width + of_sum);
        WriteOptions {
            channels: self.frames.channels,
            power_width,
            ..WriteOptions::new(self.out_width)
        }
    }

    pub fn apply_window(&self, frame: &mut [Complex64]) {
        if let Some(window) = &self.window {
            frame
                .iter_mut()
                .zip(window.weights().values.iter())
                .for_each(|(x, weight)| *x *= weight);
        }
    }

    /// Each bin's number and value, in the order asked for, from a forward transform.
    pub fn bins(&self, spectrum: &[Complex64]) -> impl Iterator<Item = (usize, Complex64)> {
        let (Frames { n, is_real, .. }, scale) = (self.frames, 0.5_f64.powi(self.shift as i32));
        let positions = 0..if is_real { n / 2 + 1 } else { n };
        let bins = positions.map(move |position| self.order.index_at(position, n));
        bins.map(move |bin| (bin, spectrum[if self.inverse { (n - bin) % n } else { bin }] * scale))
    }
}

fn check_length(n: usize, spec: &Spec, order: Order) -> Result<()> {
    if n * spec.channels > LONGEST {
        bail!("--n {n} times --channels {} must be at most {LONGEST}", spec.channels);
    }
    if (order == Order::BitReversed && !n.is_power_of_two())
        || (order == Order::DigitReversed && !length::is_supported(n))
    {
        bail!("--output-order {order} cannot be used with --n {n}: that length has no such order");
    }
    Ok(())
}
