//! The radix-2 delay-feedback butterfly, which combines samples that are `span` positions apart.
//!
//! ```text
//!          ┌──── span clocks ◄────┐
//!     held └─┬──────────────► (-) ┘ feedback
//!            └──► (+) ─► out   ▲
//!     in ──────────┴───────────┘
//! ```
//!
//! The butterfly works on blocks of `2·span` samples. The first half of a block passes through the
//! subtractor unchanged, into the delay line. During the second half the sums are output and the
//! differences enter the delay line. The differences pass through the adder during the next `span`
//! clocks. The type `Block` is something else: the finished Verilog module.
//!
//! Each adder has one fixed operand and one that is selected or zero, so on an FPGA the selection
//! fits into the adder's own LUTs. The price is that a difference is the textbook's difference
//! times -1 or ±j: for example `in - held`, not `held - in`. The stream's format records these
//! trivial rotations, and a later stage undoes them.
//!
//! If `span` is less than the number of lanes, both samples are in one beat. The butterfly then
//! pairs lanes, and has no delay line and no trivial rotation.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is
//! `span / lanes * channels + 1`, or 1 without a delay line.
//!
//! In the second butterfly of a radix-2² pair, `j_bit` is the position bit that selects the
//! multiplication by -j.

use pipefft_plan::{Butterfly, Device};
use pipefft_rtl::{Shape, Signal};

use crate::arithmetic::adder;
use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::{LaneModules, Lanes, map_pairs};
use crate::memory::delay;
use crate::pair::Pair;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, butterfly: &Butterfly) -> Block<'m> {
    let (&Context { m, c, .. }, lanes) = (ctx, ctx.stage.input.lanes);
    if butterfly.span < lanes {
        return across_lanes(ctx, input, butterfly);
    }
    let (valid, position) = (input.timing.valid, input.timing.position());
    // The signal `position` counts beats, not samples, and from here on so does `span`. `delay` is
    // in clocks.
    let (shape, span) = (ctx.output_shape(), butterfly.span / lanes);
    let (span_bit, delay) = (span.ilog2(), span * ctx.stage.input.channels);

    let second_half = m.wire("second_half", position.bit(span_bit));
    let j_selects = j_selects(input, butterfly, second_half);
    let feedback = map_pairs(&input.data(), "feedback", |name, _| m.declare(name, shape));
    m.paragraph(
        "A block is twice as long as the delay line. The line holds the block's first half, and \
         then the block's differences.",
    );
    let held = delay::lines(c, ctx.device, "held", &feedback, delay);

    let modules = LaneModules::new(ctx, "One lane's adders. Latency 1 to out, and 0 to feedback.");
    let sums = Vec::from_iter(input.data().into_iter().enumerate().map(|(lane, x)| {
        let outputs = modules.place(lane, |ctx| {
            let conditions =
                [ctx.m.reach("second_half", second_half), ctx.m.reach("times_j", j_selects[lane])];
            adders(
                ctx,
                conditions,
                x.reached(ctx.m, "in"),
                held[lane].reached(ctx.m, "held"),
                butterfly,
            )
        });
        m.assign(feedback[lane].re, outputs[2]);
        m.assign(feedback[lane].im, outputs[3]);
        Pair { re: outputs[0], im: outputs[1] }
    }));

    m.paragraph(
        "A block's output starts when its second half arrives, and continues without a gap.",
    );
    let out_valid = m.declare("out_valid", Shape::BIT);
    // `ends` is high on the last output beat of each block of `2·span` samples.
    let (timing, ends) = ctx.timing_and_end(out_valid, span_bit + 1);
    c.control(out_valid, 0, (valid & second_half) | (out_valid & !ends));
    let doc = doc(butterfly)
        + " Each difference is the textbook's times -1, j or -j. A later stage undoes this \
             rotation.";
    ctx.block(ctx.named_outputs(Lanes::untagged(timing, sums)), delay + 1, &doc)
}

/// For each lane, the select for multiplying the later of the butterfly's two inputs by -j, or by
/// +j in an inverse transform. The select is high if `is_later` is high and bit `j_bit` of the
/// sample's position is set.
fn j_selects<'m>(
    input: &Lanes<'m>,
    butterfly: &Butterfly,
    is_later: Signal<'m>,
) -> Vec<Signal<'m>> {
    let (m, lanes) = (is_later.builder(), input.samples.len());
    // The low bits of a sample's position are its lane, and the others are the beat's position.
    if let Some(bit) = butterfly.j_bit.and_then(|bit| bit.checked_sub(lanes.ilog2())) {
        return vec![m.wire("times_j", is_later & input.timing.position().bit(bit)); lanes];
    }
    let has_bit = |lane: usize| butterfly.j_bit.is_some_and(|bit| lane >> bit & 1 == 1);
    (0..lanes).map(|lane| is_later & i128::from(has_bit(lane))).collect()
}

/// The signs with which a sample's im goes into re, and its re into im, in a product with -j or +j.
/// `(re, im)` times -j is `(im, -re)`. In an inverse transform, `(re, im)` times +j is `(-im, re)`.
fn j_signs(butterfly: &Butterfly) -> (Sign, Sign) {
    if butterfly.inverse { (Sign::Minus, Sign::Plus) } else { (Sign::Plus, Sign::Minus) }
}

