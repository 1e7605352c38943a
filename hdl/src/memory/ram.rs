//! A simple dual-port RAM. It is a module of its own, so that a memory macro can replace it.
//!
//! Ports: `write_enable`, `write_address`, `write_data`, `read_enable`, `read_address` and
//! `read_data`. The read latency is 1, plus the output registers.
//!
//! `Device::ram_layout` chooses the number of those registers, and whether the RAM is one array, an
//! UltraRAM, or banks with a multiplexer, as a deep RAM is on AMD 7-series.

use pipefft_plan::{Device, RamKind, RamLayout};
use pipefft_rtl::{MemoryStyle, RamPorts, Shape, Signal};

use crate::Property;
use crate::clocked::Clocked;
use crate::guard::Guard;

/// The signals that drive a RAM's input ports.
pub struct Connections<'m> {
    /// The write enable.
    pub write: Signal<'m>,
    pub write_address: Signal<'m>,
    /// The write data.
    pub word: Signal<'m>,
    /// The read enable.
    pub read: Signal<'m>,
    pub read_address: Signal<'m>,
    /// The kind of RAM, and the number of its output registers. Those are in the RAM's module and
    /// share its read enable, so that a vendor's synthesis can move them into the RAM block.
    pub layout: RamLayout,
}

/// Places a RAM of `depth` words as the instance named `instance`, and returns its read data.
///
/// `used_when` is an optional guard that says when the caller uses the read data. It selects the
/// behaviour on a read-during-write collision:
///
/// - `None`: the read returns the old word.
/// - `Some(guard)`: the read may return anything, so synthesis adds no bypass logic. `guard` must
///   be true whenever the first read register, ahead of any output registers, holds a word that the
///   caller will use. An assertion checks that such a word never comes from a collision.
pub fn place<'m>(
    instance: &str,
    device: &Device,
    depth: usize,
    ports: Connections<'m>,
    used_when: Option<Guard<'m>>,
) -> Signal<'m> {
    let Connections { write, write_address, word, read, read_address, layout } = ports;
    let (registers, collision_free) = (layout.registers, used_when.is_some());
    let on_collision = if collision_free {
        "A read of the address being written may give anything."
    } else {
        "A read of the address being written gives the old word."
    };
    let timing = match registers {
        0 => {
            "read_data follows one clock after read_enable and holds while that is low.".to_owned()
        }
        _ => format!(
            "A read takes {} clocks with read_enable high, because of the output registers, and \
             read_data holds while read_enable is low.",
            1 + registers
        ),
    };
    let doc = format!(
        "RAM of {depth} words of {} bits, with one write port and one read port. {timing} \
         {on_collision}",
        word.width()
    );
    // `block_from` is the length of a delay line, which includes the registers before and after its
    // RAM.
    let length = depth + registers + device.write_registers;
    // An UltraRAM has no read-first mode: its two ports act one after the other, in an order that
    // synthesis chooses. So a RAM that must return the old word stays in block RAM.
    let style = if layout.kind == RamKind::Huge && collision_free {
        MemoryStyle::Huge
    } else if device.block_from.is_some_and(|from| length >= from) {
        MemoryStyle::Block(device.block_name)
    } else {
        MemoryStyle::Any
    };
    // The RAM's inputs as signals of the parent module.
    let outer =
        RamPorts { depth, write, write_address, word, read, read_address, collision_free, style };
    if let Some(guard) = used_when {
        // `has_collided` is high while the read data comes from a collision.
        guard.assert(
            Property::Memories,
            !outer.has_collided(),
            "a word is used that was being written as it was read",
        );
    }
    let m = &word.builder().inner("ram", doc);
    let inner = RamPorts {
        write: m.import("write_enable", write),
        write_address: m.import("write_address", write_address),
        word: m.import("write_data", word),
        read: m.import("read_enable", read),
        read_address: m.import("read_address", read_address),
        ..outer
    };
    let data = m.output(match layout.kind {
        RamKind::Banked(words) => in_banks(&inner, words, registers),
        RamKind::Plain | RamKind::Huge => with_registers(&inner, "stored", "read_data", registers),
    });
    word.builder().place(instance, m).get(data)
}

/// One array, and `registers` registers after its read register. Returns the last register, named
/// `output`. If there are several, the read register is named `array`.
fn with_registers<'m>(
    ports: &RamPorts<'m>,
    array: &str,
    output: &str,
    registers: usize,
) -> Signal<'m> {
    let m = ports.read.builder();
    if registers == 0 {
        return m.ram(output, ports);
    }
    let (stored, late) = (m.ram(array, ports), m.declare(output, ports.word.shape()));
    m.shift(late, stored, ports.read, registers);
    late
}

/// Arrays of `words` words each, of which the high address bits select one. Each array has
/// `registers - 1` output registers, and one more comes after the multiplexer.
fn in_banks<'m>(ports: &RamPorts<'m>, words: usize, registers: usize) -> Signal<'m> {
    let (m, bank_bits) = (ports.read.builder(), words.ilog2());
    m.paragraph("Each bank has its own output register, so that no RAM block feeds a multiplexer.");
    let write_bank = m.wire("write_bank", ports.write_address.shift_right(bank_bits));
    let banks = (0..ports.depth.div_ceil(words)).map(|bank| {
        let depth = words.min(ports.depth - bank * words);
        let [write_address, read_address] =
            [ports.write_address, ports.read_address].map(|it| it.wrap(Shape::counting(depth)));
        let write = ports.write & write_bank.is(bank);
        let ports = RamPorts { depth, write, write_address, read_address, ..*ports };
        with_registers(&ports, &format!("stored{bank}"), &format!("bank{bank}"), registers - 1)
    });
    let banks = banks.collect();
    let c = Clocked { m, rst: m.constant(0), en: ports.read };
    let read_bank = c.delayed("read_bank", ports.read_address.shift_right(bank_bits), registers);
    c.register("read_data", read_bank.choose(banks))
}
