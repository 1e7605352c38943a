//! An adder whose second operand comes through a multiplexer.

use pipefft_plan::Device;

use pipefft_rtl::{Builder, Shape, Signal};

/// `direct + selected + carry`, wrapped to `shape`.
///
/// A carry chain takes one operand as it is, and the other through the LUT that it has anyway.
/// Synthesis may swap the operands of an addition and then spend a second LUT on the multiplexer.
/// It cannot swap those of a subtraction, so with wide LUTs this is `direct - ~selected - !carry`.
pub fn add<'m>(
    m: &'m Builder,
    device: &Device,
    name: &str,
    shape: Shape,
    [direct, selected, carry]: [Signal<'m>; 3],
) -> Signal<'m> {
    if !device.wide_luts {
        let sum = direct + selected;
        return if carry.value() == Some(0) { sum } else { sum + carry }.wrap(shape);
    }
    let doubled = direct.above(carry) - (!selected).above(m.constant(1));
    let doubled =
        m.wire(&format!("{name}_twice"), doubled.wrap(Shape { width: shape.width + 1, ..shape }));
    m.note(doubled, "above bit 0: a + b + carry");
    doubled.shift_right(1)
}
