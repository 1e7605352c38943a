use std::fmt;
use std::sync::Arc;

use pipefft_plan::Plan;
use pipefft_rtl::verilog;

use crate::{Error, Model, Radix, Simulator};

/// One FFT core, from [`Config::build`](crate::Config::build). It is cheap to clone.
///
/// ```
/// let core = pipefft::Config::new(1024).build()?;
/// println!("{} lines, {} clocks", core.verilog().lines().count(), core.info().latency_clocks);
/// # Ok::<(), pipefft::Error>(())
/// ```
#[derive(Clone)]
pub struct Core {
    pub(super) plan: Arc<Plan>,
    pub(super) hardware: Arc<pipefft_hdl::Core>,
}

/// The figures of `pipefft info`.
///
/// ```
/// let info = pipefft::Config::new(1024).build()?.info();
/// assert!(info.sqnr_limit_db - info.predicted_sqnr_db <= 0.5);
/// # Ok::<(), pipefft::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Info {
    /// The transform length; with a run-time size, the largest.
    pub n: usize,
    /// How the radix-2 butterflies are grouped in this core. It is never `Auto`.
    pub radix: Radix,
    /// The samples of a frame, without a prefix. In a filter they are fewer than `n`.
    pub frame_samples: usize,
    /// From the start of one frame to that of the next, at the full rate.
    pub clocks_per_frame: usize,
    /// Input bits per component.
    pub width: u32,
    /// Output bits per component.
    pub out_width: u32,
    /// The bits of `out_power`, in a core that squares those components.
    pub power_width: Option<u32>,
    /// How many input frames make one output frame.
    pub accumulate: usize,
    /// The output is the DFT divided by `2^shift`. Where that varies, the smallest.
    pub shift: u32,
    /// The largest shift that a frame can have.
    pub max_shift: u32,
    /// From the clock that takes a frame's first sample to its first valid output, without pauses.
    /// With several clocks per sample, or real input in one lane, the most that it can be.
    pub latency_clocks: usize,
    /// Samples per clock.
    pub lanes: u32,
    /// Streams that take turns at the ports.
    pub channels: u32,
    /// Samples must come at least this many clocks apart, or wait until the core is ready.
    pub clocks_per_sample: u32,
    /// By how much the window scales a tone on a bin; 1 without a window.
    pub coherent_gain: f64,
    /// The width of a flat bin that would gather as much noise; 1 without a window.
    pub noise_bandwidth_bins: f64,
    /// In delay lines and RAM.
    pub memory_bits: usize,
    /// In the tables of twiddles and of a window.
    pub rom_bits: usize,
    /// Hardware multipliers of the target's size.
    pub multipliers: u32,
    /// For uniform noise at half of full scale. Infinite for an exact core.
    pub predicted_sqnr_db: f64,
    /// The same for an exact transform that is rounded once.
    pub sqnr_limit_db: f64,
    /// The shift that both are for. `None` with block floating point.
    pub predicted_for_shift: Option<u32>,
    /// Whether the twiddle width keeps the core from meeting its `max_loss`, at any of its shifts.
    pub twiddle_limited: bool,
    /// No input can put an output component further than this from the exact, saturated value.
    pub error_bound_lsb: f64,
    /// How far the input's own quantization noise comes out above the core's rounding noise, at the smallest
    /// shift. Below 0 dB the core, not the converter, sets the noise floor. Infinite if the core rounds nothing.
    pub input_noise_margin_db: f64,
}

impl Core {
    pub(super) fn new(plan: Plan) -> Result<Core, Error> {
        let hardware = pipefft_hdl::Core::new(&plan)
            .map_err(|error| Error::Internal { message: error.to_string() })?;
        Ok(Core { hardware: hardware.into(), plan: plan.into() })
    }

    /// One self-contained Verilog-2005 file: the same bytes as `pipefft gen` gives.
    ///
    /// ```
    /// assert!(pipefft::Config::new(16).build()?.verilog().starts_with("// 16-point forward FFT"));
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn verilog(&self) -> String {
        verilog::emit(&self.hardware.circuit)
    }

    /// Its widths, latency, size and accuracy.
    ///
    /// ```
    /// assert_eq!(pipefft::Config::new(1024).build()?.info().multipliers, 12);
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn info(&self) -> Info {
        let (spec, accuracy) = (&self.plan.spec, &self.plan.accuracy);
        let (memory_bits, rom_bits) = self.hardware.circuit.top().memory_bits();
        Info {
            n: spec.n,
            radix: Radix::of(self.plan.radix),
            frame_samples: spec.frame(),
            clocks_per_frame: self.plan.clocks_per_frame(),
            width: spec.width,
            out_width: self.plan.out_width(),
            power_width: self.plan.power_width(),
            accumulate: spec.accumulate,
            shift: spec.shift,
            max_shift: *spec.shifts(spec.n).end(),
            latency_clocks: self.hardware.latency,
            lanes: spec.lanes as u32,
            channels: spec.channels as u32,
            clocks_per_sample: spec.clocks_per_sample as u32,
            coherent_gain: spec.weights().map_or(1.0, |weights| weights.coherent_gain),
            noise_bandwidth_bins: spec.weights().map_or(1.0, |weights| weights.noise_bandwidth()),
            memory_bits,
            rom_bits,
            multipliers: self.plan.chain.multipliers(),
            predicted_sqnr_db: accuracy.sqnr_db,
            sqnr_limit_db: accuracy.limit_db,
            predicted_for_shift: accuracy.shift,
            twiddle_limited: accuracy.is_ever_twiddle_limited(),
            error_bound_lsb: accuracy.error_bound_lsb,
            input_noise_margin_db: accuracy.input_noise_margin_db,
        }
    }

    /// The bit-true model, which works a frame at a time.
    ///
    /// ```
    /// let mut model = pipefft::Config::new(4).build()?.model();
    /// assert_eq!(model.transform(&[pipefft::Complex::new(8, 0); 4])?[0].value.re, 8);
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn model(&self) -> Model {
        Model::new(self)
    }

    /// A simulator of the circuit that [`Core::verilog`] prints, just after a reset.
    ///
    /// ```
    /// let mut simulator = pipefft::Config::new(4).build()?.simulator();
    /// assert!(simulator.step(pipefft::Inputs::idle())?.bin.is_none());
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn simulator(&self) -> Simulator {
        Simulator::new(self)
    }
}

impl fmt::Debug for Core {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Core").field(&self.plan.spec.flags()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plan_that_cannot_be_built_is_no_fault_of_the_options() {
        let mut plan = pipefft_design::plan(&pipefft_plan::Options::new(8)).unwrap();
        plan.chain.stages[1].input.word.width += 1;
        let error = Core::new(plan).unwrap_err();
        assert!(
            matches!(error, Error::Internal { .. }) && error.kind() == crate::ErrorKind::Internal
        );
    }
}
