//! The figures of a core, for the library and as JSON for `pipefft info` and Python.

use pipefft_plan::{Options, Radix};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::design::Design;
use crate::filter::FilterFigures;
use crate::notes::notes;

/// The figures of one core. `R` is the type of the radix, for which the public library has an enum
/// of its own. The library exports this type, so no field may ever change or go.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Info<R> {
    /// The transform length; with a run-time size, the largest.
    pub n: usize,
    /// How the radix-2 butterflies are grouped in this core: 2², 2³ or 2⁴. It is never `Auto`.
    pub radix: R,
    /// The samples of a frame, without a cyclic prefix. In a filter they are fewer than `n`. A core
    /// with real output gives this many, and takes the bins from 0 to `n` / 2.
    pub frame_samples: usize,
    /// The clocks from the start of one frame to that of the next, at the full rate.
    pub clocks_per_frame: usize,
    /// Input bits per component.
    pub width: u32,
    /// Output bits per component.
    pub out_width: u32,
    /// The bits of `out_power`, in a core that gives powers.
    pub power_width: Option<u32>,
    /// The bits of `out_db`, in a core that gives its powers in decibels.
    pub db_width: Option<u32>,
    /// How many input frames make one output frame. It is more than 1 if powers are accumulated. If each
    /// sum chooses its own number, this is the most.
    pub accumulate: usize,
    /// The output is the DFT divided by `2^shift`. Where the shift varies, this is the smallest.
    pub shift: u32,
    /// The largest shift that a frame can have.
    pub max_shift: u32,
    /// The clocks from the one that takes a frame's first sample to its first valid output, without
    /// pauses. With several clocks per sample, or real samples in one lane, this is an upper bound.
    pub latency_clocks: usize,
    /// Samples per clock.
    pub lanes: u32,
    /// Streams that take turns at the ports.
    pub channels: u32,
    /// Samples must come at least this many clocks apart, or wait until the core is ready.
    pub clocks_per_sample: u32,
    /// For a core that makes its source wait between frames: the samples, or with lanes the beats, that a FIFO ahead of it must
    /// hold, so that an evenly paced source at the core's rate never waits.
    pub input_fifo_depth: Option<usize>,
    /// The factor by which the window or the polyphase filter scales a tone on a bin; 1 without either.
    pub coherent_gain: f64,
    /// The equivalent noise bandwidth of one bin, in bins; 1 without a window or a polyphase filter.
    pub noise_bandwidth_bins: f64,
    /// The bits in delay lines and RAM.
    pub memory_bits: usize,
    /// The bits in the tables of twiddles and of a window.
    pub rom_bits: usize,
    /// Hardware multipliers of the target's size.
    pub multipliers: u32,
    /// An estimate of the target's LUTs, usually within 25% of what Yosys makes. `None` for an ASIC.
    /// A generic core is estimated for AMD 7-series.
    pub estimated_luts: Option<usize>,
    /// The same kind of estimate, of the flip-flops.
    pub estimated_flip_flops: Option<usize>,
    /// An estimate of the target's RAM blocks, which have 18 kbit, or 4 on iCE40 and 10 on Cyclone V.
    pub estimated_ram_blocks: Option<usize>,
    /// An estimate of the UltraRAM blocks, which only AMD UltraScale+ has.
    pub estimated_ultra_ram_blocks: Option<usize>,
    /// The SQNR of the bit-true model, measured on uniform noise at half of full scale. Infinite if
    /// no result had an error.
    #[serde(serialize_with = "two_decimals")]
    pub predicted_sqnr_db: f64,
    /// The SQNR, on the same noise, of an exact transform that is rounded once.
    #[serde(serialize_with = "two_decimals")]
    pub sqnr_limit_db: f64,
    /// The shift at which both SQNRs are measured. `None` with block floating point.
    pub predicted_for_shift: Option<u32>,
    /// Whether the twiddle width keeps the core from meeting its `max_loss`, at any of its shifts.
    /// That option is the most by which the SQNR may lie below its limit.
    pub twiddle_limited: bool,
    /// No input can put an output component further than this from the exact, saturated value, in
    /// output LSBs.
    #[serde(serialize_with = "two_decimals")]
    pub error_bound_lsb: f64,
    /// How far the input's own quantization noise comes out above the core's rounding noise, at the
    /// smallest shift. Below 0 dB the core, not the ADC that feeds it, sets the noise floor.
    /// Infinite if the core rounds nothing.
    #[serde(serialize_with = "two_decimals")]
    pub input_noise_margin_db: f64,
    /// What may surprise the user about these options, such as an output that saturates. The
    /// wording may change.
    pub notes: Vec<String>,
}

