//! Compares the simulators and the emitted Verilog on random circuits, which use every operator at
//! many widths. The interpreter is the reference, and the JIT compiles a circuit to machine code.
//!
//! Arithmetic allows 127 bits at most, which is why operands are limited to 120 bits and pairs of
//! them to 126.
//!
//! A simulator reads one row of 64-bit words per clock, with a column for each input, and writes a
//! row with the signals in `setup.watch`.

use std::ops::Range;

use pipefft_plan::Options;
use pipefft_rtl::verilog;
use pipefft_rtl::{Builder, Circuit, MemoryStyle, NodeId, RamPorts, ResetStyle, Shape, Signal};
use pipefft_sim::engine::{Engine, Interpreter, Jit, Setup};
use pipefft_sim::external::{Compiled, ExternalSimulator};
use proptest::option;
use proptest::prelude::proptest;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::{any_options, build, seeded};

/// The clocks in a run. The JIT shifts its register chains by sliding a window through memory, and
/// this many clocks make the window reach its end and start again.
const CLOCKS: usize = 700;
/// The clocks that are traced.
const TRACED: Range<usize> = 7..400;
/// The number of random input ports. They are the first signals in `Maker::pool`.
const INPUTS: usize = 5;

struct Maker<'m> {
    m: &'m Builder,
    rng: Xoshiro256PlusPlus,
    /// The signals so far, from which operands are drawn.
    pool: Vec<Signal<'m>>,
    /// A register that counts enabled clocks, and has a reset.
    counter: Signal<'m>,
}

fn shape(rng: &mut impl Rng) -> Shape {
    let widths = [1..=2, 1..=16, 30..=34, 62..=66, 1..=120].choose(rng).unwrap().clone();
    Shape { width: rng.random_range(widths), signed: rng.random() }
}

/// Draws a value of this shape, with a strong bias to the extremes.
fn value(rng: &mut impl Rng, shape: Shape) -> i128 {
    let top = 1 << (shape.width - 1);
    shape
        .wrap(*[0, -1, top, top - 1, rng.random(), rng.random(), rng.random()].choose(rng).unwrap())
}

