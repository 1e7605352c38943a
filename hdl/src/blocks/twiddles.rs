//! Gives a rotator `sin`, and one clock later `cos - sin` and `cos + sin`, for each position.

use pipefft_plan::{Device, Rotator, TwiddleStore};

use super::clocked::Clocked;
use crate::netlist::{Builder, Module, Shape, Signal};

/// `sin` is due `due` clocks after its position is at the input.
pub fn build(name: String, rotator: &Rotator, device: &Device, due: usize) -> Module {
    let doc = format!(
        "Twiddles for blocks of {} samples, with 1.0 = {}. sin follows the position by {due} and the \
         sum and difference by {} clocks.",
        rotator.length,
        1_u64 << rotator.fraction,
        due + 1
    );
    let m = &Builder::new(name, doc);
    match rotator.store {
        TwiddleStore::Logic => from_logic(Clocked::without_reset(m), rotator, due),
        TwiddleStore::Ram => from_ram(Clocked::without_reset(m), rotator, due),
        TwiddleStore::Octant { in_ram } => {
            from_octant(Clocked::new(m), rotator, in_ram, in_ram && device.isolate_blocks, due);
        }
    }
    m.finish()
}

fn from_logic(c: Clocked, rotator: &Rotator, due: usize) {
    let (m, length) = (c.m, rotator.length);
    let position = m.input("in_position", Shape::counting(length));
    let position = c.delayed("position", position, due - 1);
    for (name, comment, behind, cos_sign) in [
        ("sin", "", 0, None),
        ("cos_minus_sin", "The other two are for the position before.", 1, Some(-1)),
        ("cos_plus_sin", "", 1, Some(1)),
    ] {
        m.paragraph(comment);
        let words = (0..length).map(|position| {
            let twiddle = rotator.twiddle(position + length - behind);
            i128::from(cos_sign.map_or(twiddle.im, |sign| twiddle.re + sign * twiddle.im))
        });
        m.output(m.rom(name, words.collect(), position, c.en, false));
    }
}

fn from_ram(c: Clocked, rotator: &Rotator, due: usize) {
    let (m, width) = (c.m, rotator.twiddle_width());
    let position = m.input("in_position", Shape::counting(rotator.length));
    m.paragraph(format!("Each entry is a sine above a {width}-bit cosine."));
    let words = (0..rotator.length).map(|position| {
        let twiddle = rotator.twiddle(position);
        let bits = |part: i64| Shape::signed(width).bits(part.into()) as i128;
        bits(twiddle.im) << width | bits(twiddle.re)
    });
    let entry = m.rom("entry", words.collect(), position, c.en, true);
    m.paragraph("");
    let entry = c.delayed("entry_late", entry, due - 1);
    let cos = m.wire("cos", entry.signed_bits(0..width));
    drive_sums(c, cos, m.output(m.wire("sin", entry.signed_bits(width..2 * width))));
}

fn drive_sums<'m>(c: Clocked<'m>, cos: Signal<'m>, sin: Signal<'m>) {
    c.m.output(c.register("cos_minus_sin", (cos - sin).wrap(sin.shape())));
    c.m.output(c.register("cos_plus_sin", (cos + sin).wrap(sin.shape())));
}

fn from_octant(c: Clocked, rotator: &Rotator, in_ram: bool, isolate: bool, due: usize) {
    let (m, fraction) = (c.m, rotator.fraction);
    let position = m.input("in_position", Shape::counting(rotator.length));
    let read_clocks = 1 + usize::from(isolate);
    let exponent = exponent(c, position, 2 + read_clocks - due);

    m.paragraph(
        "Fold the angle into the first octant. Entry 0 of the table stands for 45 degrees.",
    );
    let entries = rotator.length / 8;
    let offset = exponent.bits(0..entries.ilog2());
    let octant = m.wire("octant", exponent.shift_right(offset.width()));
    let (is_odd, second_quadrant, lower_half) = (octant.bit(0), octant.bit(1), octant.bit(2));
    let address = (is_odd.select(!offset, offset) + is_odd).wrap(offset.shape());
    let address = c.register("address", address);
    let flag = |name: &str, value| c.delayed(name, value, 1 + read_clocks);
    let on_axis = flag("on_axis", !is_odd & offset.equals(0));
    let swap = flag("swap", is_odd ^ second_quadrant);
    let negate_cos = flag("negate_cos", second_quadrant ^ lower_half);
    let negate_sin = flag("negate_sin", if rotator.inverse { lower_half } else { !lower_half });

    m.paragraph(format!("Each entry is a sine above a {}-bit cosine.", fraction + 1));
    let words = (0..entries).map(|entry| {
        let root = rotator.root(if entry == 0 { entries } else { entry });
        i128::from(root.im) << (fraction + 1) | i128::from(root.re)
    });
    let entry = m.rom("entry", words.collect(), address, c.en, in_ram);
    let entry = c.delayed("entry_late", entry, read_clocks - 1);

    m.paragraph("Unfold.");
    let shape = Shape::signed(rotator.twiddle_width());
    let near =
        m.wire("near", on_axis.select(1 << fraction, entry.bits(0..fraction + 1)).wrap(shape));
    let far = m.wire("far", on_axis.select(0, entry.shift_right(fraction + 1)).wrap(shape));
    let cos_size = m.wire("cos_size", swap.select(far, near));
    let sin_size = m.wire("sin_size", swap.select(near, far));
    let cos = c.register("cos", negated_if(negate_cos, cos_size));
    let sin = m.output(c.register("sin", negated_if(negate_sin, sin_size)));
    drive_sums(c, cos, sin);
}

/// The twiddle's exponent for the sample that comes `lead` clocks after the one at `position`.
///
/// Running ahead is safe because a frame starts with a quarter of a block at exponent zero.
fn exponent<'m>(c: Clocked<'m>, position: Signal<'m>, lead: usize) -> Signal<'m> {
    let m = c.m;
    m.paragraph(format!(
        "In the four quarters of a block the exponent rises from zero by 0, 2, 1 and 3 per sample. \
         It runs {lead} clocks ahead of the position."
    ));
    let bits = position.width() - 2;
    let last_of_quarter = (1 << bits) - 1 - lead as i128;
    let restart = m.wire("restart", position.bits(0..bits).equals(last_of_quarter));
    let step = m.declare("step", Shape::unsigned(2));
    let exponent = m.declare("exponent", position.shape());
    c.when(restart).control(step, 0, (!step.bit(1)).above(step.bit(0) ^ step.bit(1)));
    c.control(exponent, 0, restart.select(0, (exponent + step).wrap(exponent.shape())));
    exponent
}

fn negated_if<'m>(negate: Signal<'m>, value: Signal<'m>) -> Signal<'m> {
    (negate.select(!value, value) + negate).wrap(value.shape())
}
