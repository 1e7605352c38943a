//! A barrel shifter for a right shift that varies from frame to frame. It rounds to odd, so the
//! core's final rounding gives the same result as on the exact value.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. `extra_shift` is the shift of the
//! frame at the input. With block floating point, `out_exponent` is the frame's total shift. The
//! latency is one clock for each bit of `extra_shift`, or for each two bits with six-input LUTs.

use pipefft_plan::{FrameValue, Scale};
use pipefft_rtl::{Shape, Signal};

use crate::arithmetic::rounding;
use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::{LaneModules, Lanes};
use crate::pair::Pair;
use crate::stream::TagSignals;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, scale: &Scale) -> Block<'m> {
    // There is one 2:1 multiplexer, or step, for each bit of `extra_shift`. `per_clock` steps fit
    // one LUT, and a register follows them.
    let (steps, per_clock) = (Shape::of(scale.most.into()).width, ctx.device.choices_per_lut());
    let latency = steps.div_ceil(per_clock) as usize;
    let doc = "Divides by 2^extra_shift and rounds to odd: the LSB is set if any dropped bit was \
        set. The final rounding then gives the same result as on the exact value.";
    let (valid, extra_shift) = (input.timing.valid, ctx.sideband_input(FrameValue::ExtraShift));
    let shifts = Vec::from_iter((0..steps).map(|step| {
        let clocks = (step / per_clock) as usize;
        ctx.c.delayed(&format!("shifts{step}"), extra_shift.bit(step), clocks)
    }));
    let modules = LaneModules::new(ctx, "One lane's barrel shifter.");
    let data = Vec::from_iter(input.data().into_iter().enumerate().map(|(lane, x)| {
        let outputs = modules.place(lane, |ctx| {
            let (m, valid) = (ctx.m, ctx.m.reach("in_valid", valid));
            let x = x.reached(m, "in");
            let steps = shifts
                .iter()
                .enumerate()
                .map(|(step, &bit)| m.reach(&format!("shifts{step}"), bit));
            shift(ctx, valid, x, &Vec::from_iter(steps))
        });
        Pair { re: outputs[0], im: outputs[1] }
    }));
    let timing = ctx.pass_valid(valid, latency);
    // With block floating point, `tags.exponent` is the largest value of `out_exponent`.
    let exponent = ctx.stage.output.tags.exponent.map(|most| {
        let exponent = (extra_shift + i128::from(scale.least)).wrap(Shape::of(most.into()));
        ctx.c.delayed("out_exponent", exponent, latency)
    });
    let samples =
        data.into_iter().map(|data| (data, TagSignals { exponent, overflow: None })).collect();
    ctx.block(ctx.named_outputs(Lanes::new(timing, samples)), latency, doc)
}

/// One lane's shifter. `shifts[i]` is bit `i` of the extra shift, already delayed to match the
/// multiplexer that shifts by `2^i`.
fn shift<'m>(
    ctx: &Context<'m>,
    valid: Signal<'m>,
    data: Pair<'m>,
    shifts: &[Signal<'m>],
) -> Vec<Signal<'m>> {
    let (&Context { m, c, .. }, input, output) = (ctx, ctx.stage.input.word, ctx.stage.output.word);
    let (steps, steps_per_clock) = (shifts.len() as u32, ctx.device.choices_per_lut());
    let shape = Shape::signed(output.width);
    // First move to the output's LSB. A word's LSB weighs `2^lsb`.
    let mut data = data.map("aligned", |name, part| {
        let aligned = match output.lsb - input.lsb {
            dropped @ 1.. => rounding::to_odd(part, dropped as u32),
            added => part.shift_left(added.unsigned_abs()),
        };
        m.wire(name, Guard::when(c, valid).narrow(name, aligned, shape))
    });
    for (step, shifts) in (0..).zip(shifts) {
        m.paragraph(format!("Shift right by {} or by 0.", 1 << step));
        let shifted = data.each(|part| shifts.select(rounding::to_odd(part, 1 << step), part));
        data = match step + 1 {
            done if done == steps => shifted.register(c, "out"),
            done if done % steps_per_clock == 0 => shifted.register(c, &format!("step{step}")),
            _ => shifted.wire(&format!("step{step}")),
        };
    }
    vec![data.re, data.im]
}
