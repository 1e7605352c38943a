//! The size of a frame as a signal, for the assertions of a core that takes the size at run time.

use pipefft_rtl::Signal;

use crate::clocked::Clocked;

/// The size of a frame, which may be chosen at run time.
#[derive(Clone, Copy)]
pub struct FrameSize<'m> {
    /// The size is the largest size divided by `2^halvings`.
    pub halvings: Signal<'m>,
    /// The number of sizes that the core supports.
    pub count: usize,
}

impl<'m> FrameSize<'m> {
    /// The only size of a core. `beside` is any signal of the module.
    pub fn fixed(beside: Signal<'m>) -> FrameSize<'m> {
        FrameSize { halvings: beside.constant(0), count: 1 }
    }

    /// Decodes the core's own register `last_position`, which is the size minus one.
    pub fn of_last_position(mask: Signal<'m>, count: usize) -> FrameSize<'m> {
        let is_halved = |halvings: usize| !mask.bit(mask.width() - halvings as u32);
        let smaller = |larger, halvings| is_halved(halvings).select(halvings as i128, larger);
        FrameSize { halvings: (1..count).fold(mask.constant(0), smaller), count }
    }

    pub fn equals(self, other: FrameSize<'m>) -> Signal<'m> {
        if self.count == 1 {
            self.halvings.constant(1)
        } else {
            self.halvings.equals(other.halvings)
        }
    }

    /// Decodes the port `in_size`, which is log2 of the size, and clamps it to the supported
    /// `sizes`. The sizes run from the largest down, each half the one before.
    pub fn of_port(in_size: Signal<'m>, sizes: &[usize]) -> FrameSize<'m> {
        let mut halvings = in_size.constant(0);
        for (index, size) in (1..).zip(&sizes[1..]) {
            halvings = in_size.less_than(i128::from(size.ilog2()) + 1).select(index, halvings);
        }
        FrameSize { halvings, count: sizes.len() }
    }

    /// The size as it was on the last clock on which `c` was enabled.
    pub fn held(self, c: Clocked<'m>, name: &str) -> FrameSize<'m> {
        if self.count == 1 {
            return self;
        }
        let halvings = c.m.declare(name, self.halvings.shape());
        c.control(halvings, 0, self.halvings);
        FrameSize { halvings, ..self }
    }

    /// `condition ? self : other`
    pub fn or_else(self, condition: Signal<'m>, other: FrameSize<'m>) -> FrameSize<'m> {
        if self.count == 1 {
            self
        } else {
            FrameSize { halvings: condition.select(self.halvings, other.halvings), ..self }
        }
    }

    /// A multiplexer that selects `value(halvings)` for the current size.
    pub fn pick(self, value: impl Fn(usize) -> Signal<'m>) -> Signal<'m> {
        if self.count == 1 {
            value(0)
        } else {
            self.halvings.choose((0..self.count).map(value).collect())
        }
    }

    /// A multiplexer that selects the constant `value(halvings)` for the current size.
    pub fn number(self, value: impl Fn(usize) -> usize) -> Signal<'m> {
        // Sizes with the value of the next larger size need no multiplexer of their own.
        let constant = |index| self.halvings.constant(value(index) as i128);
        let changes = (1..self.count).filter(|&index| value(index) != value(index - 1));
        changes.fold(constant(0), |larger, index| {
            self.halvings.less_than(index as i128).select(larger, constant(index))
        })
    }
}
