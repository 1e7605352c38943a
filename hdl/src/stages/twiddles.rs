//! The tables of a rotator, the twiddle multiplier: one entry per position in logic
//! (`TwiddleStore::Logic`) or in block RAM (`Ram`), or one octant of the circle, from which logic
//! derives the other seven (`Octant`).
//!
//! Each table is a module. Its inputs are `en` and, as needed, `rst`, `in_position` and `in_valid`.
//! It outputs `sin` after a latency that the caller chooses, and `cos_minus_sin` and `cos_plus_sin`
//! one clock later.

use num_complex::Complex;
use pipefft_plan::{Angles, Device, Rotator, TwiddleStore, quantized_root};
use pipefft_rtl::{Builder, MemoryStyle, Shape, Signal};

use crate::clocked::Clocked;
use crate::context::Context;
use crate::frames::{Cursor, FrameCounters};
use crate::lanes::numbered;
use crate::memory::table::TableRom;
use crate::stream::BeatTiming;

/// The three coefficients of a three-multiplier complex product. `sin` is one clock ahead of the
/// other two.
#[derive(Clone, Copy)]
pub struct Twiddle<'m> {
    pub sin: Signal<'m>,
    pub cos_minus_sin: Signal<'m>,
    pub cos_plus_sin: Signal<'m>,
}

impl Twiddle<'_> {
    /// Makes the three signals output ports of their module, and places that module in `outer`.
    /// Returns the wires that they drive there.
    pub fn outside<'o>(self, outer: &'o Builder, instance: &str) -> Twiddle<'o> {
        let m = self.sin.builder();
        let ports = [self.sin, self.cos_minus_sin, self.cos_plus_sin].map(|net| m.output(net));
        let placed = outer.place(instance, m);
        let [sin, cos_minus_sin, cos_plus_sin] = ports.map(|port| placed.get(port));
        Twiddle { sin, cos_minus_sin, cos_plus_sin }
    }

    /// Makes the signals usable in module `m`, through input ports if they belong to the parent of
    /// `m`.
    pub fn reached(self, m: &Builder) -> Twiddle<'_> {
        Twiddle {
            sin: m.reach("sin", self.sin),
            cos_minus_sin: m.reach("cos_minus_sin", self.cos_minus_sin),
            cos_plus_sin: m.reach("cos_plus_sin", self.cos_plus_sin),
        }
    }
}

/// The current beat's index into each lane's list of twiddles. The index is valid only after
/// radix-2 butterflies, where the position is a binary count.
pub fn index(timing: BeatTiming, angles: Angles, lanes: usize) -> Signal {
    // A lane keeps each twiddle for `held` beats. The second number is its count of twiddles.
    match angles.in_lanes(lanes) {
        (_, 1) => timing.valid.constant(0),
        (held, _) => timing.position().shift_right(held.ilog2()),
    }
}

