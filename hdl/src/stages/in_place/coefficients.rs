//! The coefficients of a memory-based core's rotator: the twiddles during a pass, and the window's
//! values, or 1, while a frame is loaded.
//!
//! The rotator computes `re' = (re - im)·sin + re·(cos - sin)` and
//! `im' = (re - im)·sin + im·(cos + sin)`. With `sin` = 0, its other two coefficients therefore scale
//! re and im each by itself.

use num_complex::Complex;
use pipefft_plan::{InPlace, Rotator, TwiddleStore};
use pipefft_rtl::{Shape, Signal};

use super::butterflies::{QUARTER_TURNS, QUARTER_TURNS_OF_D};
use super::passes::Phase;
use crate::clocked::Clocked;
use crate::context::Context;
use crate::memory::table::TableRom;
use crate::stages::rotator::pre_adder_clocks;
use crate::stages::twiddles::{self, Angle, Roots, Twiddle};
use crate::stages::window_table;
use crate::stream::BeatTiming;

/// Places the tables. `reads` is high for each read of a pass, and the sample's `sin` must follow it
/// by `due` clocks. Returns the coefficients, and the clocks by which `sin` follows a sample of
/// `input`.
pub fn place<'m>(
    ctx: &Context<'m>,
    kind: &InPlace,
    phase: &Phase<'m>,
    input: BeatTiming<'m>,
    (reads, due): (Signal<'m>, usize),
) -> (Twiddle<'m>, usize) {
    let (m, c) = (ctx.m, ctx.c);
    let exponent = m.declare("exponent", Shape::counting(kind.rotator.angles.length));
    let (twiddle, table_clocks) = table(ctx, &kind.rotator, exponent);
    // The exponent and the coefficients have a register each.
    let valid = c.delayed_flag("exponent_valid", reads, due - table_clocks - 2);
    m.shift(exponent, next_exponent(c, phase, valid, exponent.shape()), c.en, 1);

    // The rotator's operand needs this long to be ready for `sin`.
    let soonest = 1 + pre_adder_clocks(ctx.device);
    let (value, load_clocks) = match kind.window() {
        None => (m.constant(1 << kind.rotator.fraction), soonest),
        Some(window) => {
            let values = [window.coefficients(&ctx.stage.input)];
            let (value, clocks) = window_table::place(ctx, input, window, &values);
            let late = c.delayed("window_late", value[0], soonest.saturating_sub(clocks));
            (late, clocks.max(soonest))
        }
    };
    m.paragraph(
        "While a frame is loaded, sin is 0, and the other two coefficients scale re and im.",
    );
    let has_two_values = phase.is_real && !value.is_constant();
    let for_re = c.delayed("window_earlier", value, usize::from(has_two_values));
    let shape = Shape::signed(kind.rotator.twiddle_width());
    let chosen = |name, loading, rotating| {
        c.register(name, phase.is_loading.select(loading, rotating).wrap(shape))
    };
    let coefficients = Twiddle {
        sin: chosen("sin", m.constant(0), twiddle.sin),
        cos_minus_sin: chosen("cos_minus_sin", for_re, twiddle.cos_minus_sin),
        cos_plus_sin: chosen("cos_plus_sin", value, twiddle.cos_plus_sin),
    };
    (coefficients, load_clocks)
}

/// Every `cos + j·sin` that the rotator gets, with each value of a window as a real one.
pub fn all(kind: &InPlace) -> Vec<Complex<i64>> {
    let weights = kind.window().into_iter().flat_map(|window| {
        (0..window.weights.values.len())
            .map(|time| window.weights.coefficient(time, window.fraction))
    });
    by_exponent(&kind.rotator).into_iter().chain(weights.map(Complex::from)).collect()
}

fn by_exponent(rotator: &Rotator) -> Vec<Complex<i64>> {
    let roots = (0..rotator.angles.length).map(|exponent| rotator.root(exponent));
    roots.map(|root| if rotator.inverse { root } else { root.conj() }).collect()
}

/// Places the table of twiddles. Returns the twiddle, and the clocks by which its `sin` follows
/// `exponent`.
fn table<'m>(ctx: &Context<'m>, rotator: &Rotator, exponent: Signal<'m>) -> (Twiddle<'m>, usize) {
    let (m, device) = (&ctx.m.inner("twiddles", ""), ctx.device);
    let (c, exponent) = (ctx.c.inside_without_reset(m), m.import("exponent", exponent));
    let &Rotator { angles, fraction, inverse, .. } = rotator;
    let (twiddle, clocks) = match rotator.store_of(0) {
        Some(TwiddleStore::Octant { in_ram }) => {
            let (rom, bits) = (TableRom::new(device, in_ram), exponent.width() - 3);
            let angle =
                Angle { octant: exponent.shift_right(bits), offset: exponent.bits(0..bits) };
            let roots = Roots { length: angles.length, fraction, inverse };
            // 0: no extra output registers.
            (twiddles::from_octant(c, roots, angle, rom, 0), 2 + rom.latency)
        }
        Some(TwiddleStore::Ram) => {
            let (width, clocks) = (rotator.twiddle_width(), TableRom::new(device, true).latency);
            (twiddles::from_ram(c, device, &by_exponent(rotator), width, exponent, clocks), clocks)
        }
        // `false`: the exponent does not rise by one on every clock.
        Some(TwiddleStore::Logic) | None => {
            (twiddles::from_logic(c, &by_exponent(rotator), exponent, false, 1), 1)
        }
    };
    m.set_doc(format!(
        "The twiddle exp({}j*2*pi*exponent/{}), scaled so that 1.0 = {}. The latency is {clocks} to \
         sin, and {} to cos_minus_sin and cos_plus_sin.",
        if inverse { "+" } else { "-" },
        angles.length,
        1_u64 << fraction,
        clocks + 1
    ));
    (twiddle.outside(ctx.m, "twiddle"), clocks)
}

/// The exponent for the sample that `valid` marks. `shape` is that of an exponent.
fn next_exponent<'m>(
    c: Clocked<'m>,
    phase: &Phase<'m>,
    valid: Signal<'m>,
    shape: Shape,
) -> Signal<'m> {
    let (m, bits) = (c.m, shape.width - 1);
    m.paragraph(
        "The members of a group get the exponents 0, 2t, t and 3t, where t rises from group to group. \
         Quarter turns are added, which take back the butterflies' rotations by -1 and j.",
    );
    let (member, ends_group) = phase.members(c.when(valid), "exponent_member");
    // From group to group, 2t rises by half a turn divided by the stride. It wraps at half a turn.
    let step_of = |digit: u32| {
        let is_stride = phase.stride_reaches(digit) & !phase.stride_reaches(digit + 1);
        is_stride.shift_left(bits - 2 * digit)
    };
    let step =
        (1..=phase.stride.width()).map(step_of).fold(phase.is_splitting(), |all, it| all | it);
    let twice = m.declare("twice_t", Shape::unsigned(bits));
    c.when(valid & ends_group).control(twice, 0, (twice + step).wrap(twice.shape()));
    let turns = member.choose(QUARTER_TURNS.map(|turns| m.constant(turns)).into());
    let turns = (phase.is_splitting() & member.bit(0)).select(QUARTER_TURNS_OF_D, turns);
    let once = member.bit(1).select(twice.shift_right(1), 0);
    (member.bit(0).select(twice, 0) + (turns.shift_left(bits - 1) | once)).wrap(shape)
}