impl<'m> Maker<'m> {
    fn any(&mut self, max_width: u32) -> Signal<'m> {
        let signal = *self.pool.choose(&mut self.rng).unwrap();
        signal.wrap(Shape { width: signal.width().min(max_width), ..signal.shape() })
    }

    fn bit(&mut self) -> Signal<'m> {
        let signal = self.any(120);
        signal.bit(self.rng.random_range(0..signal.width()))
    }

    /// Returns an enable or an address. It is made from the input ports, which are never X, because
    /// Verilog does not carry an X in an enable or a write address into the result.
    fn control(&mut self, width: u32) -> Signal<'m> {
        let [a, b] = [(); 2].map(|()| *self.pool[..INPUTS].choose(&mut self.rng).unwrap());
        let low = self.rng.random_range(0..a.width());
        (a ^ b.top_bit()).bits(low..low + width)
    }

    /// Returns a bit of the counter. The JIT may branch on such a predictable signal.
    fn steady(&mut self) -> Signal<'m> {
        self.counter.bit(self.rng.random_range(0..2))
    }

    fn operation(&mut self) -> Signal<'m> {
        let (a, b, shape) = (self.any(120), self.any(120), shape(&mut self.rng));
        match self.rng.random_range(0..20) {
            0 => a + b,
            1 => a - b,
            2 => a * self.any(126 - a.width()),
            3 => a & b,
            4 => a | b,
            5 => a ^ b,
            6 => !a,
            7 => a.equals(self.bit().select(a, b)),
            8 => a.less_than(b),
            9 => self.bit().select(a, b),
            10 => a.concat(self.any(126 - a.width())),
            11 => a.shift_right(self.rng.random_range(0..a.width() + 2)).wrap(shape),
            12 => a.signed_bits(a.width() / 2..a.width() / 2 + shape.width),
            13 => self.m.constant(value(&mut self.rng, shape)).wrap(shape),
            // Cases 14 to 18 are patterns that the JIT treats specially: an adder with a carry, a
            // multiplexer with 0, rounding to odd, clearing the last bit, and a branch.
            14 => (a.concat(self.bit()) - b.concat(self.m.constant(1))).shift_right(1).wrap(shape),
            15 => self.bit().select(a, 0),
            16 if a.width() > 2 => {
                let dropped = self.rng.random_range(1..a.width());
                a.shift_right(dropped).concat(!a.bits(0..dropped).equals(0))
            }
            17 => a.shift_right(1).concat(a.bit(0) & self.bit()),
            18 => (a + self.steady().select(b, self.steady().select(!b, 0))).wrap(shape),
            _ => a.wrap(shape),
        }
    }

    fn memory(&mut self, name: &str) -> Signal<'m> {
        let (bits, word, enable) = (self.rng.random_range(1..=7), self.any(120), self.control(1));
        let address = self.control(bits);
        if self.rng.random() {
            let words = (0..1 << bits).map(|_| value(&mut self.rng, word.shape())).collect();
            return self.m.rom(
                name,
                words,
                address,
                enable,
                // Block RAM, with no vendor's name for the type of block.
                *[MemoryStyle::Any, MemoryStyle::Block(None)].choose(&mut self.rng).unwrap(),
            );
        }
        self.ram(name, word, address, enable)
    }

    fn ram(
        &mut self,
        name: &str,
        word: Signal<'m>,
        read_address: Signal<'m>,
        read: Signal<'m>,
    ) -> Signal<'m> {
        let ports = RamPorts {
            depth: 1 << read_address.width(),
            write_address: self.control(read_address.width()),
            write: self.control(1),
            word,
            read,
            read_address,
            // A read may hit the address that is being written.
            collision_free: false,
            style: MemoryStyle::Any,
        };
        self.m.ram(name, &ports)
    }

    /// Sends a signal that is too wide for arithmetic through a port, a multiplexer, two instances
    /// of one module and a RAM.
    fn vectors(&mut self) {
        let (m, width) = (self.m, self.rng.random_range(128..400));
        let port = m.input("vector_in", Shape::unsigned(width));
        let mut joined = port.bits(self.rng.random_range(1..64)..width);
        while joined.width() < width {
            joined = joined.concat(self.any(120));
        }
        let mut vector = m.wire("chosen", self.control(1).select(joined.bits(0..width), port));
        for name in ["first", "second"] {
            // A submodule with an empty comment. `import` gives it an input port, and `place`
            // instantiates it.
            let inner = &m.inner("delay", "");
            let late = inner.output(inner.declare("late", vector.shape()));
            inner.shift(
                late,
                inner.import("early", vector),
                inner.import("en", self.control(1)),
                1 + width as usize % 6,
            );
            vector = m.output(m.place(name, inner).get(late));
        }
        let (address, read) = (self.control(2), self.control(1));
        let stored = m.output(self.ram("stored", vector, address, read));
        for from in [stored, port] {
            let low = self.rng.random_range(0..width);
            self.pool.push(from.signed_bits(low..width.min(low + self.rng.random_range(1..120))));
        }
    }
}

