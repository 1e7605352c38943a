//! Multiplies each sample by a stored complex constant for its position, and rounds. The constants
//! are a filter's spectrum, or in Bluestein's algorithm the chirp or the chirp's spectrum. The
//! datapath is that of a rotator, the twiddle multiplier, with the constants as its twiddles.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency depends on the
//! multipliers.
//!
//! The constants have `kind.fraction` fraction bits, one integer bit and a sign.

use num_complex::Complex;
use pipefft_plan::{Factor, Multiply, TwiddleStore};

use super::rotator::{self, operands_ready};
use super::twiddles::{from_logic, from_ram};

use crate::context::{Block, Context};
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, stream: Lane<'m>, kind: &Multiply) -> Block<'m> {
    let (&Context { stage, device, ref frames, .. }, valid) = (ctx, stream.timing.valid);
    // The butterflies leave each sample multiplied by j to the power `rotations.at(..)`. The
    // constants include the inverse of that factor.
    let derotated = |(position, value): (usize, Complex<i64>)| {
        value * Complex::i().powu(4 - stage.input.rotations.at(position, frames.beats))
    };
    let values = Vec::from_iter(kind.constants.quantized(kind.fraction).enumerate().map(derotated));
    let in_ram = device.keeps_in_ram(values.len());
    // The clocks from a sample at the input until the multipliers need that sample's constant.
    let store = if in_ram { TwiddleStore::Ram } else { TwiddleStore::Logic };
    let due = operands_ready(ctx, store, kind.odd_rounded_bits);

    let lsb = kind.constants.lsb(kind.fraction);
    let mut doc = format!("The constant for each position. Its LSB weighs 2^{lsb}.");
    if !stage.input.rotations.are_none() {
        doc += " It includes the factor that undoes the butterflies' rotations by -1, j and -j.";
    }
    let m = &ctx.m.inner("constants", doc);
    let c = ctx.c.inside(m);
    let at = frames.inside(m).cursor(c.when(m.import("in_valid", valid)), "position", frames.beats);
    let constant = match in_ram {
        true => from_ram(c, device, &values, kind.fraction + 2, at.position, due),
        // `false` tells the table not to assume that the position rises by one with every sample.
        false => from_logic(c, &values, at.position, false, due),
    };
    let constant = rotator::TwiddleSource::Value(constant.outside(ctx.m, "constant"), due);

    // Drop the low input bits that would make the products too wide.
    let x = rotator::round_to_odd(ctx.m, vec![stream.data], kind.odd_rounded_bits)[0];
    let (data, latency) = rotator::rotate(ctx, valid, x, constant, &values);
    let what = if kind.factor == Factor::Spectrum { "the stored spectrum" } else { "the chirp" };
    let doc = format!("Multiplies by {what}, and rounds off {} bits.", stage.dropped_bits());
    ctx.pipelined(valid, vec![data], latency, &doc)
}
