//! A wide multiplier, cut into tiles of one hardware multiplier each. A few low bits of the
//! operands may be multiplied in logic instead, with one partial product, or row, per bit.
//!
//! An operand that comes straight from an adder's register must feed nothing else. Yosys 0.71 moves
//! such an adder into the DSP block, and leaves the register's other readers undriven.

use std::ops::Range;

use pipefft_plan::Split;
use pipefft_rtl::{Shape, Signal};

use super::{ProductSpec, primitive};
use crate::arithmetic::sum::{Adders, Term};

/// The slice of an operand that feeds one input of a hardware multiplier.
#[derive(Clone, Copy)]
struct Piece<'m> {
    name: &'static str,
    /// The operand's bit number at which the slice starts.
    low: u32,
    value: Signal<'m>,
}

/// `sample * coefficient + offset`. `splits` says how the sample and the coefficient are cut.
pub fn tiled<'m>(
    adders: &Adders<'m, '_>,
    job: ProductSpec<'m, '_>,
    splits: [Split; 2],
) -> Term<'m> {
    let ProductSpec { sample: a, coefficient: b, values, offset, .. } = job;
    let (rows, [a_split, b_split]) = (rows(adders, job, splits), splits);
    adders.c.m.paragraph(
        "The hardware multipliers. tile_A_B takes the sample from bit A up and the coefficient \
         from bit B up. The registers beside each are meant for its DSP block, or to be placed \
         next to it.",
    );

    let samples = pieces(a, a_split).map(|bits| Piece {
        name: "sample",
        low: bits.start,
        value: piece(a, &bits),
    });
    let coefficients = pieces(b, b_split).map(|bits| {
        let value = if adders.device.isolates_multipliers {
            piece(b, &bits)
        } else {
            tight(b, values, &bits)
        };
        Piece { name: "coefficient", low: bits.start, value }
    });
    let operands = [samples.collect(), coefficients.collect()];
    if !adders.device.multiplier_has_adders {
        return side_by_side(adders, operands, rows, offset);
    }
    // An operand that is not cut may come from an adder, and has several readers here. An extra
    // register on the operands then avoids the Yosys bug described at the top of this file.
    let is_shared = splits.iter().any(|split| (split.logic_bits, split.pieces) == (0, 1));
    cascaded(adders, operands, usize::from(is_shared), rows, offset)
}

/// Sums the offset and the rows of the low bits that no multiplier takes. Returns `None` if there
/// are no such bits.
fn rows<'m>(
    adders: &Adders<'m, '_>,
    job: ProductSpec<'m, '_>,
    splits: [Split; 2],
) -> Option<Term<'m>> {
    let (ProductSpec { sample: a, coefficient: b, offset, .. }, [a_split, b_split]) = (job, splits);
    if a_split.logic_bits + b_split.logic_bits == 0 {
        return None;
    }
    adders.c.m.paragraph(
        "The low operand bits that do not fit the multipliers give one partial product each.",
    );
    let a_upper = a.shift_right(a_split.logic_bits);
    let of_a = (0..a_split.logic_bits).map(|bit| (a.bit(bit), b, bit));
    let of_b = (0..b_split.logic_bits).map(|bit| (b.bit(bit), a_upper, a_split.logic_bits + bit));
    let rows = of_a.chain(of_b).map(|(bit, other, weight)| {
        let row = if weight == 0 && offset != 0 {
            bit.select(other + offset, offset)
        } else {
            bit.select(other, 0)
        };
        Term::new(adders.c.register(&format!("row{weight}"), row), weight, 1)
    });
    Some(adders.tree(rows.collect()))
}