fn random_circuit(seed: u64) -> Circuit {
    let (m, is_asynchronous) = (&Builder::new("random", ""), seed.is_multiple_of(4));
    let (rst, counter) = (m.input("rst", Shape::BIT), m.declare("counter", Shape::unsigned(5)));
    let mut maker =
        Maker { m, rng: Xoshiro256PlusPlus::seed_from_u64(seed), pool: Vec::new(), counter };
    maker
        .pool
        .extend((0..INPUTS).map(|index| m.input(&format!("in{index}"), shape(&mut maker.rng))));
    let registers: Vec<_> = (0..6)
        .map(|index| m.output(m.declare(&format!("state{index}"), shape(&mut maker.rng))))
        .collect();
    // The bit-reversed counter is an operand too.
    maker.pool.extend(registers.iter().chain([&counter.reversed()]));
    maker.vectors();
    for index in 0..80 {
        let name = format!("out{index}");
        let signal =
            if index % 20 == 19 { m.output(maker.memory(&name)) } else { maker.operation() };
        let is_named = index % 20 != 19 && maker.rng.random();
        maker.pool.push(if is_named { m.output(m.wire(&name, signal)) } else { signal });
    }
    let shared_enable = maker.control(1);
    m.clock(counter, (counter + 1).wrap(counter.shape()), shared_enable, Some((rst, 0)));
    // Counters of any shape, with the main reset, another reset or none.
    for (index, reset) in [Some(rst), Some(maker.control(1)), None].into_iter().enumerate() {
        let count = m.output(m.declare(&format!("count{index}"), shape(&mut maker.rng)));
        let reset = reset.filter(|_| index != 1 || !is_asynchronous).map(|reset| (reset, 0));
        m.clock(count, (count + 1).wrap(count.shape()), maker.control(1), reset);
    }
    // A second enable that many registers share, and on which the JIT therefore branches.
    let other_enable = maker.control(1) & [shared_enable, m.constant(1)][seed as usize / 4 % 2];
    for index in 0..6 {
        let (word, own) = (maker.any(120), [m.constant(1), maker.control(1)][index % 2]);
        let late = m.output(m.declare(&format!("gated{index}"), word.shape()));
        m.shift(late, word, other_enable & own, maker.rng.random_range(1..6));
        maker.pool.push(late);
    }
    // Verilog cuts a product short inside a concatenation, such as that of a shift register, and
    // in an address.
    let product = maker.any(20) * maker.any(20);
    m.shift(m.output(m.declare("product", product.shape())), product, shared_enable, 2);
    let (word, address) = (maker.any(20), maker.control(2) * maker.control(2));
    m.output(maker.ram("by_product", word, address, shared_enable));
    // Sums that feed only a chain of registers, which the JIT keeps in its sliding window.
    for index in 0..6 {
        let (base, term) = (maker.any(120), maker.any(120));
        let mut word = base + maker.steady().select(term, 0) + maker.any(9);
        for step in 0..maker.rng.random_range(1..4) {
            let late = m.output(m.declare(&format!("chain{index}_{step}"), word.shape()));
            m.shift(late, word, shared_enable, maker.rng.random_range(1..4));
            word = late;
        }
    }
    for (index, &register) in registers.iter().enumerate() {
        let next = maker.any(120).wrap(register.shape());
        let enable = [shared_enable, maker.control(1), m.constant(1)][maker.rng.random_range(0..3)];
        match index {
            0 | 1 => m.shift(register, next, enable, maker.rng.random_range(1..12)),
            _ => m.clock(
                register,
                next,
                enable,
                Some((rst, value(&mut maker.rng, register.shape()))),
            ),
        }
    }
    let style = if is_asynchronous { ResetStyle::Asynchronous } else { ResetStyle::Synchronous };
    Circuit::new(m.finish(), "clk", style).unwrap()
}

/// Returns `CLOCKS` rows of random inputs. The first column is the reset, which is asserted on
/// every 50th clock.
fn random_inputs(setup: &Setup) -> Vec<i64> {
    // The seed of the random power-up state also seeds the inputs.
    let (layout, mut rng) =
        (setup.inputs(), Xoshiro256PlusPlus::seed_from_u64(setup.junk_seed.unwrap()));
    let is_active_low = setup.circuit.ports(pipefft_rtl::Direction::Input)[0].name == "aresetn";
    let mut rows = vec![0; CLOCKS * layout.words];
    for clock in 0..CLOCKS {
        let row = &mut rows[clock * layout.step()..];
        layout.columns.iter().for_each(|column| column.set(row, value(&mut rng, column.shape)));
        layout.columns[0].set(row, ((clock % 50 == 0) != is_active_low).into());
    }
    rows
}

/// Runs the parts of a circuit, each for many clocks before the next. Returns each watched value
/// with its clock and its node, and likewise the traced values of the clocks in `TRACED`.
fn outputs(
    mut parts: Vec<impl Engine>,
    setup: &Setup,
    inputs: &[i64],
) -> Vec<(usize, NodeId, i128)> {
    let (watched, traced) = (setup.watched(), setup.traced());
    let mut watched_rows = vec![0; CLOCKS * watched.words];
    let mut traced_rows = vec![0; TRACED.len() * traced.words];
    // Several calls, to test that the state carries over from one to the next.
    for clocks in [0..TRACED.start, TRACED, TRACED.end..CLOCKS] {
        let inputs = &inputs[clocks.start * setup.inputs().step()..];
        let rows = &mut watched_rows[clocks.start * watched.step()..];
        parts.iter_mut().for_each(|part| match clocks == TRACED {
            true => part.trace(clocks.len(), inputs, rows, &mut traced_rows),
            false => part.run(clocks.len(), inputs, rows),
        });
    }
    let mut values = Vec::new();
    for (clocks, nodes, layout, rows) in [
        (0..CLOCKS, &setup.watch, watched, watched_rows),
        (TRACED, &setup.trace, traced, traced_rows),
    ] {
        for (at, clock) in clocks.enumerate() {
            let (row, columns) = (&rows[at * layout.step()..], nodes.iter().zip(&layout.columns));
            values.extend(columns.map(|(&node, column)| (clock, node, column.get(row))));
        }
    }
    values
}

