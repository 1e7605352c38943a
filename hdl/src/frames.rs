//! Counters that track a stream's position in its frame, for a fixed or a run-time frame size.

use std::cell::OnceCell;

use pipefft_plan::{Format, SMALLEST_RUNTIME_SIZE};
use pipefft_rtl::{Builder, Shape, Signal};

use crate::channels::ChannelCounter;
use crate::clocked::Clocked;

/// The position and the channel of a stream's current beat.
#[derive(Clone, Copy)]
pub struct Cursor<'m> {
    /// The number of the beat within its own channel's frame.
    pub position: Signal<'m>,
    pub channel: ChannelCounter<'m>,
}

impl<'m> Cursor<'m> {
    /// Whether the cursor is at beat number `beat`, where the beats of all channels are counted.
    pub fn is(&self, beat: usize) -> Signal<'m> {
        let ChannelCounter { index, count, .. } = self.channel;
        self.position.is(beat / count) & index.is(beat % count)
    }

    /// The number of the current beat: `position * channels + channel`.
    pub fn beat(&self) -> Signal<'m> {
        match self.channel {
            ChannelCounter { count: 1, .. } => self.position,
            ChannelCounter { index, count, .. } => self.position * count as i128 + index,
        }
    }
}

/// Makes the position counters of one module.
///
/// With a run-time frame size, the signal `last_position` is the size minus one. Sizes are then
/// powers of two, so `last_position` also serves as a bit mask. The size changes only while the
/// pipeline is empty.
pub struct FrameCounters<'m> {
    m: &'m Builder,
    /// The beats of one channel in a frame of the largest size.
    pub beats: usize,
    pub channels: usize,
    /// The run-time size minus one, as a signal of this module or of its parent.
    source: Option<Signal<'m>>,
    /// `source` as a signal of this module. A signal of the parent gets its input port on first
    /// use.
    last_position: OnceCell<Signal<'m>>,
}

impl<'m> FrameCounters<'m> {
    /// `last_position` is `None` if the frame size is fixed.
    pub fn new(m: &'m Builder, format: &Format, last_position: Option<Signal<'m>>) -> Self {
        let (beats, channels) = (format.beats(), format.channels);
        FrameCounters { m, beats, channels, source: last_position, last_position: OnceCell::new() }
    }

    /// Makes counters for the same frames in the submodule `m`.
    pub fn inside<'i>(&self, m: &'i Builder) -> FrameCounters<'i>
    where
        'm: 'i,
    {
        let (beats, channels, source) = (self.beats, self.channels, self.last_position());
        FrameCounters { m, beats, channels, source, last_position: OnceCell::new() }
    }

    /// The run-time frame size minus one, or `None` if the size is fixed.
    pub fn last_position(&self) -> Option<Signal<'m>> {
        let source = self.source?;
        Some(*self.last_position.get_or_init(|| self.m.reach("last_position", source)))
    }

    /// A counter of the stream's channels. `c` is enabled once per beat.
    pub fn channel_counter(&self, c: Clocked<'m>, name: &str) -> ChannelCounter<'m> {
        ChannelCounter::new(c, name, self.channels)
    }

    /// Counts a stream's channels, and its positions modulo `period`. `c` is enabled once per beat.
    /// `name` names the position's register. The channel's register has `channel` in place of
    /// `position` in its name.
    pub fn cursor(&self, c: Clocked<'m>, name: &str, period: usize) -> Cursor<'m> {
        let channel = self.channel_counter(c, &name.replace("position", "channel"));
        Cursor { position: self.counter(channel.per_position, name, period, 0), channel }
    }

    /// A cursor for a stream that already has a `position` signal. Only the register
    /// `<side>_channel` is added. `c` is enabled once per beat.
    pub fn cursor_at(&self, c: Clocked<'m>, side: &str, position: Signal<'m>) -> Cursor<'m> {
        Cursor { position, channel: self.channel_counter(c, &format!("{side}_channel")) }
    }

    /// Controls the read-out of a memory. Returns the flag `reading`, which rises after `start` and
    /// stays high for `period` positions of all channels, and the cursor of the beat being read.
    pub fn read_cursor(
        &self,
        c: Clocked<'m>,
        start: Signal<'m>,
        period: usize,
    ) -> (Signal<'m>, Cursor<'m>) {
        let reading = self.m.declare("reading", Shape::BIT);
        let read = self.cursor(c.when(reading), "read_position", period);
        c.control(reading, 0, start | (reading & !self.ends(read, period)));
        (reading, read)
    }

    /// Whether the cursor `at`, which counts modulo `period`, is at its last position and last
    /// channel.
    pub fn ends(&self, at: Cursor<'m>, period: usize) -> Signal<'m> {
        self.is_last(at.position, period) & at.channel.is_last
    }

    /// A counter that a reset loads with `first`. It wraps at `period`, or at the run-time frame
    /// size if that size is smaller.
    pub fn counter(&self, c: Clocked<'m>, name: &str, period: usize, first: usize) -> Signal<'m> {
        let Some(mask) = (period > SMALLEST_RUNTIME_SIZE).then(|| self.last_position()).flatten()
        else {
            return c.counter(name, period, first);
        };
        let count = self.m.declare(name, Shape::counting(period));
        c.control(count, first as i128, (count + 1).wrap(count.shape()) & mask.wrap(count.shape()));
        count
    }

    /// Whether `position` is `period - 1` or, with a run-time size, the last position of the frame.
    pub fn is_last(&self, position: Signal<'m>, period: usize) -> Signal<'m> {
        match self.last_position() {
            Some(mask) => position.equals(mask),
            None => position.is(period - 1),
        }
    }

    /// Bit-reverses `position` over log2(frame size) bits.
    /// The result is a wire called `name`.
    pub fn reversed(&self, name: &str, position: Signal<'m>) -> Signal<'m> {
        let of_size = |bits: u32| position.bits(0..bits).reversed();
        let Some(mask) = self.last_position() else {
            return self.m.wire(name, position.reversed());
        };
        let smallest = SMALLEST_RUNTIME_SIZE.ilog2();
        self.m.wire(
            name,
            (smallest..mask.width()).fold(of_size(smallest), |smaller, bit| {
                mask.bit(bit).select(of_size(bit + 1), smaller)
            }),
        )
    }

    /// Selects `value(halvings)`, where the frame's size is the largest divided by `2^halvings`.
    pub fn by_size(&self, value: impl Fn(usize) -> Signal<'m>) -> Signal<'m> {
        let Some(mask) = self.last_position() else { return value(0) };
        let most = mask.width() - SMALLEST_RUNTIME_SIZE.ilog2();
        (0..most).rev().fold(value(most as usize), |smaller, halvings| {
            mask.bit(mask.width() - 1 - halvings).select(value(halvings as usize), smaller)
        })
    }

    /// `period / 2` or, with a run-time size, half the frame size.
    pub fn half(&self, period: usize) -> Signal<'m> {
        self.last_position()
            .map_or(self.m.constant(period as i128 / 2), |mask| mask ^ mask.shift_right(1))
    }
}
