//! A combinational adder whose second operand comes from a multiplexer.

use pipefft_plan::Device;

use pipefft_rtl::{Builder, Shape, Signal};

/// `direct + selected + carry`, wrapped to `shape`. `selected` is the multiplexer's output.
///
/// A carry chain takes one operand directly, and the other through a LUT that is there anyway. A
/// six-input LUT (`wide_luts`) has room for the multiplexer too. But synthesis may swap the
/// operands of an addition, and then spends a second LUT on the multiplexer. The operands of a
/// subtraction cannot be swapped, so with six-input LUTs the sum is written as
/// `({direct, carry} - {~selected, 1}) >> 1`.
///
/// `name` is the prefix of the helper wire's name, and `carry` is one bit.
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
    let doubled = direct.concat(carry) - (!selected).concat(m.constant(1));
    let doubled =
        m.wire(&format!("{name}_twice"), doubled.wrap(Shape { width: shape.width + 1, ..shape }));
    m.note(doubled, "2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs");
    doubled.shift_right(1)
}
