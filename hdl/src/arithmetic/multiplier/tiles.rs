//! A product that is cut into tiles, one for each hardware multiplier.
//!
//! An operand that comes straight from an adder's register must feed nothing else. Yosys 0.71 moves
//! such an adder into the DSP block and leaves the register's other readers undriven.

use std::ops::Range;

use pipefft_plan::Split;
use pipefft_rtl::{Shape, Signal};

use super::{ProductSpec, primitive};
use crate::arithmetic::sum::{Adders, Term};

/// The bits of an operand from number `low` on.
#[derive(Clone, Copy)]
struct Piece<'m> {
    name: &'static str,
    low: u32,
    value: Signal<'m>,
}

pub fn tiled<'m>(
    adders: &Adders<'m, '_>,
    job: ProductSpec<'m, '_>,
    splits: [Split; 2],
) -> Term<'m> {
    let ProductSpec { sample: a, coefficient: b, values, offset, .. } = job;
    let (rows, [a_split, b_split]) = (rows(adders, job, splits), splits);
    adders.c.m.paragraph("The multipliers.");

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
    // An operand that is not cut up has several readers here, and may come from an adder.
    let is_shared = splits.iter().any(|split| (split.logic_bits, split.pieces) == (0, 1));
    cascaded(adders, operands, usize::from(is_shared), rows, offset)
}

/// The sum of the rows for the bits that no multiplier takes, and the offset.
fn rows<'m>(
    adders: &Adders<'m, '_>,
    job: ProductSpec<'m, '_>,
    splits: [Split; 2],
) -> Option<Term<'m>> {
    let (ProductSpec { sample: a, coefficient: b, offset, .. }, [a_split, b_split]) = (job, splits);
    if a_split.logic_bits + b_split.logic_bits == 0 {
        return None;
    }
    adders.c.m.paragraph("The lowest bits, which do not fit the multipliers: one row each.");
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

/// All tiles at once, and a tree of adders in logic.
fn side_by_side<'m>(
    adders: &Adders<'m, '_>,
    operands: [Vec<Piece<'m>>; 2],
    rows: Option<Term<'m>>,
    offset: i128,
) -> Term<'m> {
    let c = adders.c;
    // Registers that feed nothing else can be placed right beside their multiplier.
    let wait = usize::from(adders.device.isolates_multipliers);
    let [samples, coefficients] = operands;
    let isolated = |tile: &str, piece: &Piece<'m>| {
        let value = c.delayed(&format!("{tile}_{}", piece.name), piece.value, wait);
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

/// One tile after another, from `lead` clocks on. Each has a register after its multiplier and one
/// after its adder, which takes in the sum so far, so that it is one DSP block with all it has.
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
    let mut operands =
        operands.map(|pieces| Vec::from_iter(pieces.into_iter().map(|piece| (piece, 0))));
    let mut total = rows;
    for tile in tiles {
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
            Some(before) => adders.add(before, Term::new(product, a.low + b.low, start + 1), true),
            None => {
                let sum = if offset == 0 { product } else { product + offset };
                Term::new(c.register(&format!("{name}_late"), sum), 0, start + 2)
            }
        });
    }
    total.expect("a tiled product has a tile")
}

fn pieces(operand: Signal, split: Split) -> impl Iterator<Item = Range<u32>> {
    let start = move |piece| split.logic_bits + piece * split.piece_bits;
    (0..split.pieces).map(move |piece| {
        start(piece)..if piece + 1 == split.pieces { operand.width() } else { start(piece + 1) }
    })
}

/// Only the top piece of an operand carries its sign.
fn piece<'m>(operand: Signal<'m>, bits: &Range<u32>) -> Signal<'m> {
    if bits.end == operand.width() {
        return operand.signed_bits(bits.clone());
    }
    operand.bits(bits.clone())
}

/// A piece of a coefficient, no wider than its values need.
///
/// Synthesis would find the spare bits too, and the product's register would then repeat its sign.
/// Yosys 0.71 leaves such a repeated bit undriven when it moves the register into a DSP block.
pub fn tight<'m>(coefficient: Signal<'m>, values: &[i64], bits: &Range<u32>) -> Signal<'m> {
    let whole = piece(coefficient, bits);
    let shapes =
        values.iter().map(|&value| Shape::of(whole.shape().wrap(i128::from(value) >> bits.start)));
    whole.wrap(shapes.fold(Shape::unsigned(2), Shape::union))
}
