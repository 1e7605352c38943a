//! The ROM of window coefficients, with one output for each lane. In a polyphase filter, each tap of
//! each lane counts as a lane here.
//!
//! For a symmetric window, each lane stores only the first half of its coefficients. It gets the
//! second half by reading a partner lane's table backwards. That partner may be the lane itself.
//!
//! Ports: `en`, `in_position` or else `rst` and `in_valid`, and the outputs `value<lane>`.
//! [`place`] returns the latency.
//!
//! If the stream carries no position, this module counts the beats.

use std::collections::{BTreeMap, BTreeSet};

use pipefft_plan::{Order, Windowing};
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;
use crate::context::Context;
use crate::lanes::numbered;
use crate::memory::table::TableRom;
use crate::stream::BeatTiming;

/// Places the table. `values` has each lane's coefficients in time order. Returns each lane's
/// coefficient signal, and the clocks from a sample to that sample's coefficient.
pub fn place<'m>(
    ctx: &Context<'m>,
    timing: BeatTiming<'m>,
    window: &Windowing,
    values: &[Vec<i64>],
) -> (Vec<Signal<'m>>, usize) {
    let (format, m) = (&ctx.stage.input, &ctx.m.inner("table", ""));
    let (lanes, beats, is_reversed) =
        (values.len(), format.beats(), format.port_order() == Order::BitReversed);
    let frames = ctx.frames.inside(m);
    let (c, position) = match timing.position {
        Some(position) => (ctx.c.inside_without_reset(m), m.import("in_position", position)),
        None => {
            let (c, valid) = (ctx.c.inside(m), m.import("in_valid", timing.valid));
            (c, frames.cursor(c.when(valid), "position", beats).position)
        }
    };
    let position = match format.port_order() {
        Order::Centered => m.wire("natural_position", position ^ frames.half(beats)),
        _ => position,
    };
    // `index` is the coefficient's number in its lane's time order. `is_sized` means that the frame
    // size is chosen at run time. The position is then bit-reversed over log2(size) bits and again
    // over all bits, which gives `position * largest size / size`.
    let index = if format.frame.is_sized {
        m.paragraph("A frame of half the largest size takes every second coefficient, and so on.");
        c.register("index", frames.reversed("position_reversed", position).reversed())
    } else if is_reversed {
        m.wire("index", position.reversed())
    } else {
        position
    };
    // A symmetric window has `w[t] = w[mirror - t]`. `mirror` is `None` if the window is stored
    // whole: without symmetry, or with fewer than 4 beats.
    let mirror = window.weights.mirror.filter(|_| beats >= 4);
    let entries = if mirror.is_some() { beats.div_ceil(2) } else { beats };
    let rom = TableRom::new(ctx.device, ctx.device.keeps_in_ram(entries));
    let stored = Vec::from_iter(values.iter().map(|values| &values[..entries]));
    // All lanes of a polyphase filter read the same address, and so can share RAM blocks.
    let read = |addresses: Vec<_>| match window.weights.taps {
        1 => Vec::from_iter((0..lanes).map(|lane| {
            let words = Vec::from_iter(stored[lane].iter().map(|&value| value.into()));
            rom.read(c, &numbered("entry", lane, lanes), &words, addresses[lane])
        })),
        _ => side_by_side(c, rom, &stored, addresses[0], ctx.device.ram_block.widest as u32),
    };
    let (chosen, clocks) = match mirror {
        None => (read(vec![index; lanes]), rom.latency),
        Some(mirror) => {
            let is_periodic = mirror == window.weights.values.len();
            let symmetry = Symmetry { lanes, beats, is_periodic, is_reversed };
            (symmetry.unfold(c, index, values, read, rom.latency), rom.latency + 2)
        }
    };
    let clocks = clocks + usize::from(format.frame.is_sized);
    let port = |(lane, value)| m.output(m.wire(&numbered("value", lane, lanes), value));
    let ports = Vec::from_iter(chosen.into_iter().enumerate().map(port));
    let one = 1_u64 << window.fraction;
    m.set_doc(format!("The window's coefficients, scaled so that 1.0 = {one}. Latency {clocks}."));
    // `table` is a Verilog keyword, and cannot name the instance.
    let placed = ctx.m.place("table1", m);
    (ports.into_iter().map(|port| placed.get(port)).collect(), clocks)
}

