//! A rough size in LUTs. It only has to rank two choices of word widths.
//!
//! It counts one channel's memory, so that channels change neither the multipliers nor any result.

use crate::{Angles, Chain, Device, Stage, TwiddleStore};

pub fn of_chain(chain: &Chain, device: &Device) -> f64 {
    chain.stages.iter().map(|stage| stage.cost(device)).sum()
}

/// What the parts of one stage cost, at the width of its output.
pub struct Prices<'a> {
    pub stage: &'a Stage,
    pub device: &'a Device,
}

impl Prices<'_> {
    /// Of a beat.
    pub fn bits(&self) -> u32 {
        let format = &self.stage.output;
        format.parts() * format.width() * format.lanes as u32
    }

    /// Of this much logic and a register for each bit of a sample.
    pub fn per_bit(&self, luts: f64) -> f64 {
        f64::from(self.bits()) * (luts + self.device.flip_flop_cost)
    }

    /// The LUTs per bit of an adder with a multiplexer before it.
    pub fn selecting_adder(&self) -> f64 {
        if self.device.wide_luts { 1.0 } else { 2.0 }
    }

    pub fn products(&self) -> f64 {
        let Prices { stage, device } = self;
        let products = stage.products.iter().zip(stage.operand_widths());
        let logic: f64 = products.map(|(product, widths)| product.logic_cost(widths, device)).sum();
        // A product that takes turns has its operands chosen, and its result held.
        let operand_bits: u32 = stage.operand_widths().iter().map(|(a, b)| a + b).sum();
        let sharing = match stage.products_per_unit() {
            1 => 0.0,
            turns => (turns as u32 * operand_bits) as f64 * (0.5 + device.flip_flop_cost),
        };
        f64::from(stage.multiplying_lanes()) * logic
            + sharing
            + f64::from(stage.multipliers()) * device.multiplier_cost
    }

    /// Of one table of constants.
    pub fn table(&self, entries: usize, width: u32) -> f64 {
        match self.device.keeps_in_ram(entries) {
            true => ram(entries, width, self.device),
            false => f64::from(width) * entries.div_ceil(self.device.lut_bits) as f64,
        }
    }

    pub fn delay_line(&self, length: usize, tag_bits: u32) -> f64 {
        let (device, bits) = (self.device, f64::from(self.bits() + tag_bits));
        if length >= device.ram_from {
            self.ram(length, tag_bits)
        } else if device.lut_shift_length > 0 && length > 2 {
            bits * length.div_ceil(device.lut_shift_length) as f64
        } else {
            bits * length as f64 * device.flip_flop_cost
        }
    }

    pub fn ram(&self, depth: usize, tag_bits: u32) -> f64 {
        /// Of a RAM in LUTs, on the families that hold fewest.
        const WORDS_PER_LUT: usize = 16;
        let bits = self.bits() + tag_bits;
        match self.device.block_from {
            Some(from) if depth < from && depth >= self.device.ram_from => {
                f64::from(bits) * depth.div_ceil(WORDS_PER_LUT) as f64
            }
            _ => ram(depth, bits, self.device),
        }
    }
}

fn ram(depth: usize, bits: u32, device: &Device) -> f64 {
    let (block_bits, widest) = device.ram_block;
    let blocks = (depth * bits as usize).div_ceil(block_bits).max(bits.div_ceil(widest) as usize);
    blocks as f64 * device.ram_cost
}

/// The cheapest way to keep one lane's twiddles.
pub fn cheapest_store(angles: Angles, lanes: usize, width: u32, device: &Device) -> TwiddleStore {
    /// An octant's exponent runs ahead of the samples, which needs the parts of a block this long.
    const SHORTEST_FOLDED_SPAN: usize = 12;
    /// Longer tables are never cheaper whole, and would only make the file long.
    const LONGEST_WHOLE: usize = 1024;
    let (length, entries) = (angles.length, angles.in_lanes(lanes).1);
    let is_folded = angles.span() >= SHORTEST_FOLDED_SPAN * lanes && length.is_multiple_of(8);
    let is_whole = entries <= LONGEST_WHOLE.max(length / 8) || !is_folded;
    let stores = [
        (is_whole, TwiddleStore::Logic),
        (is_whole && entries > 1 && device.has_rom(), TwiddleStore::Ram),
        (is_folded, TwiddleStore::Octant { in_ram: false }),
        (is_folded && device.has_rom(), TwiddleStore::Octant { in_ram: true }),
    ];
    let possible = stores.into_iter().filter(|(is_possible, _)| *is_possible);
    let priced =
        possible.map(|(_, store)| (store, store_cost(store, angles, lanes, width, device)));
    priced.min_by(|a, b| a.1.total_cmp(&b.1)).expect("every length is whole or folded").0
}

pub fn store_cost(
    store: TwiddleStore,
    angles: Angles,
    lanes: usize,
    width: u32,
    device: &Device,
) -> f64 {
    let per_bit =
        |luts: f64, flip_flops: f64| f64::from(width) * (luts + flip_flops * device.flip_flop_cost);
    // Synthesis maps a deep table to far more LUTs than its bits would fill.
    let column = |entries: usize| {
        per_bit(
            entries.div_ceil(device.lut_bits) as f64 * if entries > 64 { 3.0 } else { 1.0 },
            1.0,
        )
    };
    let sums = per_bit(2.0, 2.0);
    let unfolding = sums + per_bit(if device.lut_bits > 16 { 3.5 } else { 8.0 }, 3.0);
    let (octant, entries) = (angles.length / 8, angles.in_lanes(lanes).1);
    match store {
        TwiddleStore::Logic => 3.0 * column(entries),
        TwiddleStore::Ram => sums + ram(entries, 2 * width, device),
        TwiddleStore::Octant { in_ram: false } => unfolding + 2.0 * column(octant),
        TwiddleStore::Octant { in_ram: true } => unfolding + ram(octant, 2 * width - 3, device),
    }
}
