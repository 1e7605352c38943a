//! Describes each FPGA family: the Yosys and nextpnr commands for it, and how its cells are counted
//! as LUTs, flip-flops, multipliers and RAM blocks.
//!
//! The circuit to synthesize is a generated FFT core. In a Yosys path, `+/` is Yosys's own data
//! folder.

use crate::tool_runner::{OLDEST_YOSYS, Tool};
use crate::version::Version;
use crate::{Family, mult18};

/// Pairs of a cell name prefix and the units of a resource that one such cell uses. The first
/// matching prefix counts.
pub type CellCosts = &'static [(&'static str, u64)];

/// How to synthesize for one FPGA family.
pub struct Flow {
    /// The device's name in the report.
    pub device: &'static str,
    /// The Yosys synthesis command.
    pub synthesis: &'static str,
    /// The oldest Yosys that has the options and the cells that this flow uses.
    pub oldest_yosys: Version,
    /// Extra synthesis options for a netlist that will be simulated. They avoid the cells for which
    /// Yosys has no simulation model.
    pub only_modelled_cells: &'static str,
    /// The files with Yosys's simulation models, separated by spaces.
    pub cell_models: &'static str,
    /// Generates our own models of primitives that a core instantiates directly and Yosys has no
    /// model of.
    pub own_models: Option<fn() -> String>,
    pub luts: CellCosts,
    pub flip_flops: CellCosts,
    pub multipliers: CellCosts,
    pub ram_blocks: CellCosts,
    /// The size of the unit that `ram_blocks` counts.
    pub ram_block_kbits: u64,
    /// AMD's UltraRAM. `None` if the family has none.
    pub ultra_ram_blocks: Option<CellCosts>,
    /// `None` if this flow does not place and route.
    pub placer: Option<Placer>,
    /// The package has too few pins for a core's ports, so the ports go through shift registers.
    pub has_few_pins: bool,
    /// Yosys's library has the delays of this family's cells.
    pub has_cell_delays: bool,
}

