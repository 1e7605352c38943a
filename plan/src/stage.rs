//! The stages that a pipeline is a list of. Each works in place on the positions of a frame.

use num_complex::Complex;

use crate::{Order, Product, Rounding, twiddle};

/// The format of one component of the samples between two stages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Word {
    pub width: u32,
    /// The last bit weighs `2^lsb` input LSBs.
    pub lsb: i32,
    /// No input can drive a component's absolute value above this.
    pub peak: u64,
}

impl Word {
    /// A word that uses its whole range.
    pub fn full(width: u32, lsb: i32) -> Word {
        Word { width, lsb, peak: 1 << (width - 1) }
    }

    /// The narrowest word that holds `±peak`.
    pub fn holding(peak: u64, lsb: i32) -> Word {
        let peak = peak.max(1);
        Word { width: peak.ilog2() + 2, lsb, peak }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub kind: Kind,
    pub input: Word,
    pub output: Word,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Butterfly(Butterfly),
    Rotator(Rotator),
    Requantize(Requantize),
    Reorder(Reorder),
}

impl Kind {
    pub fn name(&self) -> &'static str {
        match self {
            Kind::Butterfly(_) => "butterfly",
            Kind::Rotator(_) => "rotator",
            Kind::Requantize(_) => "requantize",
            Kind::Reorder(_) => "reorder",
        }
    }
}

impl Stage {
    /// What the stage does, in a few words.
    pub fn summary(&self) -> String {
        match &self.kind {
            Kind::Butterfly(Butterfly { span, twist_bit: None }) => format!("delay {span}"),
            Kind::Butterfly(Butterfly { span, .. }) => format!("delay {span}, with j"),
            Kind::Rotator(rotator) => format!("times W{}", rotator.length),
            Kind::Requantize(requantize) => requantize.rounding.to_string(),
            Kind::Reorder(reorder) => format!("to {}", reorder.to),
        }
    }

    pub fn multipliers(&self) -> u32 {
        match &self.kind {
            Kind::Rotator(rotator) => rotator.products.iter().map(Product::multipliers).sum(),
            _ => 0,
        }
    }

    /// How many low bits the stage rounds away; in a rotator, from its products.
    pub fn dropped_bits(&self) -> u32 {
        let fraction = match &self.kind {
            Kind::Rotator(rotator) => rotator.fraction as i32 - rotator.jammed_bits as i32,
            _ => 0,
        };
        (self.output.lsb - self.input.lsb + fraction) as u32
    }
}

/// The exact sum and difference of the samples `span` apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Butterfly {
    pub span: usize,
    /// In the second butterfly of a pair: where this bit of the position is set, the later
    /// sample is first multiplied by -j (by +j in an inverse transform).
    pub twist_bit: Option<u32>,
}

/// Multiplies each sample by a twiddle factor and rounds, ties to even.
#[derive(Clone, Debug, PartialEq)]
pub struct Rotator {
    /// The twiddles are powers of the `length`-th root of unity and repeat after `length` samples.
    pub length: usize,
    /// Fraction bits of a twiddle. A sign and one integer bit come on top, so ±1 is exact.
    pub fraction: u32,
    pub inverse: bool,
    /// Low input bits that are dropped before the products, to fit the multipliers. If any is
    /// set, so is the lowest bit kept: this rounds to odd, which has no bias and needs no adder.
    pub jammed_bits: u32,
    pub store: TwiddleStore,
    /// How `(re - im)·sin`, `re·(cos - sin)` and `im·(cos + sin)` are built.
    pub products: [Product; 3],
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

    /// The widths of the sample and the coefficient in each of the three products.
    pub fn operand_widths(&self, input: Word) -> [(u32, u32); 3] {
        let width = input.width - self.jammed_bits;
        [width + 1, width, width].map(|width| (width, self.twiddle_width()))
    }

    /// `e^(+j2π·exponent/length)` in the twiddles' format.
    pub fn root(&self, exponent: usize) -> Complex<i64> {
        twiddle::quantized_root(exponent, self.length, self.fraction)
    }

    /// The factor for the sample at `position` of the frame.
    pub fn twiddle(&self, position: usize) -> Complex<i64> {
        let root = self.root(twiddle::exponent_at(position, self.length));
        if self.inverse { root } else { root.conj() }
    }
}

/// Rounds to the output word and saturates to its width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Requantize {
    pub rounding: Rounding,
}

/// Changes the order of the bins of a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reorder {
    pub n: usize,
    pub from: Order,
    pub to: Order,
}

impl Reorder {
    /// The incoming position of the sample that leaves at `position`.
    pub fn source(&self, position: usize) -> usize {
        self.from.position_of(self.to.index_at(position, self.n), self.n)
    }
}
