//! Assertions on data, which hold only while that data is a real sample's.
//!
//! Data registers have no reset and run on between frames, so at other times they hold anything.

use pipefft_rtl::{Shape, Signal};

use crate::Property;
use crate::clocked::Clocked;

/// When some place in a pipeline holds a sample.
#[derive(Clone, Copy)]
pub struct Guard<'m> {
    c: Clocked<'m>,
    pub is_valid: Signal<'m>,
}

impl<'m> Guard<'m> {
    pub fn when(c: Clocked<'m>, is_valid: Signal<'m>) -> Guard<'m> {
        Guard { c, is_valid }
    }

    /// On every clock outside reset.
    pub fn always(c: Clocked<'m>) -> Guard<'m> {
        Guard::when(c, c.m.constant(1))
    }

    /// The place that is some registers further on.
    pub fn later(self, clocks: usize) -> Guard<'m> {
        if clocks == 0 {
            return self;
        }
        let is_valid = self.c.m.ghost(|name| self.c.delayed_flag(name, self.is_valid, clocks));
        Guard { is_valid, ..self }
    }

    pub fn assert(self, property: Property, holds: Signal<'m>, fault: impl Into<String>) {
        // Between two steps a shared multiplier is still at work.
        self.c.m.assert(property, !(self.is_valid & self.c.en) | holds, fault);
    }

    pub fn assert_fits(self, name: &str, value: Signal<'m>, shape: Shape) {
        if !shape.holds(value.shape()) {
            self.assert(
                Property::NoWrap,
                value.wrap(shape).equals(value),
                format!("{name} does not fit its {shape} word"),
            );
        }
    }

    /// `value` in a shape that is meant to hold it.
    pub fn narrow(self, name: &str, value: Signal<'m>, shape: Shape) -> Signal<'m> {
        self.assert_fits(name, value, shape);
        value.wrap(shape)
    }
}
