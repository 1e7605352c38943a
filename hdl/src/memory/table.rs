//! A table of constants, read through one register.

use pipefft_plan::Device;
use pipefft_rtl::{MemoryStyle, Shape, Signal};

use crate::clocked::Clocked;

/// A table in block RAM is one flat `case`, which Icarus searches from the top on every clock.
/// Longer ones are cut into banks, of which only one is read. At this size a bank wastes less than
/// one RAM block in fifteen.
const BANK_BITS: u32 = 13;

/// The style of a table in block RAM or else in logic, and the clocks from its address to a word that can be used.
pub fn kind(device: &Device, in_ram: bool) -> (MemoryStyle, usize) {
    match in_ram {
        true => (MemoryStyle::Block(device.block_name), 1 + device.table_registers),
        false => (MemoryStyle::Any, 1),
    }
}

/// The word at `address`, one clock later.
pub fn read<'m>(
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
