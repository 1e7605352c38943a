//! A reference model of the index, the channel and the last flag that each output beat must have.
//! The assertions compare the core's ports with the model.

use pipefft_plan::length::{binary_part, odd_radices};
use pipefft_plan::{Format, Order};
use pipefft_rtl::{Shape, Signal};

use super::frame_size::FrameSize;
use super::input_frames::longest_prefix;
use crate::channels::ChannelCounter;
use crate::clocked::Clocked;

/// Where a beat lies in the output.
#[derive(Clone, Copy)]
pub struct OutputPlace<'m> {
    /// The size of the beat's frame, and the beats in one channel's prefix.
    pub size: FrameSize<'m>,
    pub prefix: Signal<'m>,
    /// The number of the beat in its channel, from the start of the prefix.
    pub position: Signal<'m>,
    pub channel: Signal<'m>,
}

impl<'m> OutputPlace<'m> {
    /// The beats of one channel in the frame, with its prefix.
    pub fn positions(self, format: &Format) -> Signal<'m> {
        self.size.number(|halvings| format.beats() >> halvings) + self.prefix
    }

    pub fn is_last(self, format: &Format) -> Signal<'m> {
        (self.position + 1).equals(self.positions(format)) & self.channel.is(format.channels - 1)
    }

    /// The bin number of each lane's sample. The order must not be digit-reversed.
    pub fn indices(self, format: &Format) -> Vec<Signal<'m>> {
        let index = |lane: usize, halvings: usize| {
            let n = format.frame.length >> halvings;
            let position = self.position.shift_left(format.lane_bits()) | lane as i128;
            // `(position - by) mod n`
            let back_by = |by: Signal<'m>| {
                let index = position - by;
                position.less_than(by).select(index + n as i128, index).wrap(Shape::counting(n))
            };
            match format.port_order() {
                // A cyclic prefix repeats the frame's last samples ahead of the frame.
                Order::Natural => back_by(self.prefix.shift_left(format.lane_bits())),
                Order::Centered => back_by(position.constant(n as i128 / 2)),
                Order::BitReversed => position.bits(0..n.ilog2()).reversed(),
                Order::DigitReversed => unreachable!("that order needs a counter for each digit"),
            }
        };
        (0..format.lanes).map(|lane| self.size.pick(|halvings| index(lane, halvings))).collect()
    }
}

/// The beats in one channel's prefix of a frame of this `size`, unless the prefix varies.
pub fn fixed_prefix<'m>(format: &Format, size: FrameSize<'m>) -> Signal<'m> {
    match format.frame.prefix.exists() {
        true => size.number(|halvings| longest_prefix(format, halvings)),
        false => size.halvings.constant(0),
    }
}

/// Builds the model, and returns the place of the next beat and its bin numbers. `c` is enabled for
/// each beat that leaves. `size`, and `prefix` if it varies, are sampled at the first beat of each
/// output frame.
pub fn expected<'m>(
    c: Clocked<'m>,
    format: &Format,
    size: FrameSize<'m>,
    prefix: Option<Signal<'m>>,
) -> (OutputPlace<'m>, Vec<Signal<'m>>) {
    let m = c.m;
    m.paragraph("The index, channel and last flag that each output beat must have.");
    let ChannelCounter { index: channel, per_position, .. } =
        ChannelCounter::new(c, "due_channel", format.channels);
    let position =
        m.declare("out_beat", Shape::counting(format.beats() + longest_prefix(format, 0)));
    let is_first = position.is(0) & channel.is(0);
    let size = size.or_else(is_first, size.held(c.when(is_first), "out_halvings"));
    let prefix = prefix.map_or(fixed_prefix(format, size), |prefix| {
        let held = m.declare("out_prefix", prefix.shape());
        c.when(is_first).control(held, 0, prefix);
        is_first.select(prefix, held)
    });
    let place = OutputPlace { size, prefix, position, channel };
    let next = place.is_last(format).select(0, position + 1);
    per_position.control(position, 0, next.wrap(position.shape()));
    match format.port_order() {
        Order::DigitReversed => (place, vec![digits_reversed(per_position, format.frame.length)]),
        _ => (place, place.indices(format)),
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