/// Places the table of one lane, whose twiddles are `words`. `sin` follows the sample at the
/// rotator's input by `due` clocks. A single twiddle becomes constants instead of a table.
pub fn place<'m>(
    ctx: &Context<'m>,
    timing: BeatTiming<'m>,
    (rotator, lane): (&Rotator, usize),
    words: &[Complex<i64>],
    store: TwiddleStore,
    due: usize,
) -> Twiddle<'m> {
    let (angles, lanes) = (rotator.angles, ctx.stage.input.lanes);
    let named = |name| numbered(name, lane, lanes);
    if let [Complex { re: cos, im: sin }] = words[..] {
        let shape = Shape::signed(rotator.twiddle_width());
        let constant =
            |name, value: i64| ctx.m.wire(&named(name), ctx.m.constant(value.into()).wrap(shape));
        return Twiddle {
            sin: constant("sin", sin),
            cos_minus_sin: constant("cos_minus_sin", cos - sin),
            cos_plus_sin: constant("cos_plus_sin", cos + sin),
        };
    }
    let doc = format!(
        "Twiddles for blocks of {} samples, scaled so that 1.0 = {}. The latency is {due} to \
         sin, and {} to cos_minus_sin and cos_plus_sin.",
        angles.period(),
        1_u64 << rotator.fraction,
        due + 1
    );
    let m = &ctx.m.inner(&named("twiddles"), doc);
    let frames = ctx.frames.inside(m);
    // After a radix-3 or radix-5 butterfly the stream carries no position, so this module counts
    // it.
    let counts = !angles.is_binary();
    let has_state = counts || matches!(store, TwiddleStore::Octant { .. });
    let c = if has_state { ctx.c.inside(m) } else { ctx.c.inside_without_reset(m) };
    // The channel counter is built only on demand. It needs the port `in_valid` only if there are
    // several channels or the position is counted here.
    let channel = || {
        let needs_valid = counts || frames.channels > 1;
        frames.channel_counter(
            if needs_valid { c.when(m.import("in_valid", timing.valid)) } else { c },
            "channel",
        )
    };
    let given = || m.import("in_position", index(timing, angles, lanes));
    let cursor = |period: usize| {
        let channel = channel();
        let count = || channel.per_position.counter("position", period, 0);
        Cursor { position: if counts { count() } else { given() }, channel }
    };
    let position = |period: usize| if counts { cursor(period).position } else { given() };

    let twiddle = match store {
        TwiddleStore::Logic => {
            // `is_sized` means that the frame size is chosen at run time.
            let steps_evenly =
                !ctx.stage.input.frame.is_sized && angles.stride <= lanes && frames.channels == 1;
            from_logic(c, words, position(angles.length), steps_evenly, due)
        }
        TwiddleStore::Ram => {
            from_ram(c, ctx.device, words, rotator.twiddle_width(), position(angles.length), due)
        }
        TwiddleStore::Octant { in_ram } => {
            let rom = TableRom::new(ctx.device, in_ram);
            // If the twiddle is at least as wide as the multiplier's other operand, Yosys can move
            // the adder that makes `sin` into the DSP block's pre-adder. But other logic reads
            // `sin` too, so an extra register keeps that adder out of the DSP block.
            let is_wider = rotator.twiddle_width() >= ctx.stage.operand_widths()[0].0;
            let extra_clocks = usize::from(is_wider && ctx.device.multiplier_has_adders);
            // The octant table takes `lead` clocks more than `due`, so the angle is computed `lead`
            // clocks early.
            let (at, lead) = (cursor(angles.span()), 2 + rom.latency + extra_clocks - due);
            let angle = if counts {
                odd_angle(c, angles, at, lead)
            } else {
                binary_angle(c, &frames, angles, (lane, lanes), at, lead)
            };
            let Rotator { fraction, inverse, .. } = *rotator;
            let roots = Roots { length: angles.length, fraction, inverse };
            from_octant(c, roots, angle, rom, extra_clocks)
        }
    };
    twiddle.outside(ctx.m, &named("twiddle"))
}

/// Three tables in logic, which hold `sin`, `cos - sin` and `cos + sin` of each twiddle in
/// `values`. `sin` follows `position` by `due` clocks. `steps_evenly` promises that the position
/// rises by exactly one per beat, modulo the length of `values`.
pub fn from_logic<'m>(
    c: Clocked<'m>,
    values: &[Complex<i64>],
    position: Signal<'m>,
    steps_evenly: bool,
    due: usize,
) -> Twiddle<'m> {
    let (m, length) = (c.m, values.len());
    let position = c.delayed("position_late", position, due - 1);
    // `cos - sin` and `cos + sin` need the previous position. With `steps_evenly`, their tables are
    // stored shifted by one entry. Otherwise a register holds the previous position.
    let (before, behind) =
        if steps_evenly { (position, 1) } else { (c.register("position_before", position), 0) };
    let column = |name, comment, position, behind: usize, value: fn(i64, i64) -> i64| {
        m.paragraph(comment);
        let twiddles = (0..length).map(|position| values[(position + length - behind) % length]);
        m.rom(
            name,
            twiddles.map(|w| value(w.re, w.im).into()).collect(),
            position,
            c.en,
            MemoryStyle::Any,
        )
    };
    let comment = "cos - sin and cos + sin are needed one clock after sin, so they belong to the previous \
         position.";
    Twiddle {
        sin: column("sin", "", position, 0, |_, sin| sin),
        cos_minus_sin: column("cos_minus_sin", comment, before, behind, |cos, sin| cos - sin),
        cos_plus_sin: column("cos_plus_sin", "", before, behind, |cos, sin| cos + sin),
    }
}

