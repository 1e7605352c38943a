//! Counting through frames, whose size may be chosen at run time.

use std::cell::OnceCell;

use pipefft_plan::{Format, SMALLEST_RUNTIME_SIZE};
use pipefft_rtl::{Builder, Shape, Signal};

use crate::channels::ChannelCounter;
use crate::clocked::Clocked;

/// Where a stream stands.
#[derive(Clone, Copy)]
pub struct Cursor<'m> {
    /// Within its channel's frame.
    pub position: Signal<'m>,
    pub channel: ChannelCounter<'m>,
}

impl<'m> Cursor<'m> {
    /// Whether it is at this beat, counted over all channels.
    pub fn is(&self, beat: usize) -> Signal<'m> {
        let ChannelCounter { index, count, .. } = self.channel;
        self.position.is(beat / count) & index.is(beat % count)
    }

    /// That beat's number.
    pub fn beat(&self) -> Signal<'m> {
        match self.channel {
            ChannelCounter { count: 1, .. } => self.position,
            ChannelCounter { index, count, .. } => self.position * count as i128 + index,
        }
    }

    /// Whether both counts are within their ranges, which an induction must be told.
    pub fn is_in_range(&self, positions: usize) -> Signal<'m> {
        let ChannelCounter { index, count, .. } = self.channel;
        self.position.less_than(positions as i128) & index.less_than(count as i128)
    }
}

/// The frames that one module sees. A run-time size reaches it as `last_position`, the size minus
/// one, which changes only while the pipeline is empty. That port is added when first needed.
pub struct FrameCounters<'m> {
    m: &'m Builder,
    /// The beats of one channel in a frame.
    pub beats: usize,
    pub channels: usize,
    /// A signal of this module, or of the one around it.
    source: Option<Signal<'m>>,
    last_position: OnceCell<Signal<'m>>,
}

impl<'m> FrameCounters<'m> {
    /// For a module that has the size already, where that is not fixed.
    pub fn new(m: &'m Builder, format: &Format, last_position: Option<Signal<'m>>) -> Self {
        let (beats, channels) = (format.beats(), format.channels);
        FrameCounters { m, beats, channels, source: last_position, last_position: OnceCell::new() }
    }

    /// The same frames inside `m`.
    pub fn inside<'i>(&self, m: &'i Builder) -> FrameCounters<'i>
    where
        'm: 'i,
    {
        let (beats, channels, source) = (self.beats, self.channels, self.last_position());
        FrameCounters { m, beats, channels, source, last_position: OnceCell::new() }
    }

    /// `None` where the size is fixed.
    pub fn last_position(&self) -> Option<Signal<'m>> {
        let source = self.source?;
        Some(*self.last_position.get_or_init(|| self.m.reach("last_position", source)))
    }

    /// `c` is enabled once per beat.
    pub fn channel_counter(&self, c: Clocked<'m>, name: &str) -> ChannelCounter<'m> {
        ChannelCounter::new(c, name, self.channels)
    }

    /// Follows a stream through blocks of `period`. `c` is enabled once per beat.
    pub fn cursor(&self, c: Clocked<'m>, name: &str, period: usize) -> Cursor<'m> {
        let channel = self.channel_counter(c, &name.replace("position", "channel"));
        Cursor { position: self.counter(channel.per_position, name, period, 0), channel }
    }

    /// The cursor of a stream that brings its own `position`.
    pub fn cursor_at(&self, c: Clocked<'m>, side: &str, position: Signal<'m>) -> Cursor<'m> {
        Cursor { position, channel: self.channel_counter(c, &format!("{side}_channel")) }
    }

    /// A flag that is high for one block of `period` after `start`, and the cursor of that block.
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

    /// Whether such a cursor is at the last beat of its block.
    pub fn ends(&self, at: Cursor<'m>, period: usize) -> Signal<'m> {
        self.is_last(at.position, period) & at.channel.is_last
    }

    /// Counts from `first`, and wraps at `period` or at the end of a shorter frame.
    pub fn counter(&self, c: Clocked<'m>, name: &str, period: usize, first: usize) -> Signal<'m> {
        let Some(mask) = (period > SMALLEST_RUNTIME_SIZE).then(|| self.last_position()).flatten()
        else {
            return c.counter(name, period, first);
        };
        let count = self.m.declare(name, Shape::counting(period));
        c.control(count, first as i128, (count + 1).wrap(count.shape()) & mask.wrap(count.shape()));
        count
    }

    /// Whether `position`, which counts `period` samples or a shorter frame, is at its end.
    pub fn is_last(&self, position: Signal<'m>, period: usize) -> Signal<'m> {
        match self.last_position() {
            Some(mask) => position.equals(mask),
            None => position.is(period - 1),
        }
    }

    /// A position with its bits back to front.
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

    /// Half of a block of `period` samples, or of a shorter frame.
    pub fn half(&self, period: usize) -> Signal<'m> {
        self.last_position()
            .map_or(self.m.constant(period as i128 / 2), |mask| mask ^ mask.shift_right(1))
    }
}