/// How to run nextpnr for one family.
#[derive(Clone, Copy)]
pub struct Placer {
    pub tool: Tool,
    /// The nextpnr arguments that choose the device, the package and the target frequency.
    pub device: &'static str,
    /// Whether nextpnr has timing data for multipliers. Without such data its clock rate would omit
    /// what is usually the slowest path.
    pub times_multipliers: bool,
    /// The name and the contents of a constraint file, if nextpnr cannot choose the pins itself.
    pub pins: Option<[&'static str; 2]>,
    /// nextpnr refuses a carry chain whose first carry input is tied to a constant.
    pub needs_open_carry_inputs: bool,
}

/// Describes a nextpnr program. Each also has a YoWASP build, which is WebAssembly installed with
/// pip.
const fn nextpnr(name: &'static str) -> Tool {
    Tool { name, debian_package: Some(name), has_yowasp: true, version_flag: "--version" }
}

const XC7: Flow = Flow {
    device: "AMD 7-series",
    synthesis: "synth_xilinx -flatten -noiopad",
    oldest_yosys: OLDEST_YOSYS,
    only_modelled_cells: "-nobram",
    cell_models: "+/xilinx/cells_sim.v",
    own_models: None,
    // Shift registers and distributed RAM are LUTs too.
    luts: &[
        ("LUT", 1),
        ("INV", 1),
        ("SRL", 1),
        ("RAM32X1S", 1),
        ("RAM64X1S", 1),
        ("RAM32X1D", 2),
        ("RAM64X1D", 2),
        ("RAM128X1S", 2),
        ("RAM32M16", 8),
        ("RAM64M8", 8),
        ("RAM32X16DR8", 8),
        ("RAM64X8SW", 8),
        ("RAM32M", 4),
        ("RAM64M", 4),
        ("RAM128X1D", 4),
        ("RAM256X1S", 4),
        ("RAM256X1D", 8),
        ("RAM512X1S", 8),
    ],
    flip_flops: &[("FD", 1)],
    multipliers: &[("DSP48", 1)],
    ram_blocks: &[("RAMB18", 1), ("RAMB36", 2)],
    ram_block_kbits: 18,
    ultra_ram_blocks: None,
    placer: None,
    has_few_pins: false,
    has_cell_delays: true,
};

const ECP5: Flow = Flow {
    device: "Lattice ECP5 45k, speed grade 8",
    synthesis: "synth_ecp5",
    oldest_yosys: OLDEST_YOSYS,
    only_modelled_cells: "-nobram -nodsp -nolutram",
    cell_models: "+/ecp5/cells_sim.v",
    // The model of the MULT18X18D multiplier.
    own_models: Some(mult18::model),
    // A CCU2C is a carry cell of two LUTs, and a TRELLIS_DPR16X4 is distributed RAM.
    luts: &[("LUT4", 1), ("CCU2C", 2), ("TRELLIS_DPR16X4", 6)],
    flip_flops: &[("TRELLIS_FF", 1)],
    multipliers: &[("MULT18X18D", 1)],
    ram_blocks: &[("DP16KD", 1), ("PDPW16KD", 1)],
    ram_block_kbits: 18,
    ultra_ram_blocks: None,
    placer: Some(Placer {
        tool: nextpnr("nextpnr-ecp5"),
        device: "--45k --package CABGA381 --speed 8 --freq 250",
        pins: None,
        times_multipliers: true,
        needs_open_carry_inputs: false,
    }),
    has_few_pins: false,
    has_cell_delays: false,
};

const NEXUS: Flow = Flow {
    device: "Lattice CrossLink-NX LIFCL-40, speed grade 9",
    synthesis: "synth_nexus",
    oldest_yosys: OLDEST_YOSYS,
    only_modelled_cells: "-nobram -nodsp -nolutram -noiopad",
    cell_models: "+/nexus/cells_sim.v",
    own_models: None,
    // A CCU2 is a carry cell of two LUTs, a WIDEFN9 joins two LUTs, and a DPR16X4 is distributed RAM.
    luts: &[("LUT4", 1), ("INV", 1), ("CCU2", 2), ("WIDEFN9", 2), ("DPR16X4", 6)],
    flip_flops: &[("FD1P3", 1)],
    multipliers: &[("MULT36X36", 4), ("MULT18X36", 2), ("MULT", 1)],
    ram_blocks: &[("DP16K", 1), ("PDP16K", 1), ("PDPSC16K", 1), ("SP16K", 1)],
    ram_block_kbits: 18,
    ultra_ram_blocks: None,
    placer: Some(Placer {
        tool: Tool { debian_package: None, ..nextpnr("nextpnr-nexus") },
        device: "--device LIFCL-40-9BG400C --pdc pins.pdc --router router1 --freq 300",
        // The three pins of the shift-register wrapper: the clock, serial in and serial out.
        pins: Some([
            "pins.pdc",
            "ldc_set_location -site {L13} [get_ports {clk}]\n\
             ldc_set_location -site {G19} [get_ports {pin_in}]\n\
             ldc_set_location -site {E17} [get_ports {pin_out}]\n",
        ]),
        times_multipliers: true,
        needs_open_carry_inputs: true,
    }),
    has_few_pins: true,
    has_cell_delays: false,
};

const ICE40: Flow = Flow {
    device: "Lattice iCE40 UP5K",
    synthesis: "synth_ice40 -dsp",
    oldest_yosys: OLDEST_YOSYS,
    only_modelled_cells: "",
    cell_models: "+/ice40/cells_sim.v",
    own_models: None,
    luts: &[("SB_LUT4", 1)],
    flip_flops: &[("SB_DFF", 1)],
    multipliers: &[("SB_MAC16", 1)],
    ram_blocks: &[("SB_RAM40", 1)],
    ram_block_kbits: 4,
    ultra_ram_blocks: None,
    placer: Some(Placer {
        tool: nextpnr("nextpnr-ice40"),
        device: "--up5k --package sg48 --freq 50",
        pins: None,
        times_multipliers: true,
        needs_open_carry_inputs: false,
    }),
    has_few_pins: true,
    has_cell_delays: false,
};

const ULTRASCALE: Flow = Flow {
    device: "AMD UltraScale+",
    synthesis: "synth_xilinx -flatten -noiopad -family xcup -uram",
    only_modelled_cells: "-nobram -nodsp",
    ultra_ram_blocks: Some(&[("URAM288", 1)]),
    has_cell_delays: false,
    ..XC7
};

const GOWIN: Flow = Flow {
    device: "Gowin GW2AR-18, speed grade 8",
    synthesis: "synth_gowin -family gw2a -nowidelut",
    // Earlier versions infer no Gowin multipliers.
    oldest_yosys: Version(0, 63),
    only_modelled_cells: "-nobram -nodsp -noiopads",
    cell_models: "+/gowin/cells_sim.v",
    own_models: None,
    luts: &[("LUT", 1), ("ALU", 1), ("RAM16", 6)],
    flip_flops: &[("DFF", 1)],
    multipliers: &[("MULT36X36", 4), ("MULT", 1)],
    ram_blocks: &[("SDP", 1), ("DP", 1), ("SP", 1), ("pROM", 1)],
    ram_block_kbits: 18,
    ultra_ram_blocks: None,
    placer: Some(Placer {
        tool: Tool {
            debian_package: Some("nextpnr-himbaechel"),
            ..nextpnr("nextpnr-himbaechel-gowin")
        },
        device: "--device GW2AR-LV18QN88C8/I7 --vopt family=GW2A-18C --vopt cst=pins.cst --freq 150",
        // The three pins of the shift-register wrapper: the clock, serial in and serial out.
        pins: Some([
            "pins.cst",
            "IO_LOC \"clk\" 10;\nIO_LOC \"pin_in\" 15;\nIO_LOC \"pin_out\" 16;\n",
        ]),
        times_multipliers: false,
        needs_open_carry_inputs: false,
    }),
    has_few_pins: true,
    has_cell_delays: false,
};

const CYCLONE: Flow = Flow {
    device: "Intel Cyclone V",
    synthesis: "synth_intel_alm -family cyclonev -noiopad -noclkbuf",
    oldest_yosys: OLDEST_YOSYS,
    only_modelled_cells: "-nobram",
    cell_models: "+/intel_alm/common/alm_sim.v +/intel_alm/common/dff_sim.v \
                  +/intel_alm/common/dsp_sim.v +/intel_alm/common/mem_sim.v",
    own_models: None,
    luts: &[("MISTRAL_ALUT", 1), ("MISTRAL_NOT", 1), ("MISTRAL_MLAB", 1)],
    flip_flops: &[("MISTRAL_FF", 1)],
    multipliers: &[("MISTRAL_MUL", 1)],
    ram_blocks: &[("MISTRAL_M10K", 1)],
    ram_block_kbits: 10,
    ultra_ram_blocks: None,
    placer: None,
    has_few_pins: false,
    has_cell_delays: false,
};

impl Family {
    /// Returns the family's FPGA flow, or `None` for an ASIC.
    pub(crate) fn flow(self) -> Option<&'static Flow> {
        match self {
            Family::Xc7 => Some(&XC7),
            Family::Ecp5 => Some(&ECP5),
            Family::Ice40 => Some(&ICE40),
            Family::Ultrascale => Some(&ULTRASCALE),
            Family::Gowin => Some(&GOWIN),
            Family::Cyclone => Some(&CYCLONE),
            Family::Nexus => Some(&NEXUS),
            Family::Asic => None,
        }
    }
}
