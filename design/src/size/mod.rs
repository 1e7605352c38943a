//! Estimates the LUTs, flip-flops and RAM blocks that synthesis will make of a core.
//!
//! The estimate counts the operations and the registers of the core's netlist, and applies the rules by
//! which Yosys maps them to the target. `scripts/resources` compares it with `pipefft synth`.

mod logic;
mod memories;

use pipefft_plan::{Device, RamBlock, Target};
use pipefft_rtl::Circuit;

/// The resources that a core is expected to take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// Includes the LUTs that serve as shift registers or as RAM.
    pub luts: usize,
    pub flip_flops: usize,
    pub ram_blocks: usize,
    /// The size of one RAM block, as a data sheet gives it.
    pub ram_block_kbits: usize,
    pub ultra_ram_blocks: usize,
}

/// What synthesis moves into a multiplier block, beside the product.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Packing {
    Nothing,
    /// One register on each operand, and one on the product.
    Registers,
    /// Two registers on each operand and on the product, an adder before it and an adder after it.
    RegistersAndAdders,
}

/// `None` for an ASIC, which has none of these resources. A generic core is estimated for AMD 7-series,
/// for which `pipefft synth` synthesizes it too.
pub fn estimate(circuit: &Circuit, target: Target, device: &Device) -> Option<Size> {
    let (device, packing) = match target {
        Target::Asic => return None,
        Target::Generic | Target::Xc7 => (Device::XC7, Packing::RegistersAndAdders),
        Target::Ecp5 if device.places_multipliers => (device.clone(), Packing::Registers),
        Target::Ice40 | Target::Nexus => (device.clone(), Packing::Registers),
        Target::Ultrascale | Target::Ecp5 | Target::Gowin => (device.clone(), Packing::Nothing),
        // Yosys uses an M10K block at most 20 bits wide, and puts any RAM of over 32 words into one.
        Target::Cyclone => {
            let ram_block = RamBlock { widest: 20, ..device.ram_block };
            (Device { ram_block, block_from: Some(33), ..*device }, Packing::Nothing)
        }
    };
    let (logic, memories) =
        (logic::size(circuit.flat(), &device, packing), memories::size(circuit.top(), &device));
    // Synthesis removes bits that repeat a sign or that nothing reads, and merges equal registers. That
    // saves about a tenth of the flip-flops, and on the families other than AMD's a tenth of the LUTs.
    let luts = logic.luts + memories.luts;
    let luts = if device.wide_luts { luts } else { luts * 9 / 10 };
    Some(Size { luts, flip_flops: (logic.flip_flops + memories.flip_flops) * 9 / 10, ..memories })
}
