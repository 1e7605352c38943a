//! The real-FFT split: computes the spectrum X of N real samples from the N/2-point FFT Z of those
//! samples packed in pairs. W is `exp(-j·2π/N)`.
//!
//! ```text
//! Z[k]  ─┬─► S = Z[k] + conj(Z[-k]) ───────────────┬─► X[k]       = (S - jT) / 2
//! Z[-k] ─┴─► D = Z[k] - conj(Z[-k]) ─► T = W^k·D ──┴─► X[N/2 - k] = conj(S + jT) / 2
//! ```
//!
//! `X[0]` and `X[N/2]` are both real, so `X[N/2]` is output as the imaginary part of bin 0.
//!
//! The inverse block, the join, has the same S and T, formed from X and with `W^-k`. It gives `Z[k] = S + jT`.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. With `gives_pairs`, a second
//! output lane carries `X[N/2 - k]`. The latency is the wait for `Z[-k]`, plus the arithmetic.
//!
//! The module `partners` buffers the input until `Z[k]` and its partner `Z[-k]` are both there, and
//! `natural_partners` does that for the join.

mod natural_partners;
mod partners;
mod twiddles;

use num_complex::Complex;
use pipefft_plan::RealSplit;
use pipefft_rtl::Signal;

use super::rotator::three_products;
use super::twiddles::Twiddle;
use crate::arithmetic::rounding::ProductRounding;
use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::{LaneModules, Lanes, map_pairs};
use crate::pair::Pair;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, kind: &RealSplit) -> Block<'m> {
    let (&Context { m, c, .. }, lanes) = (ctx, input.samples.len());
    let partners = if kind.inverse {
        natural_partners::place(ctx, input)
    } else if kind.gives_pairs {
        partners::on_stack(ctx, input)
    } else {
        partners::in_place(ctx, input)
    };
    // `partners.position` comes `lead` clocks before the samples, and D one clock after them.
    let (valid, lead) = (partners.valid, partners.lead);
    m.paragraph("");
    let is_bin_0 = (!kind.inverse).then(|| c.delayed("is_bin_0", partners.position.is(0), lead));

    let modules = LaneModules::new(
        ctx,
        match kind.inverse {
            true => "One lane of the real-FFT join: Z[k] from own = X[k] and partner = X[N/2 - k].",
            false => "One lane of the real-FFT split: X[k] from own = Z[k] and partner = Z[-k].",
        },
    )
    .with_reset();
    let (mut results, mut clocks) = (Vec::new(), 0);
    for (lane, [own, partner]) in partners.samples.into_iter().enumerate() {
        let values = Vec::from_iter(
            (lane..kind.n / 2).step_by(lanes).map(|position| kind.twiddle_at(position)),
        );
        // The twiddle's `sin` follows `partners.position` by `due` clocks.
        let (twiddle, due) = twiddles::place(ctx, kind, lane, &values, partners.position, lead + 1);
        let (outputs, latency) = modules.place_timed(lane, |ctx| {
            let (m, valid) = (ctx.m, ctx.m.reach("in_valid", valid));
            let samples = [own.reached(m, "own"), partner.reached(m, "partner")];
            let (sum, rotated, latency) =
                sum_and_product(ctx, valid, samples, (twiddle.reached(m), &values), due - lead - 1);

            let is_bin_0 = is_bin_0.filter(|_| lane == 0).map(|is_bin_0| {
                ctx.c.delayed("is_bin_0_late", m.reach("is_bin_0", is_bin_0), latency)
            });
            let guard = Guard::when(ctx.c, valid).later(latency);
            (bins(ctx, guard, [sum, rotated], is_bin_0, kind), latency + 1)
        });
        clocks = latency;
        results.extend(outputs.chunks(2).map(Pair::of_parts));
    }
    let data = map_pairs(&results, "out", |name, part| m.wire(name, part));
    ctx.block(
        Lanes::untagged(ctx.pass_valid(valid, clocks), data),
        partners.latency + clocks,
        &doc(kind),
    )
}

