//! The arithmetic of the accumulator, which sums each bin's power over several frames or holds its
//! peak. A running total is stored as the word `{overflow, power}`.

use pipefft_plan::{Accumulate, FrameValue};
use pipefft_rtl::{Shape, Signal};

use crate::context::Context;
use crate::frames::{Cursor, FrameCounters};
use crate::lanes::Lanes;
use crate::pair::Pair;

/// Whether the current frame is the first or the final one of the frames that are accumulated.
#[derive(Clone, Copy)]
pub struct SumPhase<'m> {
    pub is_first: Signal<'m>,
    pub is_final: Signal<'m>,
}

impl<'m> SumPhase<'m> {
    /// Adds a frame counter called `name`, which advances when the cursor `at` ends a frame. With
    /// `ends_sum`, that flag marks the final frames, and takes the place of the counter.
    pub fn count(
        frames: &FrameCounters<'m>,
        at: Cursor<'m>,
        kind: &Accumulate,
        ends_sum: Option<Signal<'m>>,
        name: &str,
    ) -> Self {
        let per_frame = at.channel.per_position.when(frames.is_last(at.position, frames.beats));
        if let Some(is_final) = ends_sum {
            let is_first = per_frame.m.declare(&format!("{name}_is_first"), Shape::BIT);
            per_frame.control(is_first, 1, is_final);
            return SumPhase { is_first, is_final };
        }
        let frame = per_frame.counter(name, kind.frames, 0);
        SumPhase { is_first: frame.is(0), is_final: frame.is(kind.frames - 1) }
    }
}

/// If sums vary in length: the block's input port that marks the final frame of a sum.
pub fn ends_sum<'m>(ctx: &Context<'m>, kind: &Accumulate) -> Option<Signal<'m>> {
    kind.varies.then(|| ctx.sideband_input(FrameValue::EndsSum))
}

/// Zero-extends each lane's power to the width of a total. A power is held in the `re` of a `Pair`.
/// The `tags`, such as the overflow flag, are kept. `ctx.stage.output` is the format of the totals.
pub fn widened<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Lanes<'m> {
    let wide = |power: Pair<'m>| Pair::of_parts(&[power.re.bits(0..ctx.stage.output.width())]);
    Lanes {
        samples: input.samples.iter().map(|&(power, tags)| (wide(power), tags)).collect(),
        ..input.clone()
    }
}

/// The next running total, from the words `before` and `new`. Their overflow flags are ORed. While
/// `is_first` is high, `before` counts as zero.
pub fn combined<'m>(
    kind: &Accumulate,
    name: &str,
    is_first: Signal<'m>,
    before: Signal<'m>,
    new: Signal<'m>,
) -> Signal<'m> {
    let (m, width) = (new.builder(), new.width() - 1);
    let before = m.wire(&format!("{name}_before"), is_first.select(0, before));
    (before.top_bit() | new.top_bit()).concat(total(
        kind,
        before.bits(0..width),
        new.bits(0..width),
    ))
}

/// The sum of two powers without overflow flags or, for peak hold, the larger of the two.
pub fn total<'m>(kind: &Accumulate, before: Signal<'m>, new: Signal<'m>) -> Signal<'m> {
    if kind.holds_peak {
        before.less_than(new).select(new, before)
    } else {
        (before + new).wrap(new.shape())
    }
}

/// The accumulator's description in the Verilog.
pub fn doc(kind: &Accumulate) -> String {
    let what = if kind.holds_peak { "largest power" } else { "total power" };
    let up_to = if kind.varies { "up to " } else { "" };
    format!(
        "Outputs each bin's {what} over {up_to}{} frames. The latency counts from the last of these \
         frames.",
        kind.frames
    )
}
