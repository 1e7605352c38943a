//! The twiddle multiplier: multiplies each sample by its twiddle `cos + j·sin`, and rounds. It uses
//! three real products, or shifts and adds if there are only a few different twiddles.
//!
//! ```text
//! shared = (re - im)·sin + half an output LSB
//! re'    = shared + re·(cos - sin)
//! im'    = shared + im·(cos + sin)
//! ```
//!
//! The shared product runs one clock ahead of the other two. Each of the three formulas then fits
//! one DSP block, if the device's blocks have a pre-adder and a post-adder.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency depends on the
//! multipliers, and is the same for all lanes.

use num_complex::Complex;
use pipefft_plan::{Device, Rotator, Stage, TwiddleStore};
use pipefft_rtl::{Builder, Signal};

use super::twiddles::{self, Twiddle};
use crate::arithmetic::multiplier::{ProductConstants, Products};
use crate::arithmetic::rounding::{self, ProductRounding};
use crate::arithmetic::shift_add;
use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::{LaneModules, Lanes, map_pairs, numbered};
use crate::memory::table::TableRom;
use crate::pair::Pair;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, rotator: &Rotator) -> Block<'m> {
    let (&Context { m, c, stage, .. }, timing, lanes) = (ctx, input.timing, ctx.stage.input.lanes);
    let samples = round_to_odd(m, input.data(), rotator.odd_rounded_bits);
    m.paragraph("");

    let modules =
        LaneModules::new(ctx, "One lane's product with its twiddle, rounded.").with_reset();
    // The twiddle tables so far. Lanes with the same twiddles share one.
    let mut tables: Vec<(Vec<Complex<i64>>, Twiddle)> = Vec::new();
    let results = Vec::from_iter(samples.into_iter().enumerate().map(|(lane, x)| {
        let values = rotator.twiddles_of(lane, lanes);
        // A lane without a twiddle table uses shifts and adds.
        let factor = match rotator.store_of(lane) {
            Some(store) => {
                let known =
                    tables.iter().find(|(known, _)| *known == values).map(|(_, table)| *table);
                let due = operands_ready(ctx, store, rotator.odd_rounded_bits);
                let twiddle = known.unwrap_or_else(|| {
                    twiddles::place(ctx, timing, (rotator, lane), &values, store, due)
                });
                tables.extend(known.is_none().then(|| (values.clone(), twiddle)));
                TwiddleSource::Value(twiddle, due)
            }
            None => TwiddleSource::Index(twiddles::index(timing, rotator.angles, lanes)),
        };
        let (outputs, clocks) = modules.place_timed(lane, |ctx| {
            let (valid, x) = (ctx.m.reach("in_valid", timing.valid), x.reached(ctx.m, "in"));
            let (rounded, latency) = rotate(ctx, valid, x, factor, &values);
            (vec![rounded.re, rounded.im], latency)
        });
        (Pair::of_parts(&outputs), clocks)
    }));

    let latency = results.iter().map(|(_, clocks)| *clocks).max().unwrap_or(0);
    m.paragraph("Delay the lanes with a shorter latency, to align all lanes.");
    let aligned = results.into_iter().enumerate().map(|(lane, (result, clocks))| {
        result.map("waiting", |name, part| {
            c.delayed(&numbered(name, lane, lanes), part, latency - clocks)
        })
    });
    let aligned = aligned.collect();
    let doc = format!(
        "Multiplies by powers of exp({}j*2*pi/{}), with {}, and rounds off {} bits.",
        if rotator.inverse { "+" } else { "-" },
        rotator.angles.length,
        match stage.multiplying_lanes() as usize {
            0 => "shifts and adds",
            all if all == lanes => "three real products",
            _ => "three real products, or in some lanes shifts and adds",
        },
        stage.dropped_bits(),
    );
    ctx.pipelined(timing.valid, aligned, latency, &doc)
}

/// Rounds the lowest `bits` bits off each lane's sample, to odd.
pub fn round_to_odd<'m>(m: &'m Builder, samples: Vec<Pair<'m>>, bits: u32) -> Vec<Pair<'m>> {
    if bits == 0 {
        return samples;
    }
    m.paragraph(format!("Round off {bits} bits, to odd, to keep the products narrow."));
    map_pairs(&samples, "odd_rounded", |name, part| m.wire(name, rounding::to_odd(part, bits)))
}

/// The clocks from a sample at the input to the operands of the shared product. The pre-adder and
/// the read of the twiddle table run side by side in this time. The sample first loses
/// `odd_rounded_bits`.
pub fn operands_ready(ctx: &Context, store: TwiddleStore, odd_rounded_bits: u32) -> usize {
    let Context { stage, device, .. } = ctx;
    let rom = TableRom::new(device, store == TwiddleStore::Ram);
    // A DSP block's pre-adder takes most of a clock, so a register follows the rounding logic. If
    // one multiplier computes all three products, the pre-adder is not in its block.
    let is_in_block = device.multiplier_has_adders && stage.products.len() > 1;
    let before_pre_adder = usize::from(odd_rounded_bits > 0 && is_in_block);
    rom.latency.max(before_pre_adder + pre_adder_clocks(device))
}

/// The registers after the pre-adder. Multipliers that are isolated need a second one, which has no
/// logic before it.
pub fn pre_adder_clocks(device: &Device) -> usize {
    1 + usize::from(device.isolates_multipliers)
}

