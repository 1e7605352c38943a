//! A rough size of a chain, in LUTs. It only has to rank two choices of word widths.
//!
//! It counts the memory of one channel only, so that the number of channels changes no word width
//! and no result.
//!
//! Every figure here is a rough estimate, and the plain numbers are LUTs or flip-flops per bit. A
//! stage's constants have `fraction + 2` bits.

use std::cell::RefCell;
use std::collections::HashMap;

use pipefft_plan::shift_add::ShiftAdd;
use pipefft_plan::{Angles, Chain, Device, Kind, OddButterfly, Rotator, Stage, TwiddleStore};

use super::multipliers::logic_cost;

pub fn of_chain(chain: &Chain, device: &Device) -> f64 {
    chain.stages.iter().map(|stage| Prices { stage, device }.of_stage()).sum()
}

/// What the parts of one stage cost, at the width of its output.
struct Prices<'a> {
    stage: &'a Stage,
    device: &'a Device,
}

impl Prices<'_> {
    fn of_stage(&self) -> f64 {
        let (input, registers) = (&self.stage.input, self.per_bit(0.0));
        match &self.stage.kind {
            Kind::Pack(_) | Kind::Unpack(_) | Kind::Discard(_) => registers,
            Kind::Entry(_) => self.per_bit(1.0),
            Kind::ExponentDetector(_) | Kind::Scale(_) | Kind::Requantize(_) => {
                self.per_bit(self.selecting_adder() + 1.0)
            }
            // A butterfly within one beat has no delay line.
            Kind::Butterfly(butterfly) => match butterfly.span / input.lanes {
                0 => self.per_bit(1.0),
                beats => self.per_bit(2.0 * self.selecting_adder()) + self.delay_line(beats, 0),
            },
            &Kind::OddButterfly(OddButterfly { radix, span, .. }) => {
                let adders = f64::from(self.bits() + 2 * self.stage.dropped_bits())
                    * (radix * (radix - 1)) as f64;
                let lines = (radix - 1) as f64 * (self.delay_line(span, 0) + self.per_bit(2.0));
                adders + lines + self.products()
            }
            Kind::Rotator(rotator) => registers + self.products() + self.twiddles(rotator),
            Kind::Windowing(window) => {
                // A symmetric window stores only one half.
                let entries = input.beats() / if window.weights.mirror.is_some() { 2 } else { 1 };
                let (taps, sum_bits) = (window.weights.taps, input.width() + window.fraction);
                let adders = (taps - 1) * input.lanes * (input.parts() * sum_bits) as usize;
                registers
                    + self.products()
                    + (input.lanes * taps) as f64 * self.table(entries, window.fraction + 1)
                    + if self.device.multiplier_has_adders { 0.0 } else { adders as f64 }
            }
            Kind::Multiply(multiply) => {
                let bits = 2 * (multiply.fraction + 2);
                let table = self.table(multiply.constants.values.len(), bits) + f64::from(bits);
                registers + self.products() + table
            }
            Kind::RealSplit(split) => {
                // A split that `folds` stores one octant of its twiddles. One that `gives_pairs` of
                // bins keeps fewer samples waiting.
                let entries = if split.folds(input) { split.n / 8 } else { input.beats() };
                let memory = self.ram(input.beats() / if split.gives_pairs { 8 } else { 1 }, 0);
                let tables = input.lanes as f64 * self.table(entries, 2 * (split.fraction + 2));
                let sums = f64::from(6 * input.width() * input.lanes as u32);
                self.per_bit(1.0) + sums + self.products() + memory + tables
            }
            Kind::InPlace(kind) => {
                let (data_path, device) = (kind.data_path(self.stage), self.device);
                let [first, second, rotator] =
                    data_path.each_ref().map(|stage| Prices { stage, device });
                let window =
                    kind.window().map_or(0.0, |it| self.table(input.beats() / 2, it.fraction + 1));
                let memory = rotator.ram(kind.points(), 0) + rotator.per_bit(1.0) + window;
                first.of_stage() + second.of_stage() + rotator.of_stage() + memory
            }
            Kind::Extend(extend) => {
                // An overlap-save filter keeps the end of the previous frame.
                let history = if extend.overlaps { extend.length - input.frame.length } else { 0 };
                self.per_bit(1.0) + 2.0 * self.delay_line(history, 0)
            }
            Kind::Reorder(reorder) => self.ram(reorder.permutation.block() / input.lanes, 1),
            Kind::Merge(merge) => self.per_bit(3.0) + 2.0 * self.ram(merge.bins / 2, 1),
            Kind::CircularShift(shift) => self.delay_line(shift.n, 1),
            // Nothing that the search chooses changes its size.
            Kind::Decibels(_) => 0.0,
            Kind::Power(_) => self.per_bit(1.0) + self.products(),
            Kind::Accumulate(_) => self.per_bit(1.0) + self.delay_line(input.beats(), 1),
        }
    }

    /// The tables of a rotator's lanes that multiply, and the adders of its other lanes.
    fn twiddles(&self, rotator: &Rotator) -> f64 {
        let (lanes, multiplying) =
            (self.stage.input.lanes, self.stage.multiplying_lanes() as usize);
        let table = rotator.tables.map_or(0.0, |tables| {
            store_cost(tables.store, rotator.angles, lanes, rotator.twiddle_width(), self.device)
        });
        let (per_bit, more) =
            if multiplying == lanes { (0, 0) } else { adder_bits(rotator, lanes) };
        // `odd_rounded_bits` are rounded off the sample first. The adders come twice, for re and
        // im.
        let adder_bits = per_bit * (self.stage.input.word.width - rotator.odd_rounded_bits) + more;
        // `stride` consecutive samples have the same twiddle, so their lanes share a table.
        multiplying.div_ceil(rotator.angles.stride) as f64 * table
            + 2.0 * self.device.adder_row_cost() * f64::from(adder_bits)
    }

    /// The bits of one beat at the stage's output.
    fn bits(&self) -> u32 {
        let format = &self.stage.output;
        format.parts() * format.width() * format.lanes as u32
    }

    /// The cost of `luts` LUTs and a register for each bit of a beat.
    fn per_bit(&self, luts: f64) -> f64 {
        f64::from(self.bits()) * (luts + self.device.flip_flop_cost)
    }

    /// The LUTs per bit of an adder with a multiplexer before it.
    fn selecting_adder(&self) -> f64 {
        if self.device.wide_luts { 1.0 } else { 2.0 }
    }

    /// The cost of the stage's multipliers, and of the logic around them.
    fn products(&self) -> f64 {
        let Prices { stage, device } = self;
        let products = stage.products.iter().zip(stage.operand_widths());
        let logic: f64 =
            products.map(|(product, widths)| logic_cost(product, widths, device)).sum();
        // Products that share a multiplier need multiplexers for their operands, and registers for
        // their results.
        let operand_bits: u32 = stage.operand_widths().iter().map(|(a, b)| a + b).sum();
        let sharing = match stage.products_per_unit() {
            1 => 0.0,
            turns => (turns as u32 * operand_bits) as f64 * (0.5 + device.flip_flop_cost),
        };
        f64::from(stage.multiplying_lanes()) * logic
            + sharing
            + f64::from(stage.multipliers()) * device.multiplier_cost
    }

    /// The cost of one table of constants.
    fn table(&self, entries: usize, width: u32) -> f64 {
        match self.device.keeps_in_ram(entries) {
            true => ram(entries, width, self.device),
            false => f64::from(width) * entries.div_ceil(self.device.lut_bits) as f64,
        }
    }

    /// The cost of delaying the stream, and `tag_bits` more bits, by `length` beats.
    fn delay_line(&self, length: usize, tag_bits: u32) -> f64 {
        let (device, bits) = (self.device, f64::from(self.bits() + tag_bits));
        // In RAM, in shift-register LUTs, or in flip-flops.
        if length >= device.ram_from {
            self.ram(length, tag_bits)
        } else if device.lut_shift_length > 0 && length > 2 {
            bits * length.div_ceil(device.lut_shift_length) as f64
        } else {
            bits * length as f64 * device.flip_flop_cost
        }
    }

    /// The cost of a memory of `depth` beats: in LUTs if it is too shallow for block RAM.
    fn ram(&self, depth: usize, tag_bits: u32) -> f64 {
        /// The depth of a one-bit RAM in one LUT, on the families with the smallest.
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

/// The sum of [`ShiftAdd::adder_bits`] over the rotator's lanes without multipliers: the LUTs for
/// each bit of a sample's part, and a constant number of LUTs.
fn adder_bits(rotator: &Rotator, lanes: usize) -> (u32, u32) {
    type Sizes = HashMap<(Angles, usize, u64, u32), (u32, u32)>;
    // The search asks for the same rotators thousands of times.
    thread_local!(static KNOWN: RefCell<Sizes> = RefCell::default());
    let count = || {
        (0..lanes)
            .filter(|&lane| rotator.store_of(lane).is_none())
            .map(|lane| ShiftAdd::new(&rotator.twiddles_of(lane, lanes)).adder_bits())
            .fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1))
    };
    let key = (rotator.angles, lanes, rotator.multiplying_lanes(), rotator.fraction);
    KNOWN.with_borrow_mut(|known| *known.entry(key).or_insert_with(count))
}

