//! A rough size in LUTs. It only has to rank two choices of word widths.

use crate::pipeline::operand_widths;
use crate::{Device, Kind, Rotator, Stage, TwiddleStore};

pub fn of_pipeline(stages: &[Stage], device: &Device) -> f64 {
    stages.iter().map(|stage| of_stage(stage, device)).sum()
}

fn of_stage(stage: &Stage, device: &Device) -> f64 {
    let bits = 2 * stage.output.width;
    let selecting_adder = if device.wide_luts { 1.0 } else { 2.0 };
    let per_bit = |luts: f64| f64::from(bits) * (luts + device.flip_flop_cost);
    match &stage.kind {
        Kind::Butterfly(butterfly) => {
            per_bit(2.0 * selecting_adder) + delay_line(butterfly.span, bits, device)
        }
        Kind::Rotator(rotator) => {
            let widths = operand_widths(stage.input, rotator.fraction);
            let products = rotator.products.iter().zip(widths);
            let logic: f64 = products.map(|(p, widths)| p.logic_cost(widths, device)).sum();
            let multipliers = f64::from(stage.multipliers()) * device.multiplier_cost;
            per_bit(0.0) + logic + multipliers + twiddles(rotator, device)
        }
        Kind::Requantize(_) => per_bit(selecting_adder + 1.0),
        Kind::Reorder(reorder) => ram(reorder.n, bits + 1, device),
    }
}

fn delay_line(length: usize, bits: u32, device: &Device) -> f64 {
    if length >= device.ram_from {
        ram(length, bits, device)
    } else if device.lut_shift_length > 0 && length > 2 {
        f64::from(bits) * length.div_ceil(device.lut_shift_length) as f64
    } else {
        f64::from(bits) * length as f64 * device.flip_flop_cost
    }
}

fn ram(depth: usize, bits: u32, device: &Device) -> f64 {
    let (block_bits, widest) = device.ram_block;
    let blocks = (depth * bits as usize).div_ceil(block_bits).max(bits.div_ceil(widest) as usize);
    blocks as f64 * device.ram_cost
}

fn twiddles(rotator: &Rotator, device: &Device) -> f64 {
    let width = rotator.twiddle_width();
    let bits_per_lut = if device.wide_luts { 64.0 } else { 16.0 };
    let in_logic = |entries: usize, bits: u32| {
        f64::from(bits) * ((entries as f64 / bits_per_lut).ceil() + device.flip_flop_cost)
    };
    let unfolding =
        f64::from(width) * (if device.wide_luts { 4.0 } else { 6.0 } + 4.0 * device.flip_flop_cost);
    match rotator.store {
        TwiddleStore::Direct => in_logic(rotator.length, 3 * width),
        TwiddleStore::Octant { in_ram: false } => {
            unfolding + in_logic(rotator.length / 8, 2 * width)
        }
        TwiddleStore::Octant { in_ram: true } => {
            unfolding + ram(rotator.length / 8, 2 * (width - 1), device)
        }
    }
}
