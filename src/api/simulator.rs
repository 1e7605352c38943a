//! [`Simulator`], which runs a core's circuit one clock at a time, and the values at its ports.

use std::fmt;

use num_complex::Complex;
use pipefft_design::{Design, Unquantized};
use pipefft_sim::cosim::pins::{Drive, OutputSample, Pins};
use pipefft_sim::engine::{self, Engine, Setup};

use super::sample::{to_codes, unquantized};
use crate::{Bin, Component, Core, Error, FrameOptions};

/// The values at a core's inputs on one clock. `last`, `nyquist` and `stall` are ignored if the core has no
/// such port. A run-time setting that the core does not offer is an error.
///
/// ```
/// # use pipefft::*;
/// let mut simulator = Config::new(8).build()?.simulator();
/// for inputs in [Inputs::sample(Complex::new(3, -4)), Inputs::idle(), Inputs::reset()] {
///     simulator.step(inputs)?;
/// }
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Inputs {
    /// The valid sample, if any. It is checked and rounded to a code only in `step`, which knows
    /// the core's input width.
    sample: Option<Unquantized>,
    /// Bin N/2, which is also checked only in `step`.
    nyquist: Option<Unquantized>,
    frame: FrameOptions,
    reset: bool,
    last: bool,
    stall: bool,
}

impl Inputs {
    /// A clock without a valid sample.
    ///
    /// ```
    /// # use pipefft::*;
    /// assert!(Config::new(8).build()?.simulator().step(Inputs::idle())?.ready);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn idle() -> Inputs {
        Inputs::default()
    }

    /// A clock with this valid sample.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut simulator = Config::new(8).width(8).build()?.simulator();
    /// assert!(simulator.step(Inputs::sample(Complex::new(127, -128))).is_ok());
    /// assert!(simulator.step(Inputs::sample(Complex::new(128, 0))).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn sample<T: Component>(sample: Complex<T>) -> Inputs {
        Inputs { sample: Some(unquantized(sample)), ..Inputs::default() }
    }

    /// A clock with the reset asserted, which drops every frame in the core.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut simulator = Config::new(2).build()?.simulator();
    /// for inputs in [Inputs::sample(Complex::new(1, 1)), Inputs::sample(Complex::new(1, 1)), Inputs::reset()] {
    ///     simulator.step(inputs)?;
    /// }
    /// assert!((0..20).all(|_| simulator.step(Inputs::idle()).unwrap().bin.is_none()));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn reset() -> Inputs {
        Inputs { reset: true, ..Inputs::default() }
    }

    /// Sets the run-time settings. The core reads them with the first sample of a
    /// frame.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut simulator = Config::new(8).runtime_direction(true).build()?.simulator();
    /// simulator.step(Inputs::sample(Complex::new(1, 0)).frame(FrameOptions::default().inverse(true)))?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn frame(self, frame: FrameOptions) -> Inputs {
        Inputs { frame, ..self }
    }

    /// Sets bin N/2, which a core with real output reads together with bin 0. By default it is 0.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut simulator = Config::new(4).real(true).inverse(true).shift(0).build()?.simulator();
    /// simulator.step(Inputs::sample(Complex::new(5, 0)).nyquist(3))?;
    /// simulator.step(Inputs::idle())?;
    /// simulator.step(Inputs::sample(Complex::new(0, 0)))?;
    /// let outputs = (0..99).filter_map(|_| simulator.step(Inputs::idle()).unwrap().bin);
    /// assert_eq!(Vec::from_iter(outputs.map(|sample| sample.value.re)), [8, 2, 8, 2]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn nyquist<T: Component>(self, value: T) -> Inputs {
        let both = unquantized(Complex::new(value, value));
        Inputs { nyquist: Some(Unquantized { sample: both.sample.re.into(), ..both }), ..self }
    }

    /// Sets `s_axis_tlast`.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut simulator = Config::new(8).interface(Interface::Axis).build()?.simulator();
    /// simulator.step(Inputs::sample(Complex::new(1, 0)).last(true))?;
    /// assert!(simulator.step(Inputs::idle())?.tlast_early);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn last(self, last: bool) -> Inputs {
        Inputs { last, ..self }
    }

    /// Holds `m_axis_tready` low.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut simulator = Config::new(2).interface(Interface::Axis).build()?.simulator();
    /// let stalled = Inputs::sample(Complex::new(1, 0)).stall(true);
    /// assert!((0..20).any(|_| !simulator.step(stalled).unwrap().ready));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn stall(self, stall: bool) -> Inputs {
        Inputs { stall, ..self }
    }
}