fn doc(&RealSplit { n, inverse, gives_pairs, .. }: &RealSplit) -> String {
    if inverse {
        return format!(
            "Real-FFT join: from the bins X[k] and X[N/2 - k] of N = {n} real samples, computes Z[k], whose \
             inverse FFT is those samples packed in pairs. X[N/2] enters as the imaginary part of bin 0."
        );
    }
    let gives = if gives_pairs {
        " A second lane carries X[N/2 - k]. Both are correct only once the later of Z[k] and \
         Z[-k] has arrived."
    } else {
        ""
    };
    format!(
        "Real-FFT split: computes bin X[k] of N = {n} real samples from bins Z[k] and Z[-k] of \
         the FFT of the packed samples. X[N/2] is output as the imaginary part of bin 0.{gives}"
    )
}

/// From `own = Z[k]` and `partner = Z[-k]`, returns S and the rounded T of the diagram at the top
/// of this file, and their latency. `twiddle` has the signals of W^k, and a list of all values that
/// W^k takes. The signal `sin` follows D by `due` clocks.
fn sum_and_product<'m>(
    ctx: &Context<'m>,
    valid: Signal<'m>,
    [own, partner]: [Pair<'m>; 2],
    twiddle: (Twiddle<'m>, &[Complex<i64>]),
    due: usize,
) -> (Pair<'m>, Pair<'m>, usize) {
    let &Context { m, c, stage, .. } = ctx;
    m.paragraph(
        "S = own + conj(partner) and D = own - conj(partner). D is then multiplied by the twiddle, \
         which gives T.",
    );
    let sum = Pair { re: own.re + partner.re, im: own.im - partner.im }.register(c, "pair_sum");
    let difference =
        Pair { re: own.re - partner.re, im: own.im + partner.im }.register(c, "difference");

    let is_valid = Guard::when(c, valid).later(1).is_valid;
    let (product, clocks) = three_products(ctx, (is_valid, difference), twiddle, due);

    m.paragraph(ProductRounding::COMMENT);
    let rotated = product
        .map("rotated", |name, part| c.register(name, ProductRounding::new(stage).cut(part)));
    (sum.delayed(c, "pair_sum_late", clocks + 1), rotated, clocks + 2)
}

/// From S and T, returns the re and im of `X[k]` and, with `gives_pairs`, of `X[N/2 - k]`, or in the
/// join those of `Z[k]`. While
/// `is_bin_0` is high, `X[N/2]` replaces the imaginary part of `X[0]`. Latency 1.
fn bins<'m>(
    ctx: &Context<'m>,
    guard: Guard<'m>,
    [sum, rotated]: [Pair<'m>; 2],
    is_bin_0: Option<Signal<'m>>,
    kind: &RealSplit,
) -> Vec<Signal<'m>> {
    let (m, shape) = (ctx.m, ctx.output_shape());
    m.paragraph(match kind.inverse {
        true => "Z[k] = S + j * T.",
        false => "X[k] = (S - j * T) / 2. The halving only moves the binary point.",
    });
    // A word's LSB weighs `2^lsb`. Align S, after any halving, with the output's LSB, as T already is.
    let added_bits =
        ctx.stage.input.word.lsb + ctx.stage.kind.needs().exponent - ctx.stage.output.word.lsb;
    let sum = sum.each(|part| part.shift_left(added_bits as u32));
    // The mirrored bin is `X[N/2 - k]`.
    let (im, mirrored_re) = (sum.im - rotated.re, sum.re - rotated.im);
    let mut parts = match kind.inverse {
        true => vec![("bin_re", sum.re - rotated.im), ("bin_im", sum.im + rotated.re)],
        false => vec![
            ("bin_re", sum.re + rotated.im),
            ("bin_im", is_bin_0.map_or(im, |it| it.select(mirrored_re, im))),
        ],
    };
    if kind.gives_pairs {
        // `!(x - 1)` is `-x`.
        parts.extend([("mirrored_re", mirrored_re), ("mirrored_im", !(sum.im + rotated.re - 1))]);
    }
    parts
        .into_iter()
        .map(|(name, part)| ctx.c.register(name, guard.narrow(name, part, shape)))
        .collect()
}
