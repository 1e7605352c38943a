//! The figures of each target device family. The hardware blocks read these figures, never the
//! target's name.
//!
//! The costs are rough figures in LUTs, with which the planner compares two ways to build a core.

use crate::options::choices::Target;
use crate::options::table::Spec;

#[derive(Clone, Debug, PartialEq)]
pub struct Device {
    /// Signed operand widths of one multiplier, the wider first.
    pub multiplier: (u32, u32),
    /// The device has hard multiplier blocks, which are there whether they are used or not.
    pub has_multipliers: bool,
    /// A multiplier block has registers and adders of its own, which synthesis infers.
    pub multiplier_has_adders: bool,
    /// A multiplier takes most of a clock period. The registers next to it must then connect only
    /// to other registers, so that placement can keep them close to it.
    pub isolates_multipliers: bool,
    /// The Verilog instantiates the multiplier primitive, in order to use the registers inside it.
    pub places_multipliers: bool,
    /// The LUTs and carry chains are AMD's: a LUT has six inputs even in an adder, so a multiplexer in
    /// front of the adder fits into the adder's LUTs.
    pub wide_luts: bool,
    /// The entries of a one-bit table that fit one LUT.
    pub lut_bits: usize,
    /// The longest shift register that one LUT can hold, or 0 if delay lines need flip-flops.
    pub lut_shift_length: usize,
    /// Synthesis may pack a shift register into a LUT whose output is too slow to feed an adder.
    pub has_slow_shift_luts: bool,
    /// Delay lines at least this long go into RAM.
    pub ram_from: usize,
    /// In a deeper memory, synthesis would put a slow multiplexer between the RAM blocks and their
    /// output register. A longer delay line is therefore several RAMs in series, and any other RAM
    /// is cut into banks. The figure is a power of two.
    pub deepest_ram: Option<usize>,
    /// Memories at least this deep ask for block RAM, and shallower ones are left to synthesis.
    /// `None` without block RAM. As in a delay line, the `ram_registers` and `write_registers`
    /// count towards the depth.
    pub block_from: Option<usize>,
    /// Memories at least this deep ask for UltraRAM, if they have no read-during-write collisions.
    /// `None` without UltraRAM.
    pub huge_from: Option<usize>,
    /// The block RAM's name in the attribute that asks Intel's Quartus for it. `None` for other
    /// vendors.
    pub block_name: Option<&'static str>,
    /// In a core with lanes, each block gets its own register for the clock enable. nextpnr cannot
    /// route one net to all flip-flops on this family in a useful time.
    pub copies_enable: bool,
    /// The vendor's tool is AMD's Vivado.
    pub is_for_vivado: bool,
    pub ram_block: RamBlock,
    /// How many plain registers should follow a RAM's own read register, whose output is slow.
    pub ram_registers: usize,
    /// How many plain registers should follow the read register of a ROM in block RAM.
    pub table_registers: usize,
    /// How many registers come before the write port of a delay line's RAM.
    pub write_registers: usize,
    /// What a flip-flop, a multiplier and a RAM block are worth, in LUTs.
    pub flip_flop_cost: f64,
    pub multiplier_cost: f64,
    pub ram_cost: f64,
}

/// The size of one block RAM.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RamBlock {
    pub bits: usize,
    /// The width of the widest word that the block offers.
    pub widest: usize,
}

/// How a RAM is built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RamLayout {
    pub kind: RamKind,
    /// How many registers follow the RAM's own read register.
    pub registers: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RamKind {
    Plain,
    /// Banks of this many words. The last register follows the multiplexer that selects a bank.
    Banked(usize),
    /// Large enough for UltraRAM.
    Huge,
}

impl RamLayout {
    /// The clocks from a read address to its word.
    pub fn read_clocks(self) -> usize {
        1 + self.registers
    }
}

/// AMD (Xilinx) 7 series.
const XC7: Device = Device {
    multiplier: (25, 18),
    has_multipliers: true,
    multiplier_has_adders: true,
    isolates_multipliers: false,
    places_multipliers: false,
    wide_luts: true,
    lut_bits: 64,
    lut_shift_length: 32,
    has_slow_shift_luts: true,
    ram_from: 128,
    deepest_ram: Some(16384),
    block_from: Some(128),
    huge_from: None,
    block_name: None,
    copies_enable: false,
    is_for_vivado: true,
    ram_block: RamBlock { bits: 18 * 1024, widest: 36 },
    ram_registers: 1,
    table_registers: 1,
    write_registers: 1,
    flip_flop_cost: 0.25,
    multiplier_cost: 120.0,
    ram_cost: 80.0,
};

/// Lattice ECP5.
const ECP5: Device = Device {
    multiplier: (18, 18),
    multiplier_has_adders: false,
    isolates_multipliers: true,
    wide_luts: false,
    lut_bits: 16,
    lut_shift_length: 0,
    has_slow_shift_luts: false,
    is_for_vivado: false,
    ram_from: 16,
    deepest_ram: None,
    block_from: Some(16),
    write_registers: 0,
    ram_registers: 2,
    multiplier_cost: 200.0,
    ram_cost: 100.0,
    ..XC7
};

