//! Makes registers, delays and counters that share one reset and one clock enable.
//!
//! A control register holds a flag or a count, and a data register holds a sample or a value
//! computed from samples.

use pipefft_rtl::{Builder, Shape, Signal};

/// A module's builder, with the reset and the clock enable for new registers.
///
/// Only control registers are reset. Data registers are not, because nothing uses their contents
/// before a valid sample has replaced them.
#[derive(Clone, Copy)]
pub struct Clocked<'m> {
    pub m: &'m Builder,
    pub rst: Signal<'m>,
    pub en: Signal<'m>,
}

impl<'m> Clocked<'m> {
    /// Makes registers that are enabled on every clock.
    pub fn always(m: &'m Builder, rst: Signal<'m>) -> Clocked<'m> {
        Clocked { m, rst, en: m.constant(1) }
    }

    /// Passes the reset and the enable into the submodule `m`, as its ports `rst` and `en`.
    pub fn inside<'i>(self, m: &'i Builder) -> Clocked<'i> {
        Clocked { m, rst: m.import("rst", self.rst), en: m.import("en", self.en) }
    }

    /// Passes only the enable into the submodule `m`, which must have no control registers.
    pub fn inside_without_reset<'i>(self, m: &'i Builder) -> Clocked<'i> {
        Clocked { m, rst: m.constant(0), en: m.import("en", self.en) }
    }

    /// Narrows the clock enable to `en & condition`.
    pub fn when(self, condition: Signal<'m>) -> Clocked<'m> {
        Clocked { en: self.en & condition, ..self }
    }

    /// A data register, which has no reset.
    pub fn register(self, name: &str, next: Signal<'m>) -> Signal<'m> {
        self.delayed(name, next, 1)
    }

    /// Delays `value` by `clocks` enabled clocks, in registers without a reset.
    pub fn delayed(self, name: &str, value: Signal<'m>, clocks: usize) -> Signal<'m> {
        if clocks == 0 {
            return value;
        }
        let end = self.m.declare(name, value.shape());
        self.m.shift(end, value, self.en, clocks);
        end
    }

    /// Turns the declared signal `register` into a register that a reset loads with `on_reset`.
    pub fn control(self, register: Signal<'m>, on_reset: i128, next: Signal<'m>) {
        self.m.clock(register, next, self.en, Some((self.rst, on_reset)));
    }

    /// Delays a one-bit `flag` by `max(clocks, 1)` enabled clocks. A reset clears every register of
    /// the delay.
    pub fn delayed_flag(self, name: &str, flag: Signal<'m>, clocks: usize) -> Signal<'m> {
        let mut last = flag;
        if clocks > 1 {
            let early = clocks as u32 - 1;
            let pipe = self.m.declare(&format!("{name}_pipe"), Shape::unsigned(early));
            self.control(pipe, 0, pipe.concat(flag).bits(0..early));
            last = pipe.top_bit();
        }
        let end = self.m.declare(name, Shape::BIT);
        self.control(end, 0, last);
        end
    }

    /// A counter modulo `period`, which a reset loads with `first`.
    pub fn counter(self, name: &str, period: usize, first: usize) -> Signal<'m> {
        let count = self.m.declare(name, Shape::counting(period));
        let next = (count + 1).wrap(count.shape());
        let wraps_itself = period == 1 << count.width();
        let next =
            if wraps_itself { next } else { count.equals(period as i128 - 1).select(0, next) };
        self.control(count, first as i128, next);
        count
    }

    /// A counter that starts at 0, and adds the bit `up` and subtracts the bit `down` on each
    /// enabled clock. It does not saturate: the caller must keep the count from 0 to `most`.
    pub fn up_down_counter(
        self,
        name: &str,
        most: usize,
        [up, down]: [Signal<'m>; 2],
    ) -> Signal<'m> {
        let count = self.m.declare(name, Shape::counting(most + 1));
        self.control(count, 0, (count + up - down).wrap(count.shape()));
        count
    }
}