/// One lane's adders. Returns the registered re and im of the sum, then the unregistered re and im
/// of the difference, which feed the delay line.
pub fn adders<'m>(
    ctx: &Context<'m>,
    [second_half, times_j]: [Signal<'m>; 2],
    x: Pair<'m>,
    held: Pair<'m>,
    butterfly: &Butterfly,
) -> Vec<Signal<'m>> {
    let (&Context { m, c, .. }, (to_re, to_im)) = (ctx, j_signs(butterfly));
    let shape = ctx.output_shape();
    let add = |name: &str, base, (plain_sign, plain), (j_sign, with_j)| {
        let terms = [(times_j, j_sign, with_j), (second_half, plain_sign, plain)];
        add_selected(Guard::when(c, second_half), ctx.device, name, shape, base, &terms)
    };
    m.paragraph(
        "During a block's second half, output the sums. During the first half, pass the delay \
         line's output through.",
    );
    let sum_re = add("sum_re", held.re, (Sign::Plus, x.re), (to_re, x.im));
    let sum_im = add("sum_im", held.im, (Sign::Plus, x.im), (to_im, x.re));
    let sums = Pair { re: sum_re, im: sum_im }.register(c, "out");

    m.paragraph(
        "During a block's second half, feed back the differences. During the first half, feed \
         back the input.",
    );
    let re = add("difference_re", x.re, (Sign::Minus, held.re), (to_re, held.im));
    let im = add("difference_im", x.im, (Sign::Minus, held.im), (to_im, held.re));
    vec![sums.re, sums.im, ctx.lane_port("feedback_re", re), ctx.lane_port("feedback_im", im)]
}

/// The butterfly whose two samples are in the same beat.
fn across_lanes<'m>(ctx: &Context<'m>, input: &Lanes<'m>, butterfly: &Butterfly) -> Block<'m> {
    let (span, mut data) = (butterfly.span, input.data());
    let j_selects = j_selects(input, butterfly, ctx.m.constant(1));
    let modules = LaneModules::new(ctx, "The sum and the difference of two lanes. Latency 1.");
    for lane in (0..data.len()).filter(|lane| lane & span == 0) {
        let (a, b) = (data[lane], data[lane + span]);
        let outputs = modules.place(lane, |ctx| {
            let times_j = ctx.m.reach("times_j", j_selects[lane]);
            sum_and_difference(
                ctx,
                times_j,
                [a.reached(ctx.m, "a"), b.reached(ctx.m, "b")],
                butterfly,
            )
        });
        [data[lane], data[lane + span]] =
            [0, 2].map(|at| Pair { re: outputs[at], im: outputs[at + 1] });
    }
    ctx.pipelined(input.timing.valid, data, 1, &doc(butterfly))
}

/// The registered re and im of `a + b`, then of `a - b`. While `times_j` is high, `b` is first
/// multiplied by -j, or by +j in an inverse transform.
fn sum_and_difference<'m>(
    ctx: &Context<'m>,
    times_j: Signal<'m>,
    [a, b]: [Pair<'m>; 2],
    butterfly: &Butterfly,
) -> Vec<Signal<'m>> {
    let (shape, (to_re, to_im)) = (ctx.output_shape(), j_signs(butterfly));
    let results = [
        ("sum_re", a.re, (Sign::Plus, b.re), (to_re, b.im)),
        ("sum_im", a.im, (Sign::Plus, b.im), (to_im, b.re)),
        ("difference_re", a.re, (Sign::Minus, b.re), (to_im, b.im)),
        ("difference_im", a.im, (Sign::Minus, b.im), (to_re, b.re)),
    ];
    Vec::from(results.map(|(name, base, plain, with_j)| {
        // `value()` is `Some` if `times_j` is a constant, and no multiplexer is then needed.
        let value = match times_j.value().map(|times_j| if times_j == 1 { with_j } else { plain }) {
            Some((Sign::Plus, other)) => base + other,
            Some((Sign::Minus, other)) => base - other,
            None => {
                let terms =
                    [(times_j, with_j.0, with_j.1), (times_j.constant(1), plain.0, plain.1)];
                add_selected(Guard::always(ctx.c), ctx.device, name, shape, base, &terms)
            }
        };
        ctx.c.register(name, value)
    }))
}

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Plus,
    Minus,
}

/// `base` plus or minus one of `terms`. Each term is `(condition, sign, value)`, and the first
/// whose condition is high is used. If no condition is high, the result is `base`.
fn add_selected<'m>(
    guard: Guard<'m>,
    device: &Device,
    name: &str,
    shape: Shape,
    base: Signal<'m>,
    terms: &[(Signal<'m>, Sign, Signal<'m>)],
) -> Signal<'m> {
    let m = base.builder();
    let terms = terms.iter().rev().filter(|(condition, ..)| condition.value() != Some(0));
    let subtracts = terms.clone().all(|&(_, sign, _)| sign == Sign::Minus);
    let (mut operand, mut carry) = (m.constant(0), m.constant(0));
    for &(condition, sign, value) in terms {
        // -value is ~value + 1.
        let negates = sign == Sign::Minus && !subtracts;
        operand = condition.select(if negates { !value } else { value }, operand);
        carry = if negates { condition | carry } else { !condition & carry };
    }
    let operand = m.wire(&format!("{name}_operand"), operand);
    if subtracts {
        guard.narrow(name, base - operand, shape)
    } else {
        guard.assert_fits(name, base + operand + carry, shape);
        adder::add(m, device, name, shape, [base, operand, carry])
    }
}

pub fn doc(butterfly: &Butterfly) -> String {
    let mut doc = format!("Radix-2 butterfly on samples {} apart.", butterfly.span);
    if let Some(bit) = butterfly.j_bit {
        let unit = if butterfly.inverse { "+j" } else { "-j" };
        doc += &format!(
            " Where bit {bit} of the position is set, the later sample is first multiplied \
             by {unit}."
        );
    }
    doc
}
