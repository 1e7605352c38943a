//! Combinational rounding and saturation.
//!
//! Rounding is split in two to save an adder: the caller adds [`offset`] in an adder that exists
//! anyway, and [`cut`] then drops the low bits.

use pipefft_plan::{Rounding, Stage};

use pipefft_rtl::{Shape, Signal};

/// The constant to add before `dropped` bits are cut off: half an LSB of the result, or 0 to
/// truncate.
pub fn offset(rounding: Rounding, dropped: u32) -> i128 {
    if rounding == Rounding::Truncate { 0 } else { 1 << dropped >> 1 }
}

/// Drops the low `dropped` bits of a value to which [`offset`] has been added.
pub fn cut<'m>(rounding: Rounding, offset_value: Signal<'m>, dropped: u32) -> Signal<'m> {
    let kept = offset_value.shift_right(dropped);
    if rounding != Rounding::Convergent || dropped == 0 {
        return kept;
    }
    // After a tie the dropped bits are all zero, and the value has been rounded up. Clearing its
    // LSB gives the even neighbour.
    let is_tie = offset_value.bits(0..dropped).equals(0);
    kept.shift_right(1).concat(kept.bit(0) & !is_tie)
}

/// How a stage rounds its sums of products: to nearest, with ties to even.
#[derive(Clone, Copy)]
pub struct ProductRounding {
    /// Half an LSB of the rounded result. The caller adds it to each sum.
    pub half: i128,
    /// The shape of a sum before rounding.
    pub exact: Shape,
    dropped: u32,
}

impl ProductRounding {
    /// The Verilog comment above the rounding logic.
    pub const COMMENT: &str = "Round, with ties to even.";

    pub fn new(stage: &Stage) -> ProductRounding {
        let (dropped, width) = (stage.dropped_bits(), stage.output.word.width);
        ProductRounding {
            half: offset(Rounding::Convergent, dropped),
            exact: Shape::signed(dropped + width),
            dropped,
        }
    }

    /// Rounds a `sum` that already includes `half` to the stage's output width.
    pub fn cut(self, sum: Signal) -> Signal {
        cut(Rounding::Convergent, sum, self.dropped)
            .wrap(Shape::signed(self.exact.width - self.dropped))
    }
}

/// Rounds to odd: drops the low `dropped` bits, and sets the result's LSB if any dropped bit was
/// set.
pub fn to_odd(value: Signal, dropped: u32) -> Signal {
    value.shift_right(dropped + 1).concat(!value.bits(0..dropped + 1).equals(0))
}

/// Clamps `value` to `width` signed bits. Returns the result, and a flag that is high if the value
/// was clamped. `name` is the prefix of the flag's name.
pub fn saturate<'m>(name: &str, value: Signal<'m>, width: u32) -> (Signal<'m>, Signal<'m>) {
    let (m, shape) = (value.builder(), Shape::signed(width));
    if shape.holds(value.shape()) {
        return (value.wrap(shape), m.constant(0));
    }
    // The value fits if the result's sign bit and all bits above it are equal.
    let signs = value.bits(width - 1..value.width());
    let is_beyond = m.wire(&format!("{name}_beyond"), !(signs.equals(0) | signs.is_all_ones()));
    let lowest = -1_i128 << (width - 1);
    (is_beyond.select(value.top_bit().select(lowest, !lowest), value.wrap(shape)), is_beyond)
}
