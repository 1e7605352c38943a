//! A time-multiplexed multiplier, which computes several products in each step of the pipeline. A
//! step is a clock on which the pipeline's enable `en` is high.
//!
//! The multiplier has its own enable, `tick`, which is high once per product in every step. The
//! multiplier's latency in ticks is therefore fixed, however far apart the steps are.
//!
//! Ports: `rst`, `en`, and for product `i` the inputs `sample<i>` and `coefficient<i>` and the
//! output `result<i>`. [`place`] returns each result's latency in steps.
//!
//! A job, or `ProductSpec`, describes one `sample * coefficient + offset`.

use pipefft_plan::Device;
use pipefft_rtl::{Shape, Signal};

use super::ProductSpec;
use crate::Property;
use crate::clocked::Clocked;

/// The most products that can use [`Addend::First`]. By the time of a fourth, the first product's
/// result would already have been overwritten.
const MOST_CHAINED: usize = 3;

/// What the adder after the multiplier adds to the products.
#[derive(Clone, Copy)]
pub enum Addend<'m> {
    None,
    /// The first product's result from the previous step is added to the next two products.
    First,
    /// This signal is added to every product, and is ready the given number of steps after the
    /// operands.
    Given(Signal<'m>, usize),
}

/// Builds one multiplier for all `jobs`. Returns each result, and its latency in steps.
///
/// All jobs must have the same [`Product`](pipefft_plan::Product), which says how the multiplier is
/// divided between DSP blocks and logic. The steps must be at least `jobs.len()` clocks apart.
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

    m.paragraph(
        "Each product has a time slot of one clock. The last slot lasts until en is high. tick \
         is high once in each slot.",
    );
    let slot = m.declare("slot", Shape::counting(count));
    let is_last = slot.is(count - 1);
    let ticking = Clocked { en: m.wire("tick", c.en | !is_last), ..c };
    ticking.control(slot, count as i128 - 1, is_last.select(0, (slot + 1).wrap(slot.shape())));
    m.assert(
        Property::Queues,
        !c.en | is_last,
        "the pipeline advances before each product has had its time slot",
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
    // `ticks` is the latency of `product`, counted from the operand registers above.
    let (mut product, mut ticks) = super::place(ticking, device, "product", job);
    let held = Vec::from_iter(
        (0..count).map(|at| m.output(m.declare(&format!("result{at}"), jobs[at].shape))),
    );
    let added = match addend {
        Addend::None => None,
        Addend::First => {
            // The first product, and any after the chained ones, get their own offsets.
            let unchained = [0].into_iter().chain(MOST_CHAINED..count);
            let addend = unchained.fold(held[0], |other, at| {
                slot.is((at + ticks) % count).select(jobs[at].offset, other)
            });
            Some(ticking.register("addend", addend))
        }
        Addend::Given(value, ready) => {
            // Delay the products until all of them reach the adder within one step, during which
            // the addend is constant.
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
        // This device's DSP blocks have registers and adders of their own, so a second register
        // after the multiplier fits into the block.
        (product, ticks) = (ticking.register("product_late", product), 2);
    }

    m.paragraph("Each result is captured in its time slot, and held until that slot comes again.");
    let results = Vec::from_iter(jobs.iter().enumerate().map(|(at, job)| {
        let result =
            if added.is_some() || job.offset == 0 { product } else { product + job.offset };
        // A shift register of length 1 is a plain register. Product `at` arrives `ticks + 1` slots
        // after its own slot, because of the operand registers.
        m.shift(
            held[at],
            result.at_most(job.shape),
            ticking.when(slot.is((at + ticks + 1) % count)).en,
            1,
        );
        (held[at], (at + ticks + 2) / count)
    }));
    m.set_doc(format!(
        "Computes {count} exact products on one time-multiplexed multiplier. The multiplier's \
         clock enable is tick, which is high {count} times for each time that en is."
    ));
    let placed = outer.m.place(name, m);
    results.into_iter().map(|(port, steps)| (placed.get(port), steps)).collect()
}
