//! Registers under a block's reset and clock enable.

use pipefft_rtl::{Builder, Shape, Signal};

/// Data registers have no reset: nothing reads them before valid data has replaced their contents.
#[derive(Clone, Copy)]
pub struct Clocked<'m> {
    pub m: &'m Builder,
    pub rst: Signal<'m>,
    pub en: Signal<'m>,
}

impl<'m> Clocked<'m> {
    /// Registers that change on every clock.
    pub fn always(m: &'m Builder, rst: Signal<'m>) -> Clocked<'m> {
        Clocked { m, rst, en: m.constant(1) }
    }

    /// The same reset and enable inside `m`, as its ports `rst` and `en`.
    pub fn inside<'i>(self, m: &'i Builder) -> Clocked<'i> {
        Clocked { m, rst: m.import("rst", self.rst), en: m.import("en", self.en) }
    }

    /// The same for a module without control state, which needs only `en`.
    pub fn inside_without_reset<'i>(self, m: &'i Builder) -> Clocked<'i> {
        Clocked { m, rst: m.constant(0), en: m.import("en", self.en) }
    }

    /// Registers that change only where `condition` holds as well.
    pub fn when(self, condition: Signal<'m>) -> Clocked<'m> {
        Clocked { en: self.en & condition, ..self }
    }

    /// A data register.
    pub fn register(self, name: &str, next: Signal<'m>) -> Signal<'m> {
        self.delayed(name, next, 1)
    }

    /// `value`, some clocks later.
    pub fn delayed(self, name: &str, value: Signal<'m>, clocks: usize) -> Signal<'m> {
        if clocks == 0 {
            return value;
        }
        let end = self.m.declare(name, value.shape());
        self.m.shift(end, value, self.en, clocks);
        end
    }

    /// Makes a declared signal a control register.
    pub fn control(self, register: Signal<'m>, on_reset: i128, next: Signal<'m>) {
        self.m.clock(register, next, self.en, Some((self.rst, on_reset)));
    }

    /// A flag, some clocks later. Reset clears all that are under way.
    pub fn delayed_flag(self, name: &str, flag: Signal<'m>, clocks: usize) -> Signal<'m> {
        let mut last = flag;
        if clocks > 1 {
            let early = clocks as u32 - 1;
            let pipe = self.m.declare(&format!("{name}_pipe"), Shape::unsigned(early));
            self.control(pipe, 0, pipe.above(flag).bits(0..early));
            last = pipe.top_bit();
        }
        let end = self.m.declare(name, Shape::BIT);
        self.control(end, 0, last);
        end
    }

    /// Counts from `first`, and wraps to zero at `period`.
    pub fn counter(self, name: &str, period: usize, first: usize) -> Signal<'m> {
        let count = self.m.declare(name, Shape::counting(period));
        let next = (count + 1).wrap(count.shape());
        let wraps_itself = period == 1 << count.width();
        let next =
            if wraps_itself { next } else { count.equals(period as i128 - 1).select(0, next) };
        self.control(count, first as i128, next);
        count
    }

    /// A counter of what `up` has counted and `down` not yet.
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
