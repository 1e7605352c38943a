//! Multiplies each sample by a stored complex constant for its position, and rounds. The constants
//! are a filter's spectrum, or the chirp or its spectrum in Bluestein's algorithm. The datapath is
//! a rotator's.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency depends on the
//! multipliers.

use num_complex::Complex;
use pipefft_plan::{Factor, Multiply, TwiddleStore};

use super::rotator::{self, operands_ready};
use super::twiddles::{from_logic, from_ram};

use crate::context::{Block, Context};
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, stream: Lane<'m>, kind: &Multiply) -> Block<'m> {
    let (&Context { stage, device, ref frames, .. }, valid) = (ctx, stream.timing.valid);
    // The butterflies leave each sample multiplied by a power of j. The constants include the
    // inverse of that factor.
    let derotated = |(position, value): (usize, Complex<i64>)| {
        value * Complex::i().powu(4 - stage.input.rotations.at(position, frames.beats))
    };
    let block = Vec::from_iter(kind.constants.quantized(kind.fraction).enumerate().map(derotated));
    let in_ram = device.keeps_in_ram(block.len());
    let due = operands_ready(ctx, if in_ram { TwiddleStore::Ram } else { TwiddleStore::Logic });

    let lsb = kind.constants.lsb(kind.fraction);
    let mut doc = format!("The constant for each position. Its LSB weighs 2^{lsb}.");
    if !stage.input.rotations.are_none() {
        doc += " It includes the factor that undoes the butterflies' rotations by -1, j and -j.";
    }
    let m = &ctx.m.inner("constants", doc);
    let c = ctx.c.inside(m);
    let at = frames.inside(m).cursor(c.when(m.import("in_valid", valid)), "position", frames.beats);
    let constant = match in_ram {
        true => from_ram(c, device, &block, kind.fraction + 2, at.position, due),
        false => from_logic(c, &block, at.position, false, due),
    };
    let constant = rotator::TwiddleSource::Value(constant.outside(ctx.m, "constant"), due);

    let x = rotator::round_to_odd(ctx.m, vec![stream.data], kind.odd_rounded_bits)[0];
    let (data, latency) = rotator::rotate(ctx, valid, x, constant, &block);
    let what = if kind.factor == Factor::Spectrum { "the stored spectrum" } else { "the chirp" };
    let doc = format!("Multiplies by {what}, and rounds off {} bits.", stage.dropped_bits());
    ctx.pipelined(valid, vec![data], latency, &doc)
}