/// Lattice ECP5 with `--primitives`, which instantiates its MULT18X18D cells.
const ECP5_PRIMITIVES: Device = Device {
    isolates_multipliers: false,
    places_multipliers: true,
    table_registers: 2,
    write_registers: 1,
    ..ECP5
};

/// Lattice CrossLink-NX and Certus-NX, whose multiplier blocks take in the registers beside them.
const NEXUS: Device = Device { copies_enable: true, ..ECP5 };

/// Assumes only the 18×18 multiplier that every family has, and neither shift-register LUTs nor
/// fast RAM.
const GENERIC: Device = Device {
    multiplier: (18, 18),
    lut_bits: 16,
    lut_shift_length: 0,
    ram_from: 16,
    deepest_ram: None,
    is_for_vivado: false,
    write_registers: 0,
    multiplier_cost: 200.0,
    ram_cost: 130.0,
    ..XC7
};

const ULTRASCALE: Device =
    Device { multiplier: (27, 18), deepest_ram: None, huge_from: Some(8192), ..XC7 };

const GOWIN: Device =
    Device { isolates_multipliers: false, block_from: Some(32), ram_registers: 1, ..ECP5 };

const CYCLONE: Device = Device {
    multiplier: (27, 27),
    isolates_multipliers: false,
    lut_bits: 64,
    ram_from: 8,
    block_from: Some(128),
    block_name: Some("M10K"),
    ram_block: RamBlock { bits: 10 * 1024, widest: 40 },
    ram_registers: 1,
    ram_cost: 60.0,
    ..ECP5
};

const ICE40: Device = Device {
    multiplier: (16, 16),
    isolates_multipliers: false,
    ram_from: 8,
    block_from: Some(8),
    ram_block: RamBlock { bits: 4096, widest: 16 },
    ram_registers: 0,
    table_registers: 0,
    flip_flop_cost: 1.0,
    multiplier_cost: 250.0,
    ram_cost: 60.0,
    ..ECP5
};

/// Standard cells, with neither multiplier blocks nor block RAM. The sizes and costs only steer the
/// planner's choices.
const ASIC: Device = Device {
    multiplier: (26, 20),
    has_multipliers: false,
    ram_from: 64,
    block_from: None,
    ram_block: RamBlock { bits: 64, widest: 1 },
    multiplier_cost: 100.0,
    ram_cost: 8.0,
    ..ICE40
};

impl Device {
    /// The figures of AMD 7-series, on which a generic core's size is estimated.
    pub const XC7: Device = XC7;

    /// How many levels of 2:1 multiplexers fit one LUT. A six-input LUT holds a 4:1 multiplexer.
    pub fn choices_per_lut(&self) -> u32 {
        1 + u32::from(self.wide_luts)
    }

    pub fn new(spec: &Spec) -> Device {
        match spec.target {
            Target::Generic => GENERIC,
            Target::Xc7 => XC7,
            Target::Ecp5 if spec.primitives => ECP5_PRIMITIVES,
            Target::Ecp5 => ECP5,
            Target::Nexus => NEXUS,
            Target::Ice40 => ICE40,
            Target::Asic => ASIC,
            Target::Ultrascale => ULTRASCALE,
            Target::Gowin => GOWIN,
            Target::Cyclone => CYCLONE,
        }
    }

    /// A product that is built from logic is a sum of shifted rows, with an adder for each. This is
    /// roughly the cost in LUTs of one bit of such an adder, with its register.
    pub fn adder_row_cost(&self) -> f64 {
        self.flip_flop_cost + if self.wide_luts { 1.5 } else { 2.1 }
    }

    /// How to build a RAM of `depth` words.
    pub fn ram_layout(&self, depth: usize) -> RamLayout {
        let (kind, registers) = match (self.huge_from, self.deepest_ram) {
            (Some(from), _) if depth >= from => {
                // An UltraRAM has 4,096 words, and Vivado cascades up to 8 of them in a column. AMD's
                // UG901 asks for one register for each row of that matrix, and one for each column.
                let blocks = depth.div_ceil(4096);
                (RamKind::Huge, blocks.min(8) + blocks.div_ceil(8))
            }
            (_, Some(words)) if depth > words => (RamKind::Banked(words), self.ram_registers + 1),
            _ => (RamKind::Plain, self.ram_registers),
        };
        RamLayout { kind, registers }
    }

    /// Whether a table with so many entries is worth a RAM block.
    pub fn keeps_in_ram(&self, entries: usize) -> bool {
        self.has_rom() && entries > 64
    }

    /// Whether block RAM can hold a table of constants.
    pub fn has_rom(&self) -> bool {
        self.block_from.is_some()
    }
}