/// One table in block RAM, which holds the `width`-bit sine and cosine of each twiddle in `values`.
/// `sin` follows `position` by `due` clocks.
pub fn from_ram<'m>(
    c: Clocked<'m>,
    device: &Device,
    values: &[Complex<i64>],
    width: u32,
    position: Signal<'m>,
    due: usize,
) -> Twiddle<'m> {
    let m = c.m;
    m.paragraph(format!("Each entry is {{sin, cos}}, with cos in the low {width} bits."));
    let words = values.iter().map(|twiddle| {
        let bits = |part: i64| Shape::signed(width).bits(part.into()) as i128;
        bits(twiddle.im) << width | bits(twiddle.re)
    });
    // `true` selects block RAM.
    let rom = TableRom { latency: due, ..TableRom::new(device, true) };
    let entry = rom.read(c, "entry", &Vec::from_iter(words), position);
    m.paragraph("");
    let cos = m.wire("cos", entry.signed_bits(0..width));
    with_sums(c, cos, m.wire("sin", entry.signed_bits(width..2 * width)))
}

/// Adds the registers for `cos - sin` and `cos + sin`. Their magnitude is at most √2, so they fit
/// the twiddle's word, which has one integer bit.
fn with_sums<'m>(c: Clocked<'m>, cos: Signal<'m>, sin: Signal<'m>) -> Twiddle<'m> {
    Twiddle {
        sin,
        cos_minus_sin: c.register("cos_minus_sin", (cos - sin).wrap(sin.shape())),
        cos_plus_sin: c.register("cos_plus_sin", (cos + sin).wrap(sin.shape())),
    }
}

/// An angle, as the octant of the circle (0 to 7) and the offset into that octant, in steps of one
/// twiddle exponent.
pub struct Angle<'m> {
    pub octant: Signal<'m>,
    pub offset: Signal<'m>,
}

/// The twiddles `exp(∓j·2π·k / length)`, with `fraction` fraction bits. The sign is + if `inverse`.
#[derive(Clone, Copy)]
pub struct Roots {
    pub length: usize,
    pub fraction: u32,
    pub inverse: bool,
}

/// Computes a twiddle from a table of the first octant, by swapping and negating sine and cosine.
/// `sin` follows the angle by `2 + rom.latency + extra_clocks` clocks.
pub fn from_octant<'m>(
    c: Clocked<'m>,
    Roots { length, fraction, inverse }: Roots,
    Angle { octant, offset }: Angle<'m>,
    rom: TableRom,
    extra_clocks: usize,
) -> Twiddle<'m> {
    let (m, entries) = (c.m, length / 8);
    m.paragraph(
        "Fold the angle into the first octant. Entry 0 of the table holds 45 degrees, because 0 \
         degrees (on_axis) needs no entry.",
    );
    let (is_odd, second_quadrant, lower_half) = (octant.bit(0), octant.bit(1), octant.bit(2));
    let address = match entries.is_power_of_two() {
        true => is_odd.select(!offset, offset) + is_odd,
        false => (is_odd & !offset.is(0)).select(m.constant(entries as i128) - offset, offset),
    };
    let address = c.register("address", address.wrap(offset.shape()));
    let flag = |name: &str, value| c.delayed(name, value, 1 + rom.latency);
    let on_axis = flag("on_axis", !is_odd & offset.equals(0));
    let swap = flag("swap", is_odd ^ second_quadrant);
    let negate_cos = flag("negate_cos", second_quadrant ^ lower_half);
    let negate_sin = flag("negate_sin", if inverse { lower_half } else { !lower_half });

    m.paragraph(format!("Each entry is {{sin, cos}}, with cos in the low {} bits.", fraction + 1));
    let words = (0..entries).map(|entry| {
        let root = quantized_root(if entry == 0 { entries } else { entry }, length, fraction);
        i128::from(root.im) << (fraction + 1) | i128::from(root.re)
    });
    let entry = rom.read(c, "entry", &Vec::from_iter(words), address);

    m.paragraph("Swap and negate the entry, to move it from the first octant to the angle's own.");
    let shape = Shape::signed(fraction + 2);
    let octant_cos = m
        .wire("octant_cos", on_axis.select(1 << fraction, entry.bits(0..fraction + 1)).wrap(shape));
    let octant_sin =
        m.wire("octant_sin", on_axis.select(0, entry.shift_right(fraction + 1)).wrap(shape));
    let abs_cos = m.wire("abs_cos", swap.select(octant_sin, octant_cos));
    let abs_sin = m.wire("abs_sin", swap.select(octant_cos, octant_sin));
    let cos = c.delayed("cos", negated_if(negate_cos, abs_cos), 1 + extra_clocks);
    with_sums(c, cos, c.delayed("sin", negated_if(negate_sin, abs_sin), 1 + extra_clocks))
}

