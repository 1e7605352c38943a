//! All real products of one stage, each on a multiplying unit of its own or on a shared one.

use std::ops::Range;

use pipefft_rtl::{Shape, Signal};

use super::ProductSpec;
use super::shared::{self, Addend};
use crate::context::Context;
use crate::pair::Pair;

/// What is known of one product beforehand.
pub struct ProductConstants {
    pub name: String,
    /// Every value that the coefficient takes, or both ends of its word.
    pub values: Vec<i64>,
    pub offset: i128,
}

pub struct Products<'m, 'a> {
    ctx: &'a Context<'m>,
    factors: Vec<ProductConstants>,
    /// Bits above these are never read.
    shape: Shape,
    /// The first product's result is added to those of the others, whose operands come a step later.
    pub is_chain: bool,
    /// The same, but the first has a unit of its own: the other two are for [`Products::place_pair`].
    pub is_pair: bool,
    /// For each product that shares its unit.
    slots: Vec<Option<TimeSlot<'m>>>,
}

/// A product that is placed before its operands are known.
#[derive(Clone, Copy)]
struct TimeSlot<'m> {
    operands: [Signal<'m>; 2],
    result: (Signal<'m>, usize),
}

impl<'m, 'a> Products<'m, 'a> {
    /// `factors` are in the order of the plan's products.
    /// Where they share units, three become a chain or a pair if that is wanted.
    pub fn new(
        ctx: &'a Context<'m>,
        factors: Vec<ProductConstants>,
        shape: Shape,
        wants_chain: bool,
    ) -> Self {
        let is_chain =
            wants_chain && ctx.stage.products.len() == 1 && factors.len() <= shared::MOST_CHAINED;
        let is_pair = wants_chain && ctx.stage.products.len() == 2;
        let mut products = Products { ctx, factors, shape, is_chain, is_pair, slots: Vec::new() };
        products.slots = match is_pair {
            true => vec![None],
            false => ctx.stage.units().enumerate().flat_map(|unit| products.share(unit)).collect(),
        };
        products
    }

    /// Products 1 and 2, each plus `addend`, which follows their operands by some steps.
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

    /// Product number `index`, and the steps that it takes.
    pub fn place(
        &self,
        index: usize,
        sample: Signal<'m>,
        coefficient: Signal<'m>,
    ) -> (Signal<'m>, usize) {
        let Context { m, c, stage, device, .. } = self.ctx;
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

    /// Products from number `first` on, all delayed to the slowest, and its steps.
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

    fn share(&self, (unit, indices): (usize, Range<usize>)) -> Vec<Option<TimeSlot<'m>>> {
        let Context { m, c, stage, device, .. } = self.ctx;
        let (sample_bits, coefficient_bits) = stage.operand_widths()[unit];
        if indices.len() == 1 {
            return vec![None];
        }
        m.paragraph("Products that take turns on one multiplier.");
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
