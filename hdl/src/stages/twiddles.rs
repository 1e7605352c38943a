//! Gives a rotator `sin`, and one clock later `cos - sin` and `cos + sin`, for each position.

use num_complex::Complex;
use pipefft_plan::{Angles, Device, Rotator, TwiddleStore, quantized_root};
use pipefft_rtl::{Builder, MemoryStyle, Shape, Signal};

use crate::clocked::Clocked;
use crate::context::Context;
use crate::frames::{Cursor, FrameCounters};
use crate::lanes::numbered;
use crate::memory::table::TableRom;
use crate::stream::BeatTiming;

#[derive(Clone, Copy)]
pub struct Twiddle<'m> {
    pub sin: Signal<'m>,
    pub cos_minus_sin: Signal<'m>,
    pub cos_plus_sin: Signal<'m>,
}

impl Twiddle<'_> {
    /// Makes it the outputs of its module, and places that in `outer`.
    pub fn outside<'o>(self, outer: &'o Builder, instance: &str) -> Twiddle<'o> {
        let m = self.sin.builder();
        let ports = [self.sin, self.cos_minus_sin, self.cos_plus_sin].map(|net| m.output(net));
        let placed = outer.place(instance, m);
        let [sin, cos_minus_sin, cos_plus_sin] = ports.map(|port| placed.get(port));
        Twiddle { sin, cos_minus_sin, cos_plus_sin }
    }

    /// The same inside `m`, which may be where it is.
    pub fn reached(self, m: &Builder) -> Twiddle<'_> {
        Twiddle {
            sin: m.reach("sin", self.sin),
            cos_minus_sin: m.reach("cos_minus_sin", self.cos_minus_sin),
            cos_plus_sin: m.reach("cos_plus_sin", self.cos_plus_sin),
        }
    }
}

/// Which of its twiddles each lane has on this beat, after radix-2 butterflies.
pub fn index(timing: BeatTiming, angles: Angles, lanes: usize) -> Signal {
    match angles.in_lanes(lanes) {
        (_, 1) => timing.valid.constant(0),
        (held, _) => timing.position().shift_right(held.ilog2()),
    }
}

/// `words` are the lane's twiddles. `sin` is due `due` clocks after its position is at the input.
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
        "Twiddles for blocks of {} samples, with 1.0 = {}. sin follows the position by {due} and the \
         sum and difference by {} clocks.",
        angles.period(),
        1_u64 << rotator.fraction,
        due + 1
    );
    let m = &ctx.m.inner(&named("twiddles"), doc);
    let frames = ctx.frames.inside(m);
    // After an odd butterfly the position is no binary count, and is counted here.
    let counts = !angles.is_binary();
    let has_state = counts || matches!(store, TwiddleStore::Octant { .. });
    let c = if has_state { ctx.c.inside(m) } else { ctx.c.inside_without_reset(m) };
    // A table needs to know no channel, and one channel needs no port for its count.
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
            let steps_evenly =
                !ctx.stage.input.frame.is_sized && angles.stride <= lanes && frames.channels == 1;
            from_logic(c, words, position(angles.length), steps_evenly, due)
        }
        TwiddleStore::Ram => {
            from_ram(c, ctx.device, words, rotator.twiddle_width(), position(angles.length), due)
        }
        TwiddleStore::Octant { in_ram } => {
            let rom = TableRom::new(ctx.device, in_ram);
            // The wider operand goes through a DSP block's pre-adder, and `sin` has other readers.
            let is_wider = rotator.twiddle_width() >= ctx.stage.operand_widths()[0].0;
            let extra_clocks = usize::from(is_wider && ctx.device.multiplier_has_adders);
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

pub fn from_logic<'m>(
    c: Clocked<'m>,
    block: &[Complex<i64>],
    position: Signal<'m>,
    steps_evenly: bool,
    due: usize,
) -> Twiddle<'m> {
    let (m, length) = (c.m, block.len());
    let position = c.delayed("position_late", position, due - 1);
    // Where the position before is not simply one less, it has to be kept.
    let (before, behind) =
        if steps_evenly { (position, 1) } else { (c.register("position_before", position), 0) };
    let column = |name, comment, position, behind: usize, value: fn(i64, i64) -> i64| {
        m.paragraph(comment);
        let twiddles = (0..length).map(|position| block[(position + length - behind) % length]);
        m.rom(
            name,
            twiddles.map(|w| value(w.re, w.im).into()).collect(),
            position,
            c.en,
            MemoryStyle::Any,
        )
    };
    let comment = "The other two are for the position before.";
    Twiddle {
        sin: column("sin", "", position, 0, |_, sin| sin),
        cos_minus_sin: column("cos_minus_sin", comment, before, behind, |cos, sin| cos - sin),
        cos_plus_sin: column("cos_plus_sin", "", before, behind, |cos, sin| cos + sin),
    }
}

