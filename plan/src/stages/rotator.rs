use std::cell::RefCell;
use std::collections::HashMap;

use num_complex::Complex;

use super::{About, Label, Multiplies, Rules, Stage};
use crate::cost::{Prices, store_cost};
use crate::noise::{Errors, mixed_power};
use crate::shift_add::ShiftAdd;
use crate::transform::Multiplying;
use crate::{Angles, Format, twiddle};

/// Multiplies each sample by a twiddle factor and rounds, ties to even. Its products are
/// `(re - im)·sin`, `re·(cos - sin)` and `im·(cos + sin)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rotator {
    pub angles: Angles,
    pub fraction: u32,
    pub inverse: bool,
    /// Low input bits that are dropped before the products, to fit the multipliers. If any is
    /// set, so is the lowest bit kept: this rounds to odd, which has no bias and needs no adder.
    pub odd_rounded_bits: u32,
    /// The weight that the results' last bit has at least.
    pub lsb: i32,
    /// `None` where all lanes are made of [shifts and adds](ShiftAdd).
    pub tables: Option<Tables>,
}

/// The lanes that take their twiddles from tables, and multiply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tables {
    pub store: TwiddleStore,
    /// A bit for each.
    pub lanes: u64,
}

/// How the hardware keeps a rotator's twiddles. The values are the same either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TwiddleStore {
    /// One entry per position, in logic.
    Logic,
    /// One entry per position, in block RAM.
    Ram,
    /// One octant of the circle, in block RAM or in logic.
    Octant { in_ram: bool },
}

impl Rotator {
    pub fn twiddle_width(&self) -> u32 {
        self.fraction + 2
    }

    /// `e^(+j2π·exponent/length)` in the twiddles' format.
    pub fn root(&self, exponent: usize) -> Complex<i64> {
        twiddle::quantized_root(exponent, self.angles.length, self.fraction)
    }

    /// `None` for a lane of shifts and adds.
    pub fn store_of(&self, lane: usize) -> Option<TwiddleStore> {
        self.tables.filter(|tables| tables.lanes >> lane & 1 == 1).map(|tables| tables.store)
    }

    fn multiplying_lanes(&self) -> u64 {
        self.tables.map_or(0, |tables| tables.lanes)
    }

    /// Those that one of `lanes` meets in a block.
    pub fn twiddles_of(&self, lane: usize, lanes: usize) -> Vec<Complex<i64>> {
        let roots = self.angles.of_lane(lane, lanes).map(|exponent| self.root(exponent));
        roots.map(|root| if self.inverse { root } else { root.conj() }).collect()
    }

    /// Of its shifts and adds. The search asks for the same ones thousands of times.
    fn adder_bits(&self, lanes: usize) -> (u32, u32) {
        type Sizes = HashMap<(Angles, usize, u64, u32), (u32, u32)>;
        thread_local!(static KNOWN: RefCell<Sizes> = RefCell::default());
        let count = || {
            (0..lanes)
                .filter(|&lane| self.store_of(lane).is_none())
                .map(|lane| ShiftAdd::new(&self.twiddles_of(lane, lanes)).adder_bits())
                .fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1))
        };
        KNOWN.with_borrow_mut(|known| {
            *known
                .entry((self.angles, lanes, self.multiplying_lanes(), self.fraction))
                .or_insert_with(count)
        })
    }

    fn multiplies(&self) -> Multiplies {
        let growth: &[u32] = if self.tables.is_some() { &[1, 0, 0] } else { &[] };
        Multiplies {
            fraction: self.fraction,
            odd_rounded_bits: self.odd_rounded_bits,
            growth,
            lanes: Some(self.multiplying_lanes().count_ones()),
        }
    }
}

impl Rules for Rotator {
    fn label(&self, _: &Format) -> Label {
        let how = if self.tables.is_some() { "times" } else { "adds for" };
        Label::numbered("rotator", format!("{how} W{}", self.angles.length))
    }

    fn about(&self) -> About {
        // After an odd butterfly the position is no binary count, and the block has its own.
        let position_bits = if self.angles.is_binary() { self.angles.period().ilog2() } else { 0 };
        About { position_bits, multiplies: Some(self.multiplies()), ..About::PLAIN }
    }

    fn output(&self, input: &Format) -> Format {
        self.multiplies().output(input, 1, self.lsb)
    }

    fn add_errors(&self, stage: &Stage, errors: &mut Errors) {
        let (Rotator { angles, fraction, odd_rounded_bits, .. }, lsb) =
            (*self, stage.output.word.lsb);
        let operand_lsb = stage.input.word.lsb + odd_rounded_bits as i32;
        let trivial_power = errors.copied * errors.grid.power_after_jam(operand_lsb, lsb);
        errors.jam(odd_rounded_bits, &stage.input);
        errors.multiply(Multiplying::Rotator(angles), fraction);
        match (angles.is_binary(), angles.length) {
            // Of the samples that are still untouched, a quarter meets only trivial twiddles here; in W8, half.
            (true, 8) => errors.grid.multiply(0.5, lsb),
            (true, _) => errors.grid.multiply(0.25, lsb),
            _ => errors.grid.multiply_again(lsb),
        }
        let trivial_share = angles.trivial_share();
        errors
            .round(mixed_power(trivial_share, trivial_power, stage.dropped_bits()), &stage.output);
    }

    fn cost(&self, prices: &Prices) -> f64 {
        let operand_width = prices.stage.input.word.width - self.odd_rounded_bits;
        // Lanes within one stride have the same twiddles.
        let (lanes, multiplying) =
            (prices.stage.input.lanes, prices.stage.multiplying_lanes() as usize);
        let tables = multiplying.div_ceil(self.angles.stride);
        let table = self.tables.map_or(0.0, |tables| {
            store_cost(tables.store, self.angles, lanes, self.twiddle_width(), prices.device)
        });
        let (per_bit, more) = if multiplying == lanes { (0, 0) } else { self.adder_bits(lanes) };
        let adders =
            2.0 * prices.device.adder_row_cost() * f64::from(per_bit * operand_width + more);
        prices.per_bit(0.0) + prices.products() + (tables as f64 * table + adders)
    }
}