/// Multiplies all tiles on the same clock, and sums them with a tree of adders in logic. `operands`
/// has the pieces of the sample and the pieces of the coefficient.
fn side_by_side<'m>(
    adders: &Adders<'m, '_>,
    operands: [Vec<Piece<'m>>; 2],
    rows: Option<Term<'m>>,
    offset: i128,
) -> Term<'m> {
    let c = adders.c;
    // Where the multiplier takes most of a clock, it gets an extra register (`wait`) on each input
    // and on its output. Those registers connect to nothing else, so placement can put them right
    // beside the multiplier.
    let wait = usize::from(adders.device.isolates_multipliers);
    let [samples, coefficients] = operands;
    let isolated = |tile: &str, piece: &Piece<'m>| {
        let value = c.delayed(&format!("{tile}_{}", piece.name), piece.value, wait);
        // `keep` stops synthesis from merging the register with another tile's copy.
        if wait == 0 { value } else { c.m.keep(value) }
    };
    let mut terms = Vec::from_iter(rows);
    for a in &samples {
        for b in &coefficients {
            let name = format!("tile_{}_{}", a.low, b.low);
            let (tile, time) = if adders.device.places_multipliers {
                (primitive::place(c, &name, a.value, b.value), primitive::LATENCY)
            } else {
                let product = c.register(&name, isolated(&name, a) * isolated(&name, b));
                (c.delayed(&format!("{name}_late"), product, wait), 2 * wait + 1)
            };
            terms.push(Term::new(tile, a.low + b.low, time));
        }
    }
    if rows.is_none() && offset != 0 {
        terms[0] =
            Term::new(c.register("offset_tile", terms[0].value + offset), 0, terms[0].time + 1);
    }
    terms.sort_by_key(|term| term.weight);
    adders.tree(terms)
}

/// Chains the tiles through the post-adders of the DSP blocks, starting `lead` clocks after the
/// operands. Each tile has a register after its multiplier, an adder for the sum so far, and a
/// register after that adder, so the tile maps to exactly one DSP block.
fn cascaded<'m>(
    adders: &Adders<'m, '_>,
    operands: [Vec<Piece<'m>>; 2],
    lead: usize,
    rows: Option<Term<'m>>,
    offset: i128,
) -> Term<'m> {
    let c = adders.c;
    let mut tiles = Vec::from_iter(
        (0..operands[0].len()).flat_map(|a| (0..operands[1].len()).map(move |b| [a, b])),
    );
    tiles.sort_by_key(|&[a, b]| operands[0][a].low + operands[1][b].low);
    // Each piece, with the clocks by which it has been delayed so far.
    let mut operands =
        operands.map(|pieces| Vec::from_iter(pieces.into_iter().map(|piece| (piece, 0))));
    let mut total = rows;
    for (number, tile) in tiles.iter().enumerate() {
        let start = total.map_or(lead, |total| lead.max(total.time - 1));
        let [a, b] = [0, 1].map(|side| {
            let (piece, time) = &mut operands[side][tile[side]];
            let name = format!("{}_from{}_at{start}", piece.name, piece.low);
            piece.value = c.delayed(&name, piece.value, start - std::mem::replace(time, start));
            *piece
        });
        let name = format!("tile_{}_{}", a.low, b.low);
        let product = c.register(&name, a.value * b.value);
        total = Some(match total {
            Some(before) => adders.add(
                before,
                Term::new(product, a.low + b.low, start + 1),
                number + 1 == tiles.len(),
            ),
            None => {
                let sum = if offset == 0 { product } else { product + offset };
                Term::new(c.register(&format!("{name}_late"), sum), 0, start + 2)
            }
        });
    }
    total.expect("a tiled product has a tile")
}

/// The bit range of each piece of `operand`, from the lowest up.
fn pieces(operand: Signal, split: Split) -> impl Iterator<Item = Range<u32>> {
    let start = move |piece| split.logic_bits + piece * split.piece_bits;
    (0..split.pieces).map(move |piece| {
        start(piece)..if piece + 1 == split.pieces { operand.width() } else { start(piece + 1) }
    })
}

/// The slice `bits` of `operand`. Only the top slice is signed.
fn piece<'m>(operand: Signal<'m>, bits: &Range<u32>) -> Signal<'m> {
    if bits.end == operand.width() {
        return operand.signed_bits(bits.clone());
    }
    operand.bits(bits.clone())
}

/// The slice `bits` of a coefficient, narrowed to the width that the coefficient's `values` need.
///
/// Synthesis would also find the redundant bits, and the product's register would then repeat its
/// sign bit. Yosys 0.71 leaves such a repeated bit undriven when it moves the register into a DSP
/// block.
pub fn tight<'m>(coefficient: Signal<'m>, values: &[i64], bits: &Range<u32>) -> Signal<'m> {
    let whole = piece(coefficient, bits);
    let shapes =
        values.iter().map(|&value| Shape::of(whole.shape().wrap(i128::from(value) >> bits.start)));
    whole.wrap(shapes.fold(Shape::unsigned(2), Shape::union))
}