pub fn from_ram<'m>(
    c: Clocked<'m>,
    device: &Device,
    block: &[Complex<i64>],
    width: u32,
    position: Signal<'m>,
    due: usize,
) -> Twiddle<'m> {
    let m = c.m;
    m.paragraph(format!("Each entry is a sine above a {width}-bit cosine."));
    let words = block.iter().map(|twiddle| {
        let bits = |part: i64| Shape::signed(width).bits(part.into()) as i128;
        bits(twiddle.im) << width | bits(twiddle.re)
    });
    let rom = TableRom { latency: due, ..TableRom::new(device, true) };
    let entry = rom.read(c, "entry", &Vec::from_iter(words), position);
    m.paragraph("");
    let cos = m.wire("cos", entry.signed_bits(0..width));
    with_sums(c, cos, m.wire("sin", entry.signed_bits(width..2 * width)))
}

/// They are at most √2, which the twiddles' integer bit holds.
fn with_sums<'m>(c: Clocked<'m>, cos: Signal<'m>, sin: Signal<'m>) -> Twiddle<'m> {
    Twiddle {
        sin,
        cos_minus_sin: c.register("cos_minus_sin", (cos - sin).wrap(sin.shape())),
        cos_plus_sin: c.register("cos_plus_sin", (cos + sin).wrap(sin.shape())),
    }
}

/// An angle as an eighth of the circle, and the steps past its start.
pub struct Angle<'m> {
    pub octant: Signal<'m>,
    pub offset: Signal<'m>,
}

/// The steps in a whole turn, and what their twiddles are like.
#[derive(Clone, Copy)]
pub struct Roots {
    pub length: usize,
    pub fraction: u32,
    pub inverse: bool,
}

pub fn from_octant<'m>(
    c: Clocked<'m>,
    Roots { length, fraction, inverse }: Roots,
    Angle { octant, offset }: Angle<'m>,
    rom: TableRom,
    extra_clocks: usize,
) -> Twiddle<'m> {
    let (m, entries) = (c.m, length / 8);
    m.paragraph(
        "Fold the angle into the first octant. Entry 0 of the table stands for 45 degrees.",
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

    m.paragraph(format!("Each entry is a sine above a {}-bit cosine.", fraction + 1));
    let words = (0..entries).map(|entry| {
        let root = quantized_root(if entry == 0 { entries } else { entry }, length, fraction);
        i128::from(root.im) << (fraction + 1) | i128::from(root.re)
    });
    let entry = rom.read(c, "entry", &Vec::from_iter(words), address);

    m.paragraph("Unfold.");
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

/// For the beat that comes `lead` clocks after the one `at` the input: whether it ends a part of
/// `beats` positions, and registers that change as it ends a round.
fn ahead<'m>(
    c: Clocked<'m>,
    at: Cursor<'m>,
    beats: usize,
    lead: usize,
) -> (Signal<'m>, Clocked<'m>) {
    let last = beats * at.channel.count - 1 - lead;
    (c.m.wire("restart", at.is(last)), c.when(at.channel.index.is(last % at.channel.count)))
}

/// The twiddle's angle for the sample that comes `lead` clocks after the one `at` the input.
///
/// Running ahead is safe because a frame starts with a part of a block at exponent zero.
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
        "In part k of the {} of a block the exponent rises from zero by k, with its bits reversed, per \
         sample. It runs {lead} clocks ahead of the position.",
        angles.radix
    ));
    let (bits, beats) = (angles.length.ilog2() - 2, angles.span() / lanes);
    let part_bits = beats.ilog2();
    let (restart, per_position) =
        ahead(c, Cursor { position: at.position.bits(0..part_bits), ..at }, beats, lead);
    let part = m.declare("part", Shape::counting(angles.radix));
    // A frame of half a block has only the first half of the parts.
    let next = (part + 1).wrap(part.shape());
    let next = if lane == 0 { next } else { m.wire("next_part", next) };
    c.when(restart).control(
        part,
        0,
        frames.last_position().map_or(next, |mask| next & mask.bits(part_bits..bits + 2)),
    );
    let (step, exponent) =
        (m.wire("step", part.reversed()), m.declare("exponent", Shape::counting(angles.length)));
    // A lane starts as many steps into a part as its number says.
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

/// The same after an odd butterfly, where `at` counts through one part of a block.
fn odd_angle<'m>(c: Clocked<'m>, angles: Angles, at: Cursor<'m>, lead: usize) -> Angle<'m> {
    let (m, entries) = (c.m, angles.length / 8);
    m.paragraph(format!(
        "In part k of a block the angle rises from zero by k steps per sample. It runs {lead} clocks ahead of the position."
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