/// The values at a core's outputs on one clock, just before the rising edge.
///
/// ```
/// # use pipefft::*;
/// let outputs = Config::new(8).build()?.simulator().step(Inputs::idle())?;
/// assert!(outputs.ready && outputs.bin.is_none());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outputs {
    /// The output sample of lane 0, if the output is valid. A stalled sample appears again on the
    /// next clock.
    pub bin: Option<Bin>,
    /// With real input, bin N/2. It comes on the same clock as bin 0.
    pub nyquist: Option<Bin>,
    /// Whether the core was ready for an input sample. A sample that it did not take must be
    /// offered again.
    pub ready: bool,
    /// The port `tlast_early`: on the previous clock, `s_axis_tlast` came before the end of a
    /// frame.
    pub tlast_early: bool,
    /// The port `tlast_missing`: on the previous clock, a frame ended without `s_axis_tlast`.
    pub tlast_missing: bool,
}

/// A cycle-accurate simulator of a core's circuit, from [`Core::simulator`].
///
/// ```
/// # use pipefft::*;
/// let core = Config::new(16).build()?;
/// let frame: Vec<_> = (0..16).map(|t| Complex::new(100 * t, -t)).collect();
///
/// let mut simulator = core.simulator();
/// let mut bins = Vec::new();
/// for clock in 0..core.info().latency_clocks + 16 {
///     let inputs = frame.get(clock).map_or(Inputs::idle(), |&sample| Inputs::sample(sample));
///     bins.extend(simulator.step(inputs)?.bin);
/// }
/// assert_eq!(bins, core.model().transform(&frame)?);
/// # Ok::<(), Error>(())
/// ```
pub struct Simulator {
    core: Core,
    engine: Box<dyn Engine>,
    rows: PortRows,
    /// The output samples of the latest clock, one for each lane.
    bins: Vec<Bin>,
}

/// The values at a core's ports on one clock, as the rows of words that an engine reads and writes.
pub(super) struct PortRows {
    /// Where each signal lies in the two rows.
    pub pins: Pins,
    pub inputs: Vec<i64>,
    /// The row of outputs.
    pub watched: Vec<i64>,
}

impl PortRows {
    pub fn new(core: &Core, setup: &Setup) -> PortRows {
        let pins = Pins::new(&core.0.core, setup);
        PortRows { inputs: vec![0; pins.inputs.words], watched: vec![0; pins.watched.words], pins }
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Simulator").field(&self.core).finish()
    }
}

impl Simulator {
    pub(super) fn new(core: &Core) -> Simulator {
        // The 1 seeds the random power-up contents of registers and memories. `fastest` returns the
        // JIT or the interpreter, and also the reason if it had to fall back.
        let setup = Setup::new(&core.0.core.circuit, 1);
        let (engine, rows) = (engine::fastest(&setup).0, PortRows::new(core, &setup));
        let mut simulator = Simulator { core: core.clone(), engine, rows, bins: Vec::new() };
        simulator.clock(Drive { reset: true, ..Drive::default() });
        simulator
    }

