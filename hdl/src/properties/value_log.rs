//! A ghost record of the latest frames' values. A frame's *value* is the beats of cyclic prefix that it must get
//! at the output or, if sums vary in length, whether it ends its sum. No core has both.

use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

/// A circular buffer with an entry for each frame that can be inside the core.
#[derive(Clone, Copy)]
pub struct ValueLog<'m> {
    /// The entries side by side, from entry 0 up.
    pub entries: Signal<'m>,
    /// The entry for the next frame.
    pub next: Signal<'m>,
    /// Every entry has been written since the reset.
    pub is_full: Signal<'m>,
}

impl<'m> ValueLog<'m> {
    /// Records `value` on each clock on which `c` is enabled. `depth` is a power of two.
    pub fn new(c: Clocked<'m>, value: Signal<'m>, depth: usize) -> ValueLog<'m> {
        c.m.paragraph("The values of the latest frames, in a circular buffer.");
        let next = c.counter("log_address", depth, 0);
        let entry = |address: usize| {
            let entry = c.m.declare(&format!("logged{address}"), Shape::unsigned(value.width()));
            c.when(next.is(address)).control(entry, 0, value);
            entry
        };
        let is_full = c.m.declare("log_is_full", Shape::BIT);
        c.control(is_full, 0, is_full | next.is(depth - 1));
        ValueLog { entries: c.m.wire("log", Signal::joined((0..depth).map(entry))), next, is_full }
    }

    /// The entry at `address`, modulo the depth.
    pub fn at(self, address: Signal<'m>) -> Signal<'m> {
        let depth = 1 << self.next.width();
        let width = self.entries.width() / depth;
        let entries = (0..depth).map(|entry| self.entries.bits(entry * width..(entry + 1) * width));
        address.wrap(self.next.shape()).choose(entries.collect())
    }

    /// The value of the frame that was recorded `frames` frames ago, where 1 is the latest.
    pub fn before(self, frames: Signal<'m>) -> Signal<'m> {
        self.at(self.next - frames)
    }
}
