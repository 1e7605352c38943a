//! Rounding in two halves: a constant that joins some adder, and a cut after it. And saturation.

use pipefft_plan::{Rounding, Stage};

use pipefft_rtl::{Shape, Signal};

/// What to add before `dropped` bits are cut off.
pub fn offset(rounding: Rounding, dropped: u32) -> i128 {
    if rounding == Rounding::Truncate { 0 } else { 1 << dropped >> 1 }
}

/// Cuts `dropped` bits off a value that has had its [`offset`].
pub fn cut<'m>(rounding: Rounding, offset_value: Signal<'m>, dropped: u32) -> Signal<'m> {
    let kept = offset_value.shift_right(dropped);
    if rounding != Rounding::Convergent || dropped == 0 {
        return kept;
    }
    // A tie has been rounded up and left zeros behind. Clearing the last bit makes it even.
    let is_tie = offset_value.bits(0..dropped).equals(0);
    kept.shift_right(1).above(kept.bit(0) & !is_tie)
}

/// How a stage rounds its sums of products: to nearest, with ties to even.
#[derive(Clone, Copy)]
pub struct ProductRounding {
    /// What joins each sum.
    pub half: i128,
    /// Of a sum.
    pub exact: Shape,
    dropped: u32,
}

impl ProductRounding {
    pub const COMMENT: &str = "Round, with ties to even.";

    pub fn new(stage: &Stage) -> ProductRounding {
        let (dropped, width) = (stage.dropped_bits(), stage.output.word.width);
        ProductRounding {
            half: offset(Rounding::Convergent, dropped),
            exact: Shape::signed(dropped + width),
            dropped,
        }
    }

    pub fn cut(self, sum: Signal) -> Signal {
        cut(Rounding::Convergent, sum, self.dropped)
            .wrap(Shape::signed(self.exact.width - self.dropped))
    }
}

/// Drops bits, and sets the lowest one kept if any of them was set.
pub fn to_odd(value: Signal, dropped: u32) -> Signal {
    value.shift_right(dropped + 1).above(!value.bits(0..dropped + 1).equals(0))
}

/// The value held to `width` bits, and whether it lay beyond them.
pub fn saturate<'m>(name: &str, value: Signal<'m>, width: u32) -> (Signal<'m>, Signal<'m>) {
    let (m, shape) = (value.builder(), Shape::signed(width));
    if shape.holds(value.shape()) {
        return (value.wrap(shape), m.constant(0));
    }
    let signs = value.bits(width - 1..value.width());
    let is_beyond = m.wire(&format!("{name}_beyond"), !(signs.equals(0) | signs.is_all_ones()));
    let lowest = -1_i128 << (width - 1);
    (is_beyond.select(value.top_bit().select(lowest, !lowest), value.wrap(shape)), is_beyond)
}