    /// Runs one clock. If it returns an error, no clock has run.
    ///
    /// ```
    /// # use pipefft::*;
    /// let core = Config::new(2).build()?;
    /// let mut simulator = core.simulator();
    /// let first = (0..).position(|_| simulator.step(Inputs::sample(Complex::new(1, 0))).unwrap().bin.is_some());
    /// assert_eq!(first, Some(core.info().latency_clocks));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn step(&mut self, inputs: Inputs) -> Result<Outputs, Error> {
        self.step_with(inputs, inputs.sample.as_slice())
    }

    /// Runs one clock with `samples` as the valid samples, one for each lane. Any sample in
    /// `inputs` is ignored.
    ///
    /// ```
    /// # use pipefft::*;
    /// let core = Config::new(8).lanes(4).build()?;
    /// let frame: Vec<_> = (0..8).map(|t| Complex::new(100 * t, -t)).collect();
    /// let (mut simulator, mut bins) = (core.simulator(), Vec::new());
    /// for clock in 0..core.info().latency_clocks + 2 {
    ///     match frame.chunks(4).nth(clock) {
    ///         Some(beat) => simulator.step_lanes(Inputs::idle(), beat)?,
    ///         None => simulator.step(Inputs::idle())?,
    ///     };
    ///     bins.extend_from_slice(simulator.bins());
    /// }
    /// assert_eq!(bins, core.model().transform(&frame)?);
    /// assert!(simulator.step(Inputs::sample(frame[0])).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn step_lanes<T: Component>(
        &mut self,
        inputs: Inputs,
        samples: &[Complex<T>],
    ) -> Result<Outputs, Error> {
        self.step_with(inputs, &Vec::from_iter(samples.iter().map(|&sample| unquantized(sample))))
    }

    fn step_with(&mut self, inputs: Inputs, samples: &[Unquantized]) -> Result<Outputs, Error> {
        let spec = &self.core.0.plan.spec;
        let (setting, lanes) = (inputs.frame.setting(spec)?, spec.input_lanes());
        if ![0, lanes].contains(&samples.len()) {
            let message = format!(
                "a clock takes a sample for each of the core's lanes, so {lanes} and not {}; see step_lanes",
                samples.len()
            );
            return Err(Error::Frame { message });
        }
        let mut codes = samples.iter().map(|&sample| to_codes(sample, spec));
        // Lane 0 goes in the `Drive`. The upper lanes, 1 and up, are written on their own.
        let sample = codes.next().transpose()?;
        let nyquist = inputs.nyquist.map(|bin| to_codes(bin, spec)).transpose()?;
        self.rows
            .pins
            .drive_upper_lanes(&mut self.rows.inputs, &codes.collect::<Result<Vec<_>, _>>()?);
        self.clock(Drive {
            reset: inputs.reset,
            valid: sample.is_some(),
            sample: sample.unwrap_or_default(),
            nyquist: nyquist.unwrap_or_default().re,
            last: inputs.last,
            stall: inputs.stall,
            ..Drive::of(setting)
        });
        let (Design { plan, core }, PortRows { pins, watched, .. }) = (&*self.core.0, &self.rows);
        let (outputs, width) = (pins.outputs(watched), plan.out_width());
        let [tlast_early, tlast_missing] = outputs.tlast_flags;
        let lanes_out = std::iter::once(outputs.lane_0).chain(pins.upper_lane_outputs(watched));
        let bins = lanes_out.filter(|_| outputs.valid).enumerate().map(|(lane, output)| {
            let OutputSample {
                sample: value,
                power,
                decibels,
                index,
                channel,
                last,
                overflow,
                exponent,
            } = output;
            let (index, db) = (index as usize, plan.spec.decibels.then_some(decibels));
            let power = (plan.spec.power && db.is_none()).then_some(power);
            // All lanes share one `last` port, but only the highest output lane has the last
            // sample. `core.lanes` is the number of lanes at the input and at the output.
            let last = last && lane + 1 == core.lanes[1];
            Bin { index, channel, value, overflow, last, exponent, db, width, power }
        });
        self.bins.clear();
        self.bins.extend(bins);
        let bin = self.bins.first().copied();
        let nyquist = bin.filter(|bin| plan.spec.has_real_input() && bin.index == 0).map(|first| {
            // Bin N/2 is real. The port carries its value, or what the core outputs in place of values.
            let code = pins.nyquist(watched);
            let (power, db) = (first.power.map(|_| code as u128), first.db.map(|_| code as u32));
            let value = Complex::from(if plan.spec.power { 0 } else { code as i64 });
            Bin { index: plan.spec.n / 2, value, power, db, last: false, ..first }
        });
        Ok(Outputs { bin, nyquist, ready: outputs.ready, tlast_early, tlast_missing })
    }

    /// Returns the output samples of the latest step, one for each lane, or none if the output was
    /// not valid. [`Outputs::bin`] is the first of them.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut simulator = Config::new(2).build()?.simulator();
    /// let first = (0..20).find_map(|_| simulator.step(Inputs::sample(Complex::new(1, 0))).unwrap().bin);
    /// assert_eq!(simulator.bins(), [first.unwrap()]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn bins(&self) -> &[Bin] {
        &self.bins
    }

    /// Runs one clock with these inputs, and leaves the outputs in `rows.watched`.
    fn clock(&mut self, drive: Drive) {
        self.rows.pins.drive(&mut self.rows.inputs, drive);
        self.engine.run(1, &self.rows.inputs, &mut self.rows.watched);
    }
}
