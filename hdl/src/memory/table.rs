//! A table of constants, read through one register.

use pipefft_plan::Device;
use pipefft_rtl::{MemoryStyle, Shape, Signal};

use crate::clocked::Clocked;

/// A table in block RAM is one flat `case`, which Icarus searches from the top on every clock.
/// Longer ones are cut into banks, of which only one is read. At this size a bank wastes less than
/// one RAM block in fifteen.
const BANK_BITS: u32 = 13;

#[derive(Clone, Copy)]
pub struct TableRom {
    pub style: MemoryStyle,
    /// The clocks from an address to a word that can be used.
    pub latency: usize,
}

impl TableRom {
    /// In block RAM, or else in logic.
    pub fn new(device: &Device, in_ram: bool) -> TableRom {
        match in_ram {
            true => TableRom {
                style: MemoryStyle::Block(device.block_name),
                latency: 1 + device.table_registers,
            },
            false => TableRom { style: MemoryStyle::Any, latency: 1 },
        }
    }

    /// The word at `address`, `latency` clocks later.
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

/// The word at `address`, one clock later.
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
    let mut choices: Vec<Signal> = banks.collect();
    let bank = c.register(&format!("{name}_bank_late"), bank);
    for bit in 0..bank.width() {
        let choose = |pair: &[Signal<'m>]| match *pair {
            [even, odd] => bank.bit(bit).select(odd, even),
            _ => pair[0],
        };
        choices = choices.chunks(2).map(choose).collect();
    }
    m.wire(name, choices[0])
}
