//! Gives each power's level, `10·log10(power)`, in steps of 1/16 dB.
//!
//! ```text
//! power ─► normalize ─┬─► leading zeros ─► table ─┬─► + ─► level
//!                     └─► mantissa ──────► table ─┘
//! ```
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is log2 of a power's
//! width, rounded up, plus 2.

use pipefft_plan::Decibels;
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;
use crate::context::{Block, Context};
use crate::lanes::{LaneModules, Lanes, numbered};
use crate::memory::table::TableRom;
use crate::pair::Pair;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Block<'m> {
    let (modules, lanes) =
        (LaneModules::new(ctx, "One lane's level in decibels."), input.samples.len());
    let latency = ctx.stage.input.width().next_power_of_two().ilog2() as usize + 2;
    let samples = input.samples.iter().enumerate().map(|(lane, (power, tags))| {
        let outputs = modules
            .place(lane, |ctx| vec![level(ctx, "", "out_db", ctx.m.reach("in_power", power.re))]);
        let tags =
            tags.map("out", |name, tag| ctx.c.delayed(&numbered(name, lane, lanes), tag, latency));
        (Pair::of_parts(&[ctx.lane_port(&format!("out_db{lane}"), outputs[0])]), tags)
    });
    let samples = samples.collect();
    let nyquist = input.nyquist.map(|power| level(ctx, "nyquist_", "out_nyquist", power));
    let output = Lanes { samples, nyquist, timing: ctx.pass_valid(input.timing.valid, latency) };
    ctx.block(
        output,
        latency,
        "10 * log10(power) in steps of 1/16 dB, within one step. A power of 0 gives 0.",
    )
}

/// Returns the level of `power`, in a register called `name`. All other names start with `prefix`.
fn level<'m>(ctx: &Context<'m>, prefix: &str, name: &str, power: Signal<'m>) -> Signal<'m> {
    let &Context { m, c, device, .. } = ctx;
    let (zeros, mantissa) = normalized(c, prefix, power);

    m.paragraph(format!(
        "Both tables are in steps of 1/16 dB, with {} more fraction bits.",
        Decibels::GUARD_BITS
    ));
    let table = |name: &str, address: Signal<'m>, entry: &dyn Fn(u32) -> u32| {
        let words = Vec::from_iter((0..1 << address.width()).map(|index| entry(index).into()));
        TableRom::new(device, false).read(c, &format!("{prefix}{name}"), &words, address)
    };
    // A power of 0 has the most leading zeros, and so gets the level of a power of 1.
    let of_zeros = |zeros| Decibels::of_exponent((power.width() - 1).saturating_sub(zeros));
    let sum = table("of_exponent", zeros, &of_zeros)
        + table("of_mantissa", mantissa, &Decibels::of_mantissa);
    let sum = m.wire(&format!("{prefix}level"), sum);
    c.register(
        name,
        sum.shift_right(Decibels::GUARD_BITS).wrap(Shape::unsigned(ctx.stage.output.width())),
    )
}

/// Shifts `power` left until its top bit is set, in one step for each bit of the distance. Returns that
/// distance, and the bits that follow the top bit.
fn normalized<'m>(c: Clocked<'m>, prefix: &str, power: Signal<'m>) -> (Signal<'m>, Signal<'m>) {
    c.m.paragraph("Shift out the leading zeros. Each step keeps only the bits that can still reach the mantissa.");
    let (mut value, mut zeros) = (power, None::<Signal>);
    for distance in (0..power.width().next_power_of_two().ilog2()).rev().map(|bit| 1 << bit) {
        let is_clear = c.m.wire(
            &format!("{prefix}top{distance}_is_clear"),
            top_bits(value, 0, distance).equals(0),
        );
        // After the last step the top bit is known, and is left out.
        let skipped = u32::from(distance == 1);
        let kept = (distance + Decibels::MANTISSA_BITS).min(value.width()) - skipped;
        let [moved, unmoved] = [distance, 0].map(|by| top_bits(value, by + skipped, kept));
        value = c.register(&format!("{prefix}shifted{distance}"), is_clear.select(moved, unmoved));
        let counted = zeros.map_or(is_clear, |zeros| zeros.concat(is_clear));
        zeros = Some(c.register(&format!("{prefix}zeros{distance}"), counted));
    }
    (zeros.expect("a power has several bits"), top_bits(value, 0, Decibels::MANTISSA_BITS))
}

/// The `width` bits of `value` that follow its top `skipped` bits, with zeros after its last bit.
fn top_bits(value: Signal, skipped: u32, width: u32) -> Signal {
    let end = value.width() - skipped;
    value.bits(end.saturating_sub(width)..end).shift_left(width.saturating_sub(end))
}
