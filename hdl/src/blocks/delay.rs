//! A fixed delay: a shift register while short, a circular buffer in RAM when long.

use pipefft_plan::Device;

use super::clocked::Clocked;
use super::ram;
use super::stream::Pair;
use crate::netlist::{Builder, Module, Shape};

/// `input`, `length` enabled clocks later, as `held_re` and `held_im`.
pub fn line<'m>(c: Clocked<'m>, device: &Device, input: Pair<'m>, length: usize) -> Pair<'m> {
    if length < device.ram_from {
        return input.map("held", |name, part| c.delayed(name, part, length));
    }
    let width = input.re.width();
    let module = in_ram(format!("{}_delay", c.m.name()), device, 2 * width, length);
    let word = c.instance("delay", module, &[("in_word", input.packed())])["out_word"];
    Pair::unpacked(word, width).map("held", |name, part| c.m.wire(name, part))
}

fn in_ram(name: String, device: &Device, width: u32, length: usize) -> Module {
    let m = &Builder::new(name, format!("Delays a word by {length} enabled clocks."));
    let c = Clocked::new(m);
    let word = m.input("in_word", Shape::unsigned(width));
    let output_registers = usize::from(device.isolate_blocks);
    let depth = length - output_registers;

    m.paragraph("Writing trails reading by one address, so the two never meet.");
    let read_address = c.counter("read_address", depth, 0);
    let write_address = c.register("write_address", read_address);
    let ports = ram::Ports { write: c.en, write_address, word, read: c.en, read_address };
    let oldest = ram::place(m, device, depth, true, ports);
    let out = m.output(m.declare("out_word", word.shape()));
    m.shift(out, oldest, c.en, output_registers);
    m.finish()
}
