//! Multiplies each sample by a stored constant: a bin of a spectrum, or a value of a chirp.

use num_complex::Complex;
use pipefft_plan::{Factor, Multiply, TwiddleStore};

use super::rotator::{self, operands_ready};
use super::twiddles::{from_logic, from_ram};

use crate::site::{Block, Site};
use crate::stream::Stream;

pub fn build<'m>(site: &Site<'m>, stream: Stream<'m>, kind: &Multiply) -> Block<'m> {
    let (&Site { stage, device, ref frames, .. }, valid) = (site, stream.timing.valid);
    let turned_back = |(position, value): (usize, Complex<i64>)| {
        value * Complex::i().powu(4 - stage.input.rotations.at(position, frames.n))
    };
    let block =
        Vec::from_iter(kind.constants.quantized(kind.fraction).enumerate().map(turned_back));
    let in_ram = device.keeps_in_ram(block.len());
    let due = operands_ready(site, if in_ram { TwiddleStore::Ram } else { TwiddleStore::Logic });

    let lsb = kind.constants.lsb(kind.fraction);
    let mut doc = format!("Each position's constant, with a last bit of 2^{lsb}.");
    if !stage.input.rotations.are_none() {
        doc += " It also takes back the butterflies' quarter turns.";
    }
    let m = &site.m.inner("constants", doc);
    let c = site.c.inside(m);
    let at = frames.inside(m).cursor(c.when(m.import("in_valid", valid)), "position", frames.n);
    let constant = match in_ram {
        true => from_ram(c, device, &block, kind.fraction + 2, at.position, due),
        false => from_logic(c, &block, at.position, false, due),
    };
    let constant = rotator::TwiddleSource::Value(constant.outside(site.m, "constant"), due);

    let x = rotator::round_to_odd(site.m, vec![stream.data], kind.odd_rounded_bits)[0];
    let (data, latency) = rotator::rotate(site, valid, x, constant, &block);
    let what = if kind.factor == Factor::Spectrum { "the stored spectrum" } else { "the chirp" };
    let doc = format!("Multiplies by {what}, and rounds off {} bits.", stage.dropped_bits());
    site.pipelined(valid, vec![data], latency, &doc)
}
