//! Builds all real products of one stage. Each product has a multiplier of its own, or shares one
//! with other products when samples come only every few clocks.
//!
//! Latencies are in steps: clocks on which the pipeline's enable is high.

use std::ops::Range;

use pipefft_rtl::{Shape, Signal};

use super::ProductSpec;
use super::shared::{self, Addend};
use crate::context::Context;
use crate::pair::Pair;

/// What is known about one product before its operands are built.
pub struct ProductConstants {
    pub name: String,
    /// Every value that the coefficient can take or, if every value in a range is possible, the
    /// minimum and maximum.
    pub values: Vec<i64>,
    /// A constant that is added to the product.
    pub offset: i128,
}

pub struct Products<'m, 'a> {
    ctx: &'a Context<'m>,
    factors: Vec<ProductConstants>,
    /// A result may be wrapped to this shape, because the caller reads no higher bit.
    shape: Shape,
    /// All products share one multiplier, which adds product 0 to products 1 and 2. The operands
    /// of those two must come one step after the operands of product 0.
    pub is_chain: bool,
    /// Product 0 has its own multiplier. Products 1 and 2 share a second one, which adds product 0
    /// to both. The caller builds them with [`Products::place_pair`].
    pub is_pair: bool,
    /// For each product, its time slot if it shares a multiplier.
    slots: Vec<Option<TimeSlot<'m>>>,
}

/// One product on a shared multiplier. The multiplier is placed first, and the operands are
/// connected later.
#[derive(Clone, Copy)]
struct TimeSlot<'m> {
    /// The declared wires `[sample, coefficient]`.
    operands: [Signal<'m>; 2],
    /// The product, and its latency.
    result: (Signal<'m>, usize),
}

impl<'m, 'a> Products<'m, 'a> {
    /// `factors` describes each product, in the order of the stage's plan. `wants_chain` says that
    /// the caller needs product 0 added to products 1 and 2, as in a complex product made of three
    /// real ones. Depending on how the products share multipliers, `is_chain` or `is_pair` may then
    /// be set. If neither is set, the caller must add product 0 itself.
    pub fn new(
        ctx: &'a Context<'m>,
        factors: Vec<ProductConstants>,
        shape: Shape,
        wants_chain: bool,
    ) -> Self {
        let is_chain = wants_chain && ctx.stage.products.len() == 1;
        let is_pair = wants_chain && ctx.stage.products.len() == 2;
        let mut products = Products { ctx, factors, shape, is_chain, is_pair, slots: Vec::new() };
        products.slots = match is_pair {
            true => vec![None],
            false => ctx.stage.units().enumerate().flat_map(|unit| products.share(unit)).collect(),
        };
        products
    }

    /// Builds products 1 and 2 from `[sample, coefficient]` each, and adds `addend.0` to both. The
    /// addend is ready `addend.1` steps after the operands. Returns each result and its latency.
    pub fn place_pair(
        &self,
        operands: [[Signal<'m>; 2]; 2],
        addend: (Signal<'m>, usize),
    ) -> Vec<(Signal<'m>, usize)> {
        let Context { c, stage, device, .. } = self.ctx;
        let width = Shape::signed(stage.operand_widths()[1].1);
        let jobs = [1, 2].map(|index| {
            self.job(index, [operands[index - 1][0], operands[index - 1][1].wrap(width)])
        });
        shared::place(*c, device, "multiplier2", &jobs, Addend::Given(addend.0, addend.1))
    }

    /// Builds product number `index`. Returns the result and its latency.
    pub fn place(
        &self,
        index: usize,
        sample: Signal<'m>,
        coefficient: Signal<'m>,
    ) -> (Signal<'m>, usize) {
        let Context { m, c, stage, device, .. } = self.ctx;
        // All units have the same coefficient width.
        let coefficient = coefficient.wrap(Shape::signed(stage.operand_widths()[0].1));
        let Some(TimeSlot { operands, result }) = self.slots[index] else {
            return super::place(
                *c,
                device,
                &self.factors[index].name,
                self.job(index, [sample, coefficient]),
            );
        };
        m.assign(operands[0], sample);
        m.assign(operands[1], coefficient);
        result
    }

    /// Multiplies each part of `x` by `coefficient(part)`, as the products from number `first` on.
    /// The quicker result is delayed in `<name>_re` or `<name>_im`, so that both have the latency
    /// returned.
    pub fn place_aligned(
        &self,
        first: usize,
        name: &str,
        x: Pair<'m>,
        coefficient: impl Fn(Signal<'m>) -> Signal<'m>,
    ) -> (Pair<'m>, usize) {
        let place = |(index, (_, part))| self.place(index, part, coefficient(part));
        let products = Vec::from_iter((first..).zip(x.parts()).map(place));
        let slowest = products.iter().map(|(_, steps)| *steps).max().unwrap_or(0);
        let aligned = x.parts().into_iter().zip(products).map(|((part, _), (product, steps))| {
            self.ctx.c.delayed(&format!("{name}_{part}"), product, slowest - steps)
        });
        (Pair::of_parts(&Vec::from_iter(aligned)), slowest)
    }

    /// Places multiplier number `unit` if the products `indices` share it. Returns their time
    /// slots.
    fn share(&self, (unit, indices): (usize, Range<usize>)) -> Vec<Option<TimeSlot<'m>>> {
        let Context { m, c, stage, device, .. } = self.ctx;
        let (sample_bits, coefficient_bits) = stage.operand_widths()[unit];
        if indices.len() == 1 {
            return vec![None];
        }
        m.paragraph("These products share one multiplier, in successive time slots.");
        let jobs = Vec::from_iter(indices.map(|index| {
            let declare = |(role, bits)| {
                m.declare(&format!("{}_{role}", self.factors[index].name), Shape::signed(bits))
            };
            self.job(
                index,
                [("sample", sample_bits), ("coefficient", coefficient_bits)].map(declare),
            )
        }));
        let results = shared::place(
            *c,
            device,
            &format!("multiplier{}", unit + 1),
            &jobs,
            if self.is_chain { Addend::First } else { Addend::None },
        );
        jobs.iter()
            .zip(results)
            .map(|(job, result)| Some(TimeSlot { operands: [job.sample, job.coefficient], result }))
            .collect()
    }

    fn job(&self, index: usize, [sample, coefficient]: [Signal<'m>; 2]) -> ProductSpec<'m, '_> {
        let (stage, ProductConstants { values, offset, .. }) =
            (self.ctx.stage, &self.factors[index]);
        let product = stage.products[stage.units().take_while(|unit| unit.end <= index).count()];
        ProductSpec { product, sample, coefficient, values, offset: *offset, shape: self.shape }
    }
}
