//! A reference model of the index, the channel and the last flag that each output beat must have.
//! The assertions compare the core's ports with the model.

use pipefft_plan::length::{binary_part, odd_radices};
use pipefft_plan::{Format, Order};
use pipefft_rtl::{Shape, Signal};

use super::input_frames::FrameSize;
use crate::channels::ChannelCounter;
use crate::clocked::Clocked;
use crate::frames::Cursor;

pub struct ExpectedOutput<'m> {
    /// The bin number of each lane's sample.
    pub indices: Vec<Signal<'m>>,
    pub channel: Signal<'m>,
    /// How many beats of the current frame have already left.
    pub count: Signal<'m>,
    /// The model's counters are within their ranges. A proof by induction needs this invariant.
    pub is_in_range: Signal<'m>,
    pub is_last: Signal<'m>,
}

/// Builds the model. `c` is enabled for each beat that leaves. `size` is sampled at the first beat
/// of each output frame.
pub fn expected<'m>(c: Clocked<'m>, format: &Format, size: FrameSize<'m>) -> ExpectedOutput<'m> {
    let (m, n, prefix) = (c.m, format.frame.length, format.frame.prefix);
    m.paragraph("The index, channel and last flag that each output beat must have.");
    let (per_beat, counter) = (c, ChannelCounter::new(c, "due_channel", format.channels));
    // `ends` is high on the last channel's beat, and `c` is now enabled only on those beats.
    let ChannelCounter { index: channel, is_last: ends, per_position: c, .. } = counter;
    let beat = m.declare("out_beat", Shape::counting(format.beats() + prefix));
    let is_first = beat.is(0) & channel.is(0);
    let size = size.or_else(is_first, size.held(per_beat.when(is_first), "out_halvings"));
    let is_at_end = beat.equals(size.number(|halvings| (format.beats() >> halvings) + prefix - 1));
    c.control(beat, 0, is_at_end.select(0, beat + 1).wrap(beat.shape()));
    let index = |lane: usize| {
        let position = beat.shift_left(format.lane_bits()) | lane as i128;
        size.pick(|halvings| {
            let n = n >> halvings;
            // `(position + by) mod n`
            let offset_by = |by: usize| {
                position
                    .less_than((n - by) as i128)
                    .select(position + by as i128, position - (n - by) as i128)
            };
            match format.port_order() {
                // A cyclic prefix repeats the frame's last `prefix` samples ahead of the frame.
                Order::Natural => offset_by(n - prefix),
                Order::Centered => offset_by(n.div_ceil(2)),
                Order::BitReversed => position.bits(0..n.ilog2()).reversed(),
                Order::DigitReversed => digits_reversed(c, n),
            }
        })
    };
    // A cursor's `beat()` is `position * channels + channel`.
    let at = Cursor { position: beat, channel: counter };
    ExpectedOutput {
        indices: (0..format.lanes).map(index).collect(),
        channel,
        count: at.beat(),
        is_in_range: at.is_in_range(format.beats() + prefix),
        is_last: is_at_end & ends,
    }
}

/// Counts the position in the mixed radix of `n`, and returns the number with the same digits in
/// reverse order.
fn digits_reversed(mut c: Clocked, n: usize) -> Signal {
    // The radices are the factors 3 and 5 of `n`, and then its factors 2. The last of them is the
    // position's lowest digit.
    let twos = std::iter::repeat_n(2, binary_part(n).ilog2() as usize);
    let (mut index, mut weight) = (c.m.constant(0), n);
    for (place, radix) in Vec::from_iter(odd_radices(n).chain(twos)).into_iter().rev().enumerate() {
        let digit = c.counter(&format!("digit{place}"), radix, 0);
        weight /= radix;
        index = index + digit * weight as i128;
        c = c.when(digit.is(radix - 1));
    }
    index
}
