//! The channel counter of a stream whose channels are interleaved beat by beat. With one channel
//! the counter is a constant.

use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

#[derive(Clone, Copy)]
pub struct ChannelCounter<'m> {
    /// The channel of the current beat.
    pub index: Signal<'m>,
    /// The number of channels.
    pub count: usize,
    /// High while the current beat belongs to the last channel.
    pub is_last: Signal<'m>,
    /// Enabled on each beat of the last channel, so once per position in the frame.
    pub per_position: Clocked<'m>,
    per_beat: Clocked<'m>,
}

impl<'m> ChannelCounter<'m> {
    /// `c` is enabled once per beat.
    pub fn new(c: Clocked<'m>, name: &str, count: usize) -> ChannelCounter<'m> {
        let index = if count == 1 { c.m.constant(0) } else { c.counter(name, count, 0) };
        let is_last = index.is(count - 1);
        ChannelCounter { index, count, is_last, per_position: c.when(is_last), per_beat: c }
    }

    /// The channel of the next beat.
    pub fn next(&self) -> Signal<'m> {
        self.is_last.select(0, (self.index + 1).wrap(self.index.shape()))
    }

    /// Maps the current channel's `address` into a memory that holds `words` words for each
    /// channel. If neither `words` nor the channel count is a power of two, the mapping takes an
    /// adder and a register `<side>_base`, where `side` names the memory's port, such as `write`.
    pub fn address(&self, side: &str, address: Signal<'m>, words: usize) -> Signal<'m> {
        let shape = Shape::counting(words * self.count);
        if self.count == 1 {
            address
        } else if words.is_power_of_two() {
            self.index.concat(address)
        } else if self.count.is_power_of_two() {
            address.concat(self.index)
        } else {
            let base = self.per_beat.m.declare(&format!("{side}_base"), shape);
            let next = self.is_last.select(0, (base + words as i128).wrap(shape));
            self.per_beat.control(base, 0, next);
            (base + address).wrap(shape)
        }
    }
}
