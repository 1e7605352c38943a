//! Prints the attributes that tell each synthesis tool how to implement a RAM or ROM, and
//! which registers to leave unmerged.
//!
//! | Tool | Attributes that it reads |
//! |---|---|
//! | Vivado | `ram_style`, `rom_style` |
//! | Yosys | the first attribute in this table that is present, and `no_rw_check` |
//! | Quartus | `ramstyle`, `romstyle`; the value for block RAM depends on the device family |
//! | Synplify, Gowin | `syn_ramstyle`, `syn_romstyle` |
//!
//! Yosys fails on a value that it does not know. Vivado's attribute is therefore printed whenever
//! another is, so that Yosys reads only Vivado's.
//!
//! `MemoryStyle::Any` leaves the choice to synthesis, and `MemoryStyle::Huge` asks for UltraRAM.
//! `MemoryStyle::Block(name)` asks for block RAM, where `name` is Quartus's name for the block,
//! such as `M10K`, if it is known. A net is a named signal, and a memory drives the net of its read
//! data.

use crate::{Driver, MemoryStyle, Net, Ram, Rom, State};

/// The attribute for a ROM's `case` statement. Yosys reads a ROM's style there, while the vendors'
/// tools read it from the ROM's output register.
pub const ROM_CASE: &str = r#"(* rom_style = "block" *)"#;

/// Returns the attributes to print above a net's declaration. Only a copy of a register, and the
/// read register of a ROM in block RAM, have any.
pub fn of_net(net: &Net) -> String {
    if net.is_copy {
        // For Synplify and Lattice's LSE, for Vivado, and for Quartus.
        return "  (* syn_preserve = 1, keep = \"true\", dont_merge *)\n".to_owned();
    }
    let Some(Driver::State(State::Rom(Rom { style: MemoryStyle::Block(name), .. }))) = net.driver
    else {
        return String::new();
    };
    line([
        valued("rom_style", [Some("block")]),
        valued("romstyle", [name]),
        valued("syn_romstyle", [Some("block_rom")]),
    ])
}

/// Returns the attributes to print above the declaration of a RAM's array, if it needs any.
pub fn of_ram(ram: &Ram) -> String {
    // `collision_free` promises that the result of a read-during-write collision is never used.
    // `no_rw_check` tells synthesis to add no bypass logic for that case.
    let unchecked = ram.collision_free.then_some("no_rw_check");
    let [vivado, quartus, synplify] = match ram.style {
        MemoryStyle::Any => [unchecked.map(|_| "auto"), None, None],
        MemoryStyle::Block(name) => [Some("block"), name, Some("block_ram")],
        MemoryStyle::Huge => [Some("ultra"), None, None],
    };
    line([
        valued("ram_style", [vivado]),
        unchecked.map(str::to_owned),
        valued("ramstyle", [quartus, unchecked]),
        valued("syn_ramstyle", [synplify, unchecked]),
    ])
}

/// Formats `name = "a,b"` from the values that are present, or returns `None` if there are none.
fn valued<const N: usize>(name: &str, values: [Option<&str>; N]) -> Option<String> {
    let values = Vec::from_iter(values.into_iter().flatten());
    (!values.is_empty()).then(|| format!("{name} = \"{}\"", values.join(",")))
}

/// Formats `(* a, b *)` from the attributes that are present, or nothing if there are none.
fn line<const N: usize>(attributes: [Option<String>; N]) -> String {
    let attributes = Vec::from_iter(attributes.into_iter().flatten());
    if attributes.is_empty() {
        return String::new();
    }
    format!("  (* {} *)\n", attributes.join(",\n     "))
}