/// The cost of a memory in whole RAM blocks.
fn ram(depth: usize, bits: u32, device: &Device) -> f64 {
    let (bits, block) = (bits as usize, device.ram_block);
    let blocks = (depth * bits).div_ceil(block.bits).max(bits.div_ceil(block.widest));
    blocks as f64 * device.ram_cost
}

/// The cheapest way to keep one lane's twiddles of `width` bits. A whole table has an entry for
/// each position. A folded one has one octant of the circle, and unfolds the rest by symmetry.
pub fn cheapest_store(angles: Angles, lanes: usize, width: u32, device: &Device) -> TwiddleStore {
    /// The address of an octant table is computed some clocks ahead. So each span, a run of
    /// twiddles whose angle rises in equal steps, must last at least this many beats.
    const SHORTEST_FOLDED_SPAN: usize = 12;
    /// A longer table is never cheaper than its octant, and would only make the Verilog long.
    const LONGEST_WHOLE: usize = 1024;
    // `entries` is the number of twiddles that a lane has before they repeat.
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

/// The cost of one lane's twiddles of `width` bits, if they are kept in this way.
fn store_cost(
    store: TwiddleStore,
    angles: Angles,
    lanes: usize,
    width: u32,
    device: &Device,
) -> f64 {
    let per_bit =
        |luts: f64, flip_flops: f64| f64::from(width) * (luts + flip_flops * device.flip_flop_cost);
    // A column is a table of one value per entry. Synthesis maps a deep table to far more LUTs than
    // its bits would fill.
    let column = |entries: usize| {
        per_bit(
            entries.div_ceil(device.lut_bits) as f64 * if entries > 64 { 3.0 } else { 1.0 },
            1.0,
        )
    };
    // A rotator needs sin, cos - sin and cos + sin. A table in logic holds all three. The other
    // stores hold cos and sin, and need two adders.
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