/// Reads all `columns` at one `address`. Neighbouring columns share a ROM, whose words have up to
/// `widest` bits.
fn side_by_side<'m>(
    c: Clocked<'m>,
    rom: TableRom,
    columns: &[&[i64]],
    address: Signal<'m>,
    widest: u32,
) -> Vec<Signal<'m>> {
    let shapes = columns.iter().copied().flatten().map(|&value| Shape::of(value.into()));
    let shape = shapes.fold(Shape::BIT, Shape::union);
    let of_rom = |(number, columns): (usize, &[&[i64]])| {
        let word = |entry: usize| {
            let fields =
                columns.iter().rev().map(|column| shape.bits(column[entry].into()) as i128);
            fields.fold(0, |high, field| high << shape.width | field)
        };
        let words = Vec::from_iter((0..columns[0].len()).map(word));
        let word = rom.read(c, &format!("entries{number}"), &words, address);
        (0..columns.len() as u32)
            .map(move |at| word.bits(at * shape.width..(at + 1) * shape.width).wrap(shape))
    };
    columns.chunks((widest / shape.width).max(1) as usize).enumerate().flat_map(of_rom).collect()
}

/// The layout of a symmetric window of N samples in the lanes' tables.
struct Symmetry {
    lanes: usize,
    beats: usize,
    /// The symmetry is `w[t] = w[N - t]`, so `w[0]` has no mirror image. Otherwise it is
    /// `w[t] = w[N - 1 - t]`.
    is_periodic: bool,
    /// The samples arrive in bit-reversed order.
    is_reversed: bool,
}

impl Symmetry {
    /// Returns `(partner, sum)` such that coefficient `i` of `lane` equals coefficient `sum - i` of
    /// the lane `partner`.
    fn partner(&self, lane: usize) -> (usize, usize) {
        match (self.is_periodic, self.is_reversed) {
            (true, false) if lane > 0 => (self.lanes - lane, self.beats - 1),
            (true, false) => (0, self.beats),
            (is_periodic, _) => (self.lanes - 1 - lane, self.beats - 1 + usize::from(is_periodic)),
        }
    }

    /// Each lane's coefficient number `index`, from tables that hold only the first half.
    /// `read` reads each lane's table at that lane's address, in `read_clocks` clocks. The latency is
    /// `read_clocks + 2`.
    fn unfold<'m>(
        &self,
        c: Clocked<'m>,
        index: Signal<'m>,
        values: &[Vec<i64>],
        read: impl Fn(Vec<Signal<'m>>) -> Vec<Signal<'m>>,
        read_clocks: usize,
    ) -> Vec<Signal<'m>> {
        let (m, half) = (c.m, self.beats.div_ceil(2));
        m.paragraph(
            "The window is symmetric, so its second half is the first half read backwards.",
        );
        let is_late = if self.beats.is_power_of_two() {
            index.top_bit()
        } else {
            !index.less_than(half as i128)
        };
        let is_late = m.wire("is_second_half", is_late);
        let sums = BTreeSet::from_iter((0..self.lanes).map(|lane| self.partner(lane).1));
        let addresses = BTreeMap::from_iter(sums.iter().map(|&sum| {
            let mirrored = (m.constant(sum as i128) - index).wrap(index.shape());
            (
                sum,
                c.register(
                    &format!("address{sum}"),
                    is_late.select(mirrored, index).wrap(Shape::counting(half)),
                ),
            )
        }));
        let entries = read((0..self.lanes).map(|lane| addresses[&self.partner(lane).1]).collect());

        // Coefficient number `half` is its own mirror image if the sum is `2 * half`.
        let has_middle = sums.contains(&(2 * half));
        m.paragraph(match has_middle {
            true => "The center coefficient is not in the stored half, so it is a constant here.",
            false => "",
        });
        let flag = |name, is_needed: bool, value| {
            if is_needed { c.delayed(name, value, 1 + read_clocks) } else { m.constant(0) }
        };
        // High while the lanes take their coefficients from their partners' tables.
        let crosses =
            flag("crosses", (0..self.lanes).any(|lane| self.partner(lane).0 != lane), is_late);
        let is_middle = flag("is_middle", has_middle, index.is(half));
        let choose = |lane: usize| {
            let (partner, sum) = self.partner(lane);
            let value = if partner == lane {
                entries[lane]
            } else {
                crosses.select(entries[partner], entries[lane])
            };
            let value = if sum == 2 * half {
                is_middle.select(i128::from(values[lane][half]), value)
            } else {
                value
            };
            c.register(&numbered("chosen", lane, self.lanes), value)
        };
        (0..self.lanes).map(choose).collect()
    }
}
