//! Products that take turns on one multiplier, in the clocks between two steps of the pipeline.
//!
//! The multiplier has an enable of its own, `tick`, which is high once for each product in every
//! step. So it is a pipeline like any other, however far apart the steps are.

use pipefft_plan::Device;
use pipefft_rtl::{Shape, Signal};

use super::ProductSpec;
use crate::Property;
use crate::clocked::Clocked;

/// The most jobs that can be chained: a later one would find the first one's next result.
pub const MOST_CHAINED: usize = 3;

/// What the multiplier's own adder puts on the products.
#[derive(Clone, Copy)]
pub enum Addend<'m> {
    None,
    /// On all but the first job, that one's result of the step before.
    First,
    /// On all, this value, which follows their operands by so many steps.
    Given(Signal<'m>, usize),
}

/// Each result, and the steps that it takes.
///
/// All jobs have one [`Product`](pipefft_plan::Product),
/// and the steps must be at least as many clocks apart as there are jobs.
pub fn place<'m>(
    outer: Clocked<'m>,
    device: &Device,
    name: &str,
    jobs: &[ProductSpec<'m, '_>],
    addend: Addend<'m>,
) -> Vec<(Signal<'m>, usize)> {
    let (m, count) = (&outer.m.inner(name, ""), jobs.len());
    let c = outer.inside(m);
    let operands = Vec::from_iter(jobs.iter().enumerate().map(|(slot, job)| {
        [("sample", job.sample), ("coefficient", job.coefficient)]
            .map(|(name, operand)| m.import(&format!("{name}{slot}"), operand))
    }));

    m.paragraph("Each product has its turn. The last turn lasts until the pipeline moves on.");
    let slot = m.declare("slot", Shape::counting(count));
    let is_last = slot.is(count - 1);
    let ticking = Clocked { en: m.wire("tick", c.en | !is_last), ..c };
    ticking.control(slot, count as i128 - 1, is_last.select(0, (slot + 1).wrap(slot.shape())));
    m.assert(
        Property::Queues,
        !c.en | is_last,
        "the pipeline moves on before each product has had its turn",
    );
    let [sample, coefficient] = [("sample", 0), ("coefficient", 1)].map(|(name, side)| {
        let chosen = (0..count - 1).rfold(operands[count - 1][side], |later, at| {
            slot.is(at).select(operands[at][side], later)
        });
        ticking.register(name, chosen)
    });

    m.paragraph("");
    let values = Vec::from_iter(jobs.iter().flat_map(|job| job.values).copied());
    let job = ProductSpec { sample, coefficient, values: &values, offset: 0, ..jobs[0] };
    let (mut product, mut ticks) = super::place(ticking, device, "product", job);
    let held = Vec::from_iter(
        (0..count).map(|at| m.output(m.declare(&format!("result{at}"), jobs[at].shape))),
    );
    let added = match addend {
        Addend::None => None,
        Addend::First => {
            Some(ticking.register("addend", slot.is(ticks % count).select(jobs[0].offset, held[0])))
        }
        Addend::Given(value, ready) => {
            // All sums then fall into one step.
            let step = (ticks + 1).div_ceil(count).max(ready);
            (product, ticks) = (
                ticking.delayed("product_late", product, step * count - 1 - ticks),
                step * count - 1,
            );
            Some(c.delayed("addend_late", m.import("addend", value), step - ready))
        }
    };
    if let Some(added) = added {
        (product, ticks) =
            (ticking.register("sum", (product + added).at_most(jobs[0].shape)), ticks + 1);
    } else if ticks == 1 && device.multiplier_has_adders {
        (product, ticks) = (ticking.register("product_late", product), 2);
    }

    m.paragraph("Each result is held for a whole step.");
    let results = Vec::from_iter(jobs.iter().enumerate().map(|(at, job)| {
        let result =
            if added.is_some() || job.offset == 0 { product } else { product + job.offset };
        m.shift(
            held[at],
            result.at_most(job.shape),
            ticking.when(slot.is((at + ticks + 1) % count)).en,
            1,
        );
        (held[at], (at + ticks + 2) / count)
    }));
    m.set_doc(format!(
        "{count} exact products in turn, on one multiplier, whose clocks are the ticks."
    ));
    let placed = outer.m.place(name, m);
    results.into_iter().map(|(port, steps)| (placed.get(port), steps)).collect()
}
