//! Estimates what a core's RAMs and tables take: RAM blocks, or LUTs and the flip-flops of their read
//! registers.

use pipefft_plan::{Device, RamBlock};
use pipefft_rtl::{Driver, MemoryStyle, Module, State};

use super::Size;

/// The words and the bits of an UltraRAM.
const ULTRA_RAM: (usize, usize) = (4096, 72);

pub fn size(top: &Module, device: &Device) -> Size {
    let mut size = Size { ram_block_kbits: device.ram_block.bits / 1024, ..Size::default() };
    for net in
        top.hierarchy().into_iter().flat_map(|module| &module.nets).filter(|net| !net.is_ghost)
    {
        let width = net.shape.width as usize;
        let (depth, style, luts) = match &net.driver {
            // Synthesis puts a deep RAM into blocks without being asked.
            Some(Driver::State(State::Ram(ram)))
                if ram.style == MemoryStyle::Any
                    && device.block_from.is_some_and(|from| ram.depth >= from) =>
            {
                (ram.depth, MemoryStyle::Block(None), 0)
            }
            Some(Driver::State(State::Ram(ram))) => {
                (ram.depth, ram.style, ram_luts(ram.depth, width, device))
            }
            Some(Driver::State(State::Rom(rom))) => {
                (rom.words.len(), rom.style, table_luts(&rom.words, width, device))
            }
            _ => continue,
        };
        match style {
            MemoryStyle::Any => {
                (size.luts, size.flip_flops) = (size.luts + luts, size.flip_flops + width)
            }
            MemoryStyle::Block(_) => size.ram_blocks += blocks(depth, width, device),
            MemoryStyle::Huge => {
                size.ultra_ram_blocks += depth.div_ceil(ULTRA_RAM.0) * width.div_ceil(ULTRA_RAM.1)
            }
        }
    }
    size
}

/// Returns the fewest RAM blocks that hold the memory. A block gets twice as deep each time that its
/// width is halved, and every such shape is tried.
fn blocks(depth: usize, width: usize, device: &Device) -> usize {
    let RamBlock { bits, widest } = device.ram_block;
    let shapes =
        (0..=widest.ilog2()).map(|halvings| ((bits / widest) << halvings, widest >> halvings));
    shapes.map(|(rows, columns)| depth.div_ceil(rows) * width.div_ceil(columns)).min().unwrap_or(0)
}

fn ram_luts(depth: usize, width: usize, device: &Device) -> usize {
    // One cell of distributed RAM: its words, its bits and its LUTs.
    let (words, bits, luts) = match (device.wide_luts, depth) {
        (true, ..=32) => (32, 6, 4),
        (true, _) => (64, 3, 4),
        (false, _) => (16, 4, 6),
    };
    depth.div_ceil(words) * width.div_ceil(bits) * luts
}

fn table_luts(words: &[i128], width: usize, device: &Device) -> usize {
    // Bits that are the same in every word take no logic.
    let varying = words.iter().fold(0, |bits, word| bits | (word ^ words[0])).count_ones() as usize;
    varying.min(width) * words.len().div_ceil(device.lut_bits)
}