/// Looks `lead` beats ahead of the cursor `at`, which counts through `beats` positions. Returns a
/// flag that is high if that future beat is the cursor's last, and `c` enabled only if that future
/// beat belongs to the last channel.
fn ahead<'m>(
    c: Clocked<'m>,
    at: Cursor<'m>,
    beats: usize,
    lead: usize,
) -> (Signal<'m>, Clocked<'m>) {
    let last = beats * at.channel.count - 1 - lead;
    (c.m.wire("restart", at.is(last)), c.when(at.channel.index.is(last % at.channel.count)))
}

/// After radix-2 butterflies: the twiddle angle for the sample that comes `lead` clocks after the
/// one at the cursor `at`. A block of samples has `radix` equal parts, and sample `t` of part `k`
/// has the exponent `t * bit_reverse(k)`.
///
/// Running ahead needs no head start at the beginning of a frame, because the exponent is zero
/// throughout part 0.
fn binary_angle<'m>(
    c: Clocked<'m>,
    frames: &FrameCounters<'m>,
    angles: Angles,
    (lane, lanes): (usize, usize),
    at: Cursor<'m>,
    lead: usize,
) -> Angle<'m> {
    let m = c.m;
    m.paragraph(format!(
        "A block has {} equal parts. In part k the exponent starts at 0, and rises by \
         bit-reversed k per sample. The exponent runs {lead} clocks ahead of the samples.",
        angles.radix
    ));
    // A quadrant has `2^bits` exponents, and one part of a block has `beats` beats.
    let (bits, beats) = (angles.length.ilog2() - 2, angles.span() / lanes);
    let part_bits = beats.ilog2();
    let (restart, per_position) =
        ahead(c, Cursor { position: at.position.bits(0..part_bits), ..at }, beats, lead);
    let part = m.declare("part", Shape::counting(angles.radix));
    // A frame size chosen at run time may be half a block, with only the first half of the parts.
    // `mask`, the size minus one, then makes `part` wrap early.
    let next = (part + 1).wrap(part.shape());
    let next = if lane == 0 { next } else { m.wire("next_part", next) };
    c.when(restart).control(
        part,
        0,
        frames.last_position().map_or(next, |mask| next & mask.bits(part_bits..bits + 2)),
    );
    let (step, exponent) =
        (m.wire("step", part.reversed()), m.declare("exponent", Shape::counting(angles.length)));
    // In each part, lane `l` starts at the exponent `l * step`.
    let lane_bits = (0..lanes.ilog2()).filter(|bit| lane >> bit & 1 == 1);
    let start = lane_bits.map(|bit| next.reversed().shift_left(bit)).reduce(|a, b| a + b);
    let start = start.map_or(m.constant(0), |start| start.wrap(exponent.shape()));
    per_position.control(
        exponent,
        0,
        restart.select(start, (exponent + step.shift_left(lanes.ilog2())).wrap(exponent.shape())),
    );
    Angle {
        octant: m.wire("octant", exponent.shift_right(bits - 1)),
        offset: exponent.bits(0..bits - 1),
    }
}

/// After a radix-3 or radix-5 butterfly: the twiddle angle for the sample that comes `lead` clocks
/// after the one at the cursor `at`. A block of samples has `radix` equal parts, and sample `t` of
/// part `k` has the exponent `t * k`. `at` counts through one part.
fn odd_angle<'m>(c: Clocked<'m>, angles: Angles, at: Cursor<'m>, lead: usize) -> Angle<'m> {
    let (m, entries) = (c.m, angles.length / 8);
    m.paragraph(format!(
        "A block has one part for each butterfly output. In part k the exponent starts at 0, and \
         rises by k per sample. It is held as an octant and an offset, and runs {lead} clocks \
         ahead of the samples."
    ));
    let (restart, per_position) = ahead(c, at, angles.span(), lead);
    let step = c.when(restart).counter("step", angles.radix, 0);
    let (octant, offset) =
        (m.declare("octant", Shape::unsigned(3)), m.declare("offset", Shape::counting(entries)));
    let sum = m.wire("sum", offset + step);
    let crosses = m.wire("crosses", !sum.less_than(entries as i128));
    per_position.control(
        offset,
        0,
        restart.select(0, crosses.select(sum - entries as i128, sum)).wrap(offset.shape()),
    );
    per_position.control(octant, 0, restart.select(0, octant + crosses).wrap(octant.shape()));
    Angle { octant, offset }
}

fn negated_if<'m>(negate: Signal<'m>, value: Signal<'m>) -> Signal<'m> {
    (negate.select(!value, value) + negate).wrap(value.shape())
}
