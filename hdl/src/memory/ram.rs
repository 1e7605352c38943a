//! A RAM as a module of its own, so that a memory macro can take its place.

use pipefft_plan::Device;
use pipefft_rtl::{MemoryStyle, RamPorts, Signal};

use crate::Property;
use crate::guard::Guard;

pub struct Connections<'m> {
    pub write: Signal<'m>,
    pub write_address: Signal<'m>,
    pub word: Signal<'m>,
    pub read: Signal<'m>,
    pub read_address: Signal<'m>,
}

/// Places an instance and returns the word read on the last clock with `read` high.
///
/// With `used`, synthesis need not arbitrate between the ports: the word that is read matters only
/// while `used`, and such a word never met a write.
pub fn place<'m>(
    instance: &str,
    device: &Device,
    depth: usize,
    ports: Connections<'m>,
    used: Option<Guard<'m>>,
) -> Signal<'m> {
    let (Connections { write, write_address, word, read, read_address }, collision_free) =
        (ports, used.is_some());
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
    // A delay line may keep some of its words in registers.
    let reaches = |from: Option<usize>| {
        from.is_some_and(|from| depth + device.ram_registers + device.write_registers >= from)
    };
    let style = if collision_free && reaches(device.huge_from) {
        MemoryStyle::Huge
    } else if reaches(device.block_from) {
        MemoryStyle::Block(device.block_name)
    } else {
        MemoryStyle::Any
    };
    let outer =
        RamPorts { depth, write, write_address, word, read, read_address, collision_free, style };
    if let Some(used) = used {
        used.assert(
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
