//! The radix-3 and radix-5 delay-feedback butterflies, which combine samples that are `span`
//! positions apart.
//!
//! ```text
//! in ─┬─ T ─(mux)─ span - T ─┬─ T ─(mux)─ … ─┬─ T ─(mux)─► out
//!     ▼       ▲              ▼       ▲       ▼       ▲
//!     x2      y2             x1      y1      x0      y0      radix 3; the DFT takes T clocks
//! ```
//!
//! All samples run down one delay line with a tap every `span` words. During the last `span`
//! samples of each block of `radix·span`, the taps hold the inputs x of a small DFT. The results y
//! come `T` clocks later. Result y0 replaces x0, y1 replaces x1, and so on. The replaced sample by
//! then is `T` words further down the line. The arithmetic is thus in no feedback loop, and may
//! have any latency.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is
//! `(radix - 1)·span·channels + T + 1`.

use pipefft_plan::OddButterfly;
use pipefft_rtl::Shape;

use crate::arithmetic::winograd;
use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::memory::delay;
use crate::pair::Pair;
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, input: Lane<'m>, butterfly: &OddButterfly) -> Block<'m> {
    let (&Context { m, c, .. }, &OddButterfly { radix, span, .. }) = (ctx, butterfly);
    let (valid, data, apart) = (input.timing.valid, input.data, span);
    // `apart` counts the samples of one channel. From here on `span` counts the words of the delay
    // line, which holds all channels.
    let span = apart * ctx.stage.input.channels;
    // `guard.is_valid`, driven below, is high while the taps hold a DFT's inputs. `ghost` marks it
    // as read only by assertions, and supplies a fresh `name`.
    let guard = Guard::when(c, m.ghost(|name| m.declare(name, Shape::BIT)));
    let taps: Vec<Pair> = (0..radix - 1)
        .map(|index| data.map(&format!("x{index}"), |name, part| m.declare(name, part.shape())))
        .chain([data])
        .collect();
    // The small DFT, by Winograd's algorithm. `clocks` is T.
    let (results, clocks) = winograd::place(ctx, guard, butterfly, &taps);

    m.paragraph(
        "A block has radix parts of equal length. The taps hold a DFT's inputs during the last \
         part, and insert is high when the results are ready.",
    );
    let ends_part = if span == 1 {
        m.constant(1)
    } else {
        c.when(valid).counter("position", span, 0).is(span - 1)
    };
    let part_number = c.when(valid & ends_part).counter("part", radix, 0);
    m.assign(guard.is_valid, valid & part_number.is(radix - 1));
    let insert = c.delayed_flag("insert", valid & part_number.is(radix - 1), clocks);

    // The taps and multiplexers, as `(distance down the line, is a multiplexer, tap number)`.
    let mut stops: Vec<_> = (0..radix)
        .flat_map(|index| [(index * span, false, index), (index * span + clocks, true, index)])
        .collect();
    stops.sort_unstable();
    let (mut line, mut reached) = (data, 0);
    // The first stop is the tap at distance 0, which is the input itself.
    for (distance, is_insert, index) in stops.into_iter().skip(1) {
        m.paragraph(format!("The point {distance} words down the delay line."));
        if distance > reached {
            line =
                delay::lines(c, ctx.device, &format!("at{distance}"), &[line], distance - reached)
                    [0];
        }
        reached = distance;
        let sample = radix - 1 - index;
        if is_insert {
            line = results[sample]
                .with(line, |result, part| insert.select(result, part))
                .wire(&format!("with_y{sample}"));
        } else {
            m.assign(taps[sample].re, guard.narrow("a tap", line.re, data.re.shape()));
            m.assign(taps[sample].im, guard.narrow("a tap", line.im, data.re.shape()));
        }
    }
    let data = line.each(|part| part.wrap(ctx.output_shape())).register(c, "out");
    // `out_valid` rises one clock after `insert`, and stays high for one block of samples.
    let (timing, latency) = (ctx.run_valid(insert, radix * span), reached + 1);
    let doc = format!(
        "Radix-{radix} butterfly on samples {apart} apart. Each result replaces an input on its way down \
         one delay line."
    );
    ctx.block(Lane::untagged(timing, data), latency, &doc)
}