/// JSON gets `null` for an infinite value.
fn two_decimals<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64((value * 100.0).round() / 100.0)
}

impl Design {
    /// `radix` converts the core's radix into the caller's own type.
    pub fn info<R>(&self, radix: fn(Radix) -> R) -> Info<R> {
        let (spec, accuracy) = (&self.plan.spec, &self.plan.accuracy);
        let (memory_bits, rom_bits) = self.core.circuit.top().memory_bits();
        let size = self.size();
        Info {
            n: spec.n,
            radix: radix(self.plan.radix),
            frame_samples: spec.frame(),
            clocks_per_frame: self.plan.clocks_per_frame(),
            width: spec.width,
            out_width: self.plan.out_width(),
            power_width: self.plan.power_width().filter(|_| !spec.decibels),
            db_width: self.plan.power_width().filter(|_| spec.decibels),
            accumulate: spec.accumulate,
            shift: spec.shift,
            max_shift: *spec.shifts(spec.n).end(),
            latency_clocks: self.core.latency,
            lanes: spec.lanes as u32,
            channels: spec.channels as u32,
            clocks_per_sample: spec.clocks_per_sample as u32,
            input_fifo_depth: self.plan.input_fifo_depth(),
            coherent_gain: spec.weights().map_or(1.0, |weights| weights.coherent_gain),
            noise_bandwidth_bins: spec.weights().map_or(1.0, |weights| weights.noise_bandwidth()),
            memory_bits,
            rom_bits,
            multipliers: self.plan.chain.multipliers(),
            estimated_luts: size.map(|size| size.luts),
            estimated_flip_flops: size.map(|size| size.flip_flops),
            estimated_ram_blocks: size.map(|size| size.ram_blocks),
            estimated_ultra_ram_blocks: size.map(|size| size.ultra_ram_blocks),
            predicted_sqnr_db: accuracy.sqnr_db,
            sqnr_limit_db: accuracy.limit_db,
            predicted_for_shift: accuracy.shift,
            twiddle_limited: accuracy.is_ever_twiddle_limited(),
            error_bound_lsb: accuracy.error_bound_lsb,
            input_noise_margin_db: accuracy.input_noise_margin_db,
            notes: notes(&self.plan),
        }
    }

    /// The options, the fields of [`Info`], and further details. A later field replaces an option
    /// of the same name. `options` are those that the core was built from.
    pub fn info_as_json(&self, options: &Options) -> Value {
        let (Design { plan, core }, spec) = (self, &self.plan.spec);
        let stages = plan.chain.stages.iter().zip(&core.stages).map(|(stage, built)| {
            json!({
                "name": built.name,
                "kind": stage.label().kind,
                "in_width": stage.input.width(),
                "out_width": stage.output.width(),
                // The last bit of the stage's output weighs 2 to this power, in input LSBs.
                "out_lsb": stage.output.word.lsb,
                "twiddle_width": stage.twiddle_width(),
                "memory_bits": built.ram_bits,
                "rom_bits": built.rom_bits,
                "multipliers": stage.multipliers(),
                // The stage's latency at the largest frame size counts enabled clocks, and the
                // stage is enabled once in `input.clocks` clocks.
                "latency_clocks": built.latencies[0] * stage.input.clocks,
            })
        });
        let filter = FilterFigures::of(plan);
        let details = json!({
            // The transform length inside the core, which Bluestein's algorithm pads.
            "inner_length": spec.inner_length(),
            "memory_based_is_smaller": self.smaller_memory_based(options).is_some(),
            "samples_per_clock": plan.samples_per_clock(),
            "taps": spec.filter.as_ref().map(|taps| taps.values.len()),
            "peak_gain": filter.map(|filter| filter.peak_gain),
            "safe_shift": filter.and_then(|filter| filter.safe_shift),
            "direct_multipliers": filter.map(|filter| filter.direct_multipliers),
            // The whole core's latency in clocks, for each frame size that it takes.
            "latency_clocks_by_size": Value::from_iter(core.latencies.iter().map(|(size, latency)| (size.to_string(), *latency))),
            "stages": Value::from_iter(stages),
        });
        joined(&[json!(spec), json!(self.info(|radix| radix)), details])
    }
}

/// One JSON object with the fields of all `objects`. Of two fields with one name, the later wins.
pub fn joined(objects: &[Value]) -> Value {
    objects
        .iter()
        .filter_map(Value::as_object)
        .flatten()
        .map(|(key, value)| (key, value.clone()))
        .collect()
}
