//! A simple dual-port RAM. It is a module of its own, so that a memory macro can replace it.
//!
//! Ports: `write_enable`, `write_address`, `write_data`, `read_enable`, `read_address` and
//! `read_data`. The read latency is 1.

use pipefft_plan::Device;
use pipefft_rtl::{MemoryStyle, RamPorts, Signal};

use crate::Property;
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
}

/// Places a RAM of `depth` words as the instance named `instance`, and returns its read data.
///
/// `is_read_used` is an optional guard that says when the caller uses the read data. It selects the
/// behaviour on a read-during-write collision:
///
/// - `None`: the read returns the old word.
/// - `Some(guard)`: the read may return anything, so synthesis adds no bypass logic. The caller
///   uses the read data only while `guard` is true, and an assertion checks that such data never
///   comes from a collision.
pub fn place<'m>(
    instance: &str,
    device: &Device,
    depth: usize,
    ports: Connections<'m>,
    is_read_used: Option<Guard<'m>>,
) -> Signal<'m> {
    let (Connections { write, write_address, word, read, read_address }, collision_free) =
        (ports, is_read_used.is_some());
    let on_collision = if collision_free {
        "A read of the address being written may give anything."
    } else {
        "A read of the address being written gives the old word."
    };
    let doc = format!(
        "RAM of {depth} words of {} bits, with one write port and one read port. read_data follows \
         one clock after read_enable and holds while that is low. {on_collision}",
        word.width()
    );
    // `block_from` and `huge_from` are the least sizes for block RAM and for UltraRAM, or `None` if
    // the device has none. A size is `depth` plus the number of pipeline registers that the device
    // wants before a RAM (`write_registers`) and after it (`ram_registers`).
    let reaches = |from: Option<usize>| {
        from.is_some_and(|from| depth + device.ram_registers + device.write_registers >= from)
    };
    // An UltraRAM has no read-first mode: its two ports act one after the other, in an order that
    // synthesis chooses. So only a RAM that needs nothing from a collision may ask for one.
    let style = if collision_free && reaches(device.huge_from) {
        MemoryStyle::Huge
    } else if reaches(device.block_from) {
        MemoryStyle::Block(device.block_name)
    } else {
        MemoryStyle::Any
    };
    // The RAM's inputs as signals of the parent module. `has_collided` is high while the read data
    // comes from a collision.
    let outer =
        RamPorts { depth, write, write_address, word, read, read_address, collision_free, style };
    if let Some(guard) = is_read_used {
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
    let data = m.output(m.ram("read_data", &inner));
    word.builder().place(instance, m).get(data)
}
