//! Assertions on data, checked only while the data belongs to a valid sample.
//!
//! Data registers have no reset and keep running between frames, so without a valid sample they may
//! hold anything.

use pipefft_rtl::{Shape, Signal};

use crate::Property;
use crate::clocked::Clocked;

/// The condition under which one point of a pipeline holds a valid sample.
#[derive(Clone, Copy)]
pub struct Guard<'m> {
    c: Clocked<'m>,
    pub is_valid: Signal<'m>,
}

impl<'m> Guard<'m> {
    pub fn when(c: Clocked<'m>, is_valid: Signal<'m>) -> Guard<'m> {
        Guard { c, is_valid }
    }

    /// A guard that is true on every clock.
    pub fn always(c: Clocked<'m>) -> Guard<'m> {
        Guard::when(c, c.m.constant(1))
    }

    /// The guard for the point `clocks` registers further down the pipeline. The delay is ghost
    /// logic, which only assertions read. `ghost` makes up a `name` for the delayed flag.
    pub fn later(self, clocks: usize) -> Guard<'m> {
        if clocks == 0 {
            return self;
        }
        let is_valid = self.c.m.ghost(|name| self.c.delayed_flag(name, self.is_valid, clocks));
        Guard { is_valid, ..self }
    }

    /// Asserts `holds` on each enabled clock with a valid sample. `fault` is the failure message.
    pub fn assert(self, property: Property, holds: Signal<'m>, fault: impl Into<String>) {
        // Clocks with the enable `c.en` low are exempt, because a time-multiplexed multiplier may
        // still be computing its products then.
        self.c.m.assert(property, !(self.is_valid & self.c.en) | holds, fault);
    }

    /// Asserts that `value` fits the width and signedness `shape`. The failure message calls the
    /// value `name`.
    pub fn assert_fits(self, name: &str, value: Signal<'m>, shape: Shape) {
        if !shape.holds(value.shape()) {
            self.assert(
                Property::NoWrap,
                value.wrap(shape).equals(value),
                format!("{name} does not fit its {shape} word"),
            );
        }
    }

    /// Like [`Guard::assert_fits`], and returns `value` truncated to `shape`.
    pub fn narrow(self, name: &str, value: Signal<'m>, shape: Shape) -> Signal<'m> {
        self.assert_fits(name, value, shape);
        value.wrap(shape)
    }
}
