//! A ROM with a registered output, in block RAM or in logic.

use pipefft_plan::Device;
use pipefft_rtl::{MemoryStyle, Shape, Signal};

use crate::clocked::Clocked;

/// The address bits of one bank of a table in block RAM.
///
/// In the Verilog, a table in block RAM is one flat `case`, which the Icarus simulator searches
/// from the top on every clock. Longer tables are therefore cut into banks, and only one bank is
/// enabled at a time. Banks of this size waste less than one RAM block in fifteen.
const BANK_BITS: u32 = 13;

/// How a table is implemented.
#[derive(Clone, Copy)]
pub struct TableRom {
    pub style: MemoryStyle,
    /// The enabled clocks from an address to its word, including any output registers.
    pub latency: usize,
}

impl TableRom {
    /// A table in block RAM if `in_ram`, and otherwise wherever synthesis puts it.
    pub fn new(device: &Device, in_ram: bool) -> TableRom {
        match in_ram {
            true => TableRom {
                style: MemoryStyle::Block(device.block_name),
                latency: 1 + device.table_registers,
            },
            false => TableRom { style: MemoryStyle::Any, latency: 1 },
        }
    }

    /// Places a table of `words`, and returns the word at `address`, `latency` clocks later.
    pub fn read<'m>(
        self,
        c: Clocked<'m>,
        name: &str,
        words: &[i128],
        address: Signal<'m>,
    ) -> Signal<'m> {
        let word = read(c, name, words, address, self.style);
        c.delayed(&format!("{name}_late"), word, self.latency - 1)
    }
}

/// The table without output registers, cut into banks if it is long. Latency 1.
fn read<'m>(
    c: Clocked<'m>,
    name: &str,
    words: &[i128],
    address: Signal<'m>,
    style: MemoryStyle,
) -> Signal<'m> {
    let m = c.m;
    if style == MemoryStyle::Any || words.len() <= 1 << BANK_BITS {
        return m.rom(name, words.into(), address, c.en, style);
    }
    let bank = m.wire(&format!("{name}_bank"), address.shift_right(BANK_BITS));
    let banks = words.chunks(1 << BANK_BITS).enumerate().map(|(index, words)| {
        let address = address.wrap(Shape::counting(words.len()));
        m.rom(&format!("{name}{index}"), words.into(), address, c.when(bank.is(index)).en, style)
    });
    let banks = banks.collect();
    let bank = c.register(&format!("{name}_bank_late"), bank);
    m.wire(name, bank.choose(banks))
}
