//! The twiddle table of the real-FFT split, which gives `W^k = exp(-j·2π·k/N)` for the bin k at
//! each position. The join gets `W^-k`.
//!
//! Ports: `en`, `in_position`, and the outputs `sin`, `cos_minus_sin` and `cos_plus_sin`. [`place`]
//! returns the latency of `sin`. The other two outputs follow one clock later.
//!
//! N is `kind.n`, the number of real samples. The bins come in digit-reversed order, or to the join in natural order, one on each
//! lane per clock, and `position` counts the clocks of a frame. A twiddle has `kind.fraction`
//! fraction bits, one integer bit and a sign.

use num_complex::Complex;
use pipefft_plan::{RealSplit, reverse_bits};
use pipefft_rtl::Signal;

use crate::context::Context;
use crate::lanes::{numbered, position_in};
use crate::memory::table::TableRom;
use crate::stages::rotator::pre_adder_clocks;
use crate::stages::twiddles::{Angle, Roots, Twiddle, from_logic, from_octant, from_ram};

/// Places the table of one lane, whose twiddles are `values`. The value to be multiplied comes
/// `lead` clocks after `position`. Returns the twiddle, and the clocks by which its `sin` follows
/// `position`.
pub fn place<'m>(
    ctx: &Context<'m>,
    kind: &RealSplit,
    lane: usize,
    values: &[Complex<i64>],
    position: Signal<'m>,
    lead: usize,
) -> (Twiddle<'m>, usize) {
    let (device, format) = (ctx.device, &ctx.stage.input);
    // With `folds`, the twiddles are unfolded from a table of one octant, in 2 more clocks.
    let (in_ram, folds) = (device.keeps_in_ram(values.len()), kind.folds(format));
    let rom = TableRom::new(device, in_ram);
    let own_clocks = if folds { 2 + rom.latency } else { rom.latency };
    let due = own_clocks.max(lead + pre_adder_clocks(device));
    let (named, one) = (|name| numbered(name, lane, format.lanes), 1_u64 << kind.fraction);
    let doc = format!(
        "The twiddle for the bin at each position, scaled so that 1.0 = {one}. The latency is \
         {due} to sin, and {} to cos_minus_sin and cos_plus_sin.",
        due + 1
    );
    let m = &ctx.m.inner(&named("twiddles"), doc);
    let c = ctx.c.inside_without_reset(m);
    // Delaying the position takes fewer registers than delaying its twiddle.
    let position = c.delayed("position_early", m.import("in_position", position), due - own_clocks);
    let twiddle = if folds {
        // An octant has `2^bits` twiddles. The bin is `{position, lane}`, or its bit reversal.
        let (lane_bits, bits) = (format.lane_bits(), kind.n.ilog2() - 3);
        let top = m.constant(reverse_bits(lane, lane_bits) as i128).bits(0..lane_bits + 1);
        let bin = match kind.inverse {
            true => position_in(position, lane, format.lanes).bits(0..bits + 3),
            false => top.concat(position.reversed()),
        };
        let bin = m.wire("bin", bin);
        let roots = Roots { length: kind.n, fraction: kind.fraction, inverse: kind.inverse };
        let angle = Angle { octant: bin.shift_right(bits), offset: bin.bits(0..bits) };
        // 0: no extra output registers.
        from_octant(c, roots, angle, rom, 0)
    } else if in_ram {
        from_ram(c, device, values, kind.fraction + 2, position, rom.latency)
    } else {
        // `false` tells the table not to assume that the position rises by one on every clock. The
        // table's latency is 1.
        from_logic(c, values, position, false, 1)
    };
    (twiddle.outside(ctx.m, &named("twiddle")), due)
}
