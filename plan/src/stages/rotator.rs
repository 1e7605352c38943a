//! The twiddle multiplier stage.
//!
//! A lane with only a few different twiddles may use shifts and adds in place of multipliers.

use num_complex::Complex;

use super::rules::{Label, Multiplies, Rules, StageNeeds};
use crate::angles::Angles;
use crate::format::Format;
use crate::twiddle;

/// Multiplies each sample by a twiddle factor and rounds, ties to even. Its products are
/// `(re - im)·sin`, `re·(cos - sin)` and `im·(cos + sin)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rotator {
    pub angles: Angles,
    /// The fraction bits of the twiddles.
    pub fraction: u32,
    pub inverse: bool,
    /// Low input bits that are dropped before the products, to fit the multipliers. If any is
    /// set, so is the lowest bit kept: this rounds to odd, which has no bias and needs no adder.
    pub odd_rounded_bits: u32,
    /// The last bit of the results weighs at least `2^lsb` input LSBs.
    pub lsb: i32,
    /// `None` where all lanes are made of shifts and adds.
    pub tables: Option<Tables>,
    /// In a memory-based core, the multiplier may also compute re² and im² for the power stage. This
    /// is then the width of re and im.
    pub squared_width: Option<u32>,
}

/// The lanes that read their twiddles from a table and have multipliers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tables {
    pub store: TwiddleStore,
    /// A mask with a bit for each such lane.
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
    /// The fraction bits, one integer bit and the sign.
    pub fn twiddle_width(&self) -> u32 {
        self.fraction + 2
    }

    /// `e^(+j2π·exponent/angles.length)`, as integers with `fraction` fraction bits.
    pub fn root(&self, exponent: usize) -> Complex<i64> {
        twiddle::quantized_root(exponent, self.angles.length, self.fraction)
    }

    /// `None` for a lane of shifts and adds.
    pub fn store_of(&self, lane: usize) -> Option<TwiddleStore> {
        self.tables.filter(|tables| tables.lanes >> lane & 1 == 1).map(|tables| tables.store)
    }

    /// A mask with a bit for each lane that has multipliers.
    pub fn multiplying_lanes(&self) -> u64 {
        self.tables.map_or(0, |tables| tables.lanes)
    }

    /// The twiddles that lane `lane` of `lanes` applies in one block, in their order.
    pub fn twiddles_of(&self, lane: usize, lanes: usize) -> Vec<Complex<i64>> {
        let roots = self.angles.of_lane(lane, lanes).map(|exponent| self.root(exponent));
        roots.map(|root| if self.inverse { root } else { root.conj() }).collect()
    }

    fn multiplies(&self) -> Multiplies {
        // One entry for each real product: the bits by which its sample operand grows. Only
        // `re - im` does.
        let growth: &[u32] = match (self.tables, self.squared_width) {
            (None, _) => &[],
            (_, None) => &[1, 0, 0],
            (_, Some(_)) => &[1, 0, 0, 0, 0],
        };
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

    fn needs(&self) -> StageNeeds {
        // After a radix-3 or radix-5 butterfly, the rotator counts the positions itself.
        let position_bits = if self.angles.is_binary() { self.angles.period().ilog2() } else { 0 };
        StageNeeds { position_bits, multiplies: Some(self.multiplies()), ..StageNeeds::PLAIN }
    }

    fn output(&self, input: &Format) -> Format {
        // Each result is one product, and not a sum of several.
        self.multiplies().output(input, 1, self.lsb)
    }
}
