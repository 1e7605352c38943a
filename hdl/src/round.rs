//! Whose turn it is among a stream's channels. With one channel all of this is constant.

use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

#[derive(Clone, Copy)]
pub struct Round<'m> {
    pub channel: Signal<'m>,
    pub channels: usize,
    /// It is the last channel's turn.
    pub ends: Signal<'m>,
    /// Enabled once in each round, at its end.
    pub c: Clocked<'m>,
    per_beat: Clocked<'m>,
}

impl<'m> Round<'m> {
    /// `c` is enabled once per beat.
    pub fn count(c: Clocked<'m>, name: &str, channels: usize) -> Round<'m> {
        let channel = if channels == 1 { c.m.constant(0) } else { c.counter(name, channels, 0) };
        let ends = channel.is(channels - 1);
        Round { channel, channels, ends, c: c.when(ends), per_beat: c }
    }

    pub fn next(&self) -> Signal<'m> {
        self.ends.select(0, (self.channel + 1).wrap(self.channel.shape()))
    }

    /// Where this channel has `address`, in a memory that holds `words` for each. Unless one of the
    /// two counts is a power of two, this adds a register `<side>_base`.
    pub fn place(&self, side: &str, address: Signal<'m>, words: usize) -> Signal<'m> {
        let shape = Shape::counting(words * self.channels);
        if self.channels == 1 {
            address
        } else if words.is_power_of_two() {
            self.channel.above(address)
        } else if self.channels.is_power_of_two() {
            address.above(self.channel)
        } else {
            let base = self.c.m.declare(&format!("{side}_base"), shape);
            self.per_beat.control(base, 0, self.ends.select(0, (base + words as i128).wrap(shape)));
            (base + address).wrap(shape)
        }
    }
}