#[test]
#[ignore = "runs an outside tool"]
fn icarus_agrees_with_the_interpreter_wherever_it_knows_the_value() {
    let (mut known, mut all) = (0, 0);
    for seed in 0..60 {
        let circuit = random_circuit(seed);
        let setup = Setup::new(&circuit, seed);
        let inputs = random_inputs(&setup);
        let ours = outputs(vec![Interpreter::new(&setup)], &setup, &inputs);
        // The `true` asks for a fast build, and matters only to Verilator.
        let mut icarus =
            Compiled::new(ExternalSimulator::Icarus, &circuit, &verilog::emit(&circuit), true)
                .unwrap();
        // The closure says that no input is driven with X. An output with an X comes back as
        // `None`.
        let theirs =
            icarus.start().unwrap().run(CLOCKS, (&inputs, &setup.inputs()), |_, _| false).unwrap();
        let ports = circuit.ports(pipefft_rtl::Direction::Output);
        for (index, ((clock, _, ours), theirs)) in ours.iter().zip(&theirs).enumerate() {
            let name = &ports[index % ports.len()].name;
            let is_equal = theirs.is_none_or(|theirs| theirs == *ours);
            assert!(is_equal, "seed {seed}, clock {clock}, {name}: {theirs:?} against {ours}");
        }
        known += theirs.iter().flatten().count();
        all += ours.len();
    }
    assert!(known > all / 2, "{known} of {all}");
}

/// Asserts that the JIT equals the interpreter on every clock: on the output ports or, with
/// `watches_all`, on every node of the netlist. Otherwise an even `seed` traces every node.
/// With `part_nodes` the JIT divides the circuit into parts of about that size, and for every third
/// `seed` the first part is that of one watched node. Returns the number of parts.
fn assert_lockstep(
    circuit: &Circuit,
    seed: u64,
    watches_all: bool,
    part_nodes: Option<usize>,
) -> usize {
    let pitch = if seed % 5 < 3 { CLOCKS } else { 1 };
    let mut setup = Setup { pitch, ..Setup::new(circuit, seed) };
    match watches_all {
        true => setup.watch = (0..circuit.flat().nodes.len()).collect(),
        false if seed.is_multiple_of(2) => setup.trace = (0..circuit.flat().nodes.len()).collect(),
        false => {}
    }
    let parts = match part_nodes {
        Some(nodes) => {
            let leading = setup.watch[seed as usize % setup.watch.len()];
            Jit::in_parts(&mut setup, nodes, (seed % 3 == 2).then_some(leading)).unwrap()
        }
        None => vec![Jit::new(&setup).unwrap()],
    };
    let (count, inputs) = (parts.len(), random_inputs(&setup));
    let reference = outputs(vec![Interpreter::new(&setup)], &setup, &inputs);
    let compiled = outputs(parts, &setup, &inputs);
    for ((clock, node, wanted), (.., got)) in reference.into_iter().zip(compiled) {
        assert_eq!(got, wanted, "clock {clock}, {:?}", circuit.flat().nodes[node]);
    }
    count
}

#[test]
fn a_circuit_falls_into_parts_that_keep_step_with_the_interpreter() {
    let core = build(&Options::new(64)).1.circuit;
    assert!(assert_lockstep(&core, 1, false, Some(core.flat().nodes.len() / 5)) >= 5);
    assert!((0..4).all(|seed| assert_lockstep(&random_circuit(seed), seed, false, Some(20)) > 3));
}

/// A peak hold keeps the larger of two powers, which here are wider than 64 bits.
#[test]
fn the_jit_takes_the_larger_of_two_wide_values() {
    let wide = Options {
        power: true,
        out_width: Some(45),
        shift: Some(0),
        width: Some(32),
        ..Options::new(4)
    };
    assert_lockstep(
        &build(&Options { accumulate: Some(2), peak_hold: true, ..wide }).1.circuit,
        1,
        true,
        None,
    );
}

proptest! {
    #![proptest_config(seeded(200))]
    #[test]
    #[ignore = "slow"]
    fn the_jit_keeps_step_with_the_interpreter(seed: u64, watches_all: bool, part_nodes in option::of(5..200_usize)) {
        assert_lockstep(&random_circuit(seed), seed, watches_all, part_nodes);
    }
}

proptest! {
    #![proptest_config(seeded(20))]
    #[test]
    fn the_jit_keeps_step_with_the_interpreter_on_every_net_of_a_core(options in any_options(5), seed: u64, part_nodes in option::of(20..300_usize)) {
        assert_lockstep(&build(&options).1.circuit, seed, true, part_nodes);
    }
}
