//! [`FftBlock`], which wraps a core as a block for designs written with the `rust-hdl` crate.

use num_complex::Complex;
use pipefft_plan::Pin;
use pipefft_rtl::Shape;
use pipefft_sim::cosim::pins::{CoreOutputs, Drive};
use pipefft_sim::engine::{Engine, Interpreter, Setup};
use rust_hdl::prelude::*;

use super::simulator::PortRows;
use crate::{Config, Core, Error, ErrorKind};

/// Returns the port names of a core with default options, apart from the clock. [`FftBlock`] has a
/// signal for each.
fn ports() -> Vec<&'static str> {
    let plain = Config::new(2).build().expect("the default core can be built");
    plain.0.core.fields.values().map(|field| field.port).collect()
}

/// A core with the plain interface (not AXI4-Stream), as a `rust-hdl` block. `W` and `OUT` are the
/// input and output bits per component, and `INDEX` is the width of the bin number.
///
/// In a `rust-hdl` simulation the block runs the core's own circuit. In the design's Verilog the
/// block is an instance of the core, and the core's Verilog is included. Two blocks in one design
/// need cores with different names.
///
/// ```
/// use rust_hdl::prelude::*;
///
/// let mut block = pipefft::FftBlock::<16, 16, 6>::new(&pipefft::Config::new(64).build()?)?;
/// block.connect_all();
/// assert!(generate_verilog(&block).contains("module fft_butterfly1"));
/// # Ok::<(), pipefft::Error>(())
/// ```
#[derive(LogicBlock)]
pub struct FftBlock<const W: usize, const OUT: usize, const INDEX: usize> {
    /// The core's `clk`.
    pub clock: Signal<In, Clock>,
    /// The reset, active high.
    pub rst: Signal<In, Bit>,
    /// A sample is taken on each clock where this is high.
    pub in_valid: Signal<In, Bit>,
    /// The real part of the input sample.
    pub in_re: Signal<In, Signed<W>>,
    /// The imaginary part of the input sample.
    pub in_im: Signal<In, Signed<W>>,
    /// High while the other outputs carry a sample.
    pub out_valid: Signal<Out, Bit>,
    /// The real part of the output sample.
    pub out_re: Signal<Out, Signed<OUT>>,
    /// The imaginary part of the output sample.
    pub out_im: Signal<Out, Signed<OUT>>,
    /// The bin number.
    pub out_index: Signal<Out, Bits<INDEX>>,
    /// High on the last sample of a frame.
    pub out_last: Signal<Out, Bit>,
    /// High if the output sample was saturated.
    pub out_overflow: Signal<Out, Bit>,
    // `derive(LogicBlock)` skips fields whose names start with an underscore, as they are not
    // hardware.
    _core: Core,
    // Simulates the circuit. It reads the ports from one row of words and writes them to another.
    _engine: Interpreter,
    // Those two rows, `inputs` and `watched` (the outputs), and where each signal lies in them.
    _rows: PortRows,
}

impl<const W: usize, const OUT: usize, const INDEX: usize> FftBlock<W, OUT, INDEX> {
    /// Wraps `core`. Returns an error if the core's widths are not `W`, `OUT` and `INDEX`, if it
    /// has several lanes, or if it has a port for which the block has no signal.
    ///
    /// ```
    /// let core = pipefft::Config::new(64).width(12).build()?;
    /// assert!(pipefft::FftBlock::<12, 12, 6>::new(&core).is_ok());
    /// assert!(pipefft::FftBlock::<16, 16, 6>::new(&core).is_err());
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn new(core: &Core) -> Result<Self, Error> {
        let conflict = |message| Err(Error::Config { kind: ErrorKind::Conflict, message });
        if let lanes @ 2.. = core.0.core.lanes[0] {
            return conflict(format!("a rust-hdl block has one lane, and this core has {lanes}"));
        }
        let (fields, ports) = (&core.0.core.fields, ports());
        if let Some(port) = fields.values().map(|it| it.port).find(|port| !ports.contains(port)) {
            let rule = "a rust-hdl block has only the plain ports";
            return conflict(format!("{rule}, and this core has {port}"));
        }
        let [w, out, index] =
            [Pin::InRe, Pin::OutRe, Pin::OutIndex].map(|pin| fields[&pin].shape.width as usize);
        if [w, out, index] != [W, OUT, INDEX] {
            let needed = format!("FftBlock<{w}, {out}, {index}>");
            return conflict(format!("this core needs {needed}, not <{W}, {OUT}, {INDEX}>"));
        }
        // Without a `junk_seed`, registers and memories power up as zeros and not as random values.
        // It replaces the seed 0.
        let setup = Setup { junk_seed: None, ..Setup::new(&core.0.core.circuit, 0) };
        Ok(FftBlock {
            clock: Signal::default(),
            rst: Signal::default(),
            in_valid: Signal::default(),
            in_re: Signal::default(),
            in_im: Signal::default(),
            out_valid: Signal::default(),
            out_re: Signal::default(),
            out_im: Signal::default(),
            out_index: Signal::default(),
            out_last: Signal::default(),
            out_overflow: Signal::default(),
            _core: core.clone(),
            _engine: Interpreter::new(&setup),
            _rows: PortRows::new(core, &setup),
        })
    }
}

impl<const W: usize, const OUT: usize, const INDEX: usize> Logic for FftBlock<W, OUT, INDEX> {
    fn update(&mut self) {
        // Values are converted as unsigned bits, because rust-hdl's signed conversions fail on the
        // most negative value.
        let code = |part: Signed<W>| {
            Shape::signed(W as u32).wrap(unsigned_cast(part).to_u64().into()) as i64
        };
        let signed = |code: i64| {
            signed_cast::<OUT>((Shape::signed(OUT as u32).bits(code.into()) as u64).to_bits())
        };
        let PortRows { pins, inputs, watched } = &mut self._rows;
        let sample = Complex::new(code(self.in_re.val()), code(self.in_im.val()));
        let (reset, valid) = (self.rst.val(), self.in_valid.val());
        pins.drive(inputs, Drive { reset, valid, sample, ..Drive::default() });
        // `run(1, ..)` runs one clock edge. `peek` then settles the logic and reads the outputs.
        if self.clock.pos_edge() {
            self._engine.run(1, inputs, watched);
        }
        self._engine.peek(inputs, watched);
        let CoreOutputs { valid, lane_0, .. } = pins.outputs(watched);
        self.out_valid.next = valid;
        (self.out_last.next, self.out_overflow.next) = (lane_0.last, lane_0.overflow);
        (self.out_re.next, self.out_im.next) = (signed(lane_0.sample.re), signed(lane_0.sample.im));
        self.out_index.next = (lane_0.index as u64).to_bits();
    }

    fn connect(&mut self) {
        [&mut self.out_valid, &mut self.out_last, &mut self.out_overflow]
            .into_iter()
            .for_each(Signal::connect);
        [&mut self.out_re, &mut self.out_im].into_iter().for_each(Signal::connect);
        self.out_index.connect();
    }

    fn hdl(&self) -> Verilog {
        let core = &self._core;
        let connections: String = ports().iter().map(|port| format!(", .{port}({port})")).collect();
        Verilog::Wrapper(Wrapper {
            code: format!("{} core (.clk(clock){connections});", core.0.plan.spec.name),
            cores: core.verilog(),
        })
    }
}