/// How a lane gets its twiddle. The signals belong to the rotator's module, not to the lane's
/// submodule.
#[derive(Clone, Copy)]
pub enum TwiddleSource<'m> {
    /// The twiddle from a table, and the clocks by which its `sin` follows the sample.
    Value(Twiddle<'m>, usize),
    /// For shifts and adds: the index of the twiddle in the lane's list of twiddles.
    Index(Signal<'m>),
}

/// Multiplies one lane's sample `x` by its twiddle, and rounds. `values` lists every twiddle that
/// the lane uses. Returns the result and its latency.
pub fn rotate<'m>(
    ctx: &Context<'m>,
    valid: Signal<'m>,
    x: Pair<'m>,
    factor: TwiddleSource,
    values: &[Complex<i64>],
) -> (Pair<'m>, usize) {
    let &Context { m, c, stage, .. } = ctx;
    // `half` is half an output LSB, and `exact` the shape of a sum before rounding.
    let round @ ProductRounding { half, exact, .. } = ProductRounding::new(stage);
    let (sum, clocks) = match factor {
        TwiddleSource::Value(twiddle, due) => {
            three_products(ctx, (valid, x), (twiddle.reached(m), values), due)
        }
        TwiddleSource::Index(index) => {
            let (sum, clocks) =
                shift_add::place(c, ctx.device, x, m.reach("in_index", index), values, half);
            let guard = Guard::when(c, valid).later(clocks);
            (sum.map("sum", |name, part| guard.narrow(name, part, exact)), clocks)
        }
    };

    m.paragraph(ProductRounding::COMMENT);
    let rounded = sum.map("out", |name, part| c.register(name, round.cut(part)));
    (rounded, clocks + 1)
}

/// `x * twiddle`, plus half an output LSB on each part, not yet rounded. Returns the result and its
/// latency. `values` lists every value of the twiddle, and `twiddle.sin` follows `x` by
/// `operands_ready` clocks.
pub fn three_products<'m>(
    ctx: &Context<'m>,
    sample: (Signal<'m>, Pair<'m>),
    (twiddle, values): (Twiddle<'m>, &[Complex<i64>]),
    operands_ready: usize,
) -> (Pair<'m>, usize) {
    // `true`: a time-multiplexed multiplier must itself add the shared product to the other two.
    let products = Products::new(
        ctx,
        constants(ctx.stage, values),
        ProductRounding::new(ctx.stage).exact,
        true,
    );
    three_products_on(ctx, &products, sample, twiddle, operands_ready)
}

/// Describes the three products, for twiddles with these `values`.
pub fn constants(stage: &Stage, values: &[Complex<i64>]) -> Vec<ProductConstants> {
    let half = ProductRounding::new(stage).half;
    let factors = |name, value: fn(i64, i64) -> i64, offset| ProductConstants {
        name,
        values: values.iter().map(|w| value(w.re, w.im)).collect(),
        offset,
    };
    vec![
        factors("shared".into(), |_, sin| sin, half),
        factors("product_re".into(), |cos, sin| cos - sin, 0),
        factors("product_im".into(), |cos, sin| cos + sin, 0),
    ]
}

/// [`three_products`], as the first three of `products`.
pub fn three_products_on<'m>(
    ctx: &Context<'m>,
    products: &Products<'m, '_>,
    (valid, x): (Signal<'m>, Pair<'m>),
    twiddle: Twiddle<'m>,
    operands_ready: usize,
) -> (Pair<'m>, usize) {
    let &Context { m, c, stage, .. } = ctx;
    let ProductRounding { half, exact, .. } = ProductRounding::new(stage);
    m.paragraph("shared = (re - im) * sin, plus half an LSB for the rounding.");
    // The sample waits for its twiddle ahead of the pre-adder, where a DSP block has registers.
    let adder_clocks = pre_adder_clocks(ctx.device);
    let x = x.delayed(c, "operand", operands_ready - adder_clocks);
    let difference = c.register("re_minus_im", x.re - x.im);
    let difference = c.delayed("re_minus_im_late", difference, adder_clocks - 1);
    let (shared, shared_clocks) = products.place(0, difference, twiddle.sin);

    m.paragraph("re * (cos - sin) and im * (cos + sin), one clock after the shared product.");
    let late = x.delayed(c, "late", adder_clocks + 1);
    let operands = [[late.re, twiddle.cos_minus_sin], [late.im, twiddle.cos_plus_sin]];
    let results = match products.is_pair {
        true => products.place_pair(operands, (shared, shared_clocks - 1)),
        false => (1..)
            .zip(operands)
            .map(|(index, [sample, factor])| products.place(index, sample, factor))
            .collect(),
    };
    let ((re, re_clocks), (im, im_clocks)) = (results[0], results[1]);

    // The shared product may overflow its word, which is harmless if the final sums fit. The
    // assertions therefore compute those sums again at full width, in logic that only assertions
    // read. `ghost` makes such logic, and supplies a fresh `name`.
    let guard = Guard::when(c, valid).later(operands_ready + 1);
    let true_shared = m.ghost(|name| c.register(name, difference * twiddle.sin + half));
    guard.assert_fits("sum_re", true_shared + late.re * twiddle.cos_minus_sin, exact);
    guard.assert_fits("sum_im", true_shared + late.im * twiddle.cos_plus_sin, exact);

    if products.is_chain || products.is_pair {
        let re = c.delayed("aligned_re", re, im_clocks - re_clocks);
        return (Pair { re, im }, operands_ready + 1 + im_clocks);
    }

    m.paragraph("Add the shared product to the other two.");
    let slowest = shared_clocks.max(re_clocks + 1).max(im_clocks + 1);
    let shared = c.delayed("aligned_shared", shared, slowest - shared_clocks);
    let re = c.delayed("aligned_re", re, slowest - 1 - re_clocks);
    let im = c.delayed("aligned_im", im, slowest - 1 - im_clocks);
    let sum =
        Pair { re, im }.map("sum", |name, part| c.register(name, (part + shared).at_most(exact)));
    (sum, operands_ready + slowest + 1)
}
