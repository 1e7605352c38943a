//! One sample's value.

use pipefft_rtl::{Builder, Signal};

use crate::clocked::Clocked;

/// A value that is not complex is in `re`. Its `im` is the constant 0, and gets no wire, register or port.
#[derive(Clone, Copy)]
pub struct Pair<'m> {
    pub re: Signal<'m>,
    pub im: Signal<'m>,
}

impl<'m> Pair<'m> {
    /// Makes a new pair from the components of this one, given the names `<name>_re` and `<name>_im`.
    pub fn map<'o>(
        self,
        name: &str,
        mut make: impl FnMut(&str, Signal<'m>) -> Signal<'o>,
    ) -> Pair<'o> {
        let is_power = !self.is_complex() && !self.re.shape().signed && self.re.width() > 1;
        let re = make(&format!("{name}_{}", if is_power { "power" } else { "re" }), self.re);
        let im = self.is_complex().then(|| make(&format!("{name}_im"), self.im));
        Pair { re, im: im.unwrap_or_else(|| re.constant(0)) }
    }

    pub fn wire(self, name: &str) -> Pair<'m> {
        self.map(name, |name, part| part.builder().wire(name, part))
    }

    pub fn register(self, c: Clocked<'m>, name: &str) -> Pair<'m> {
        self.delayed(c, name, 1)
    }

    pub fn delayed(self, c: Clocked<'m>, name: &str, clocks: usize) -> Pair<'m> {
        self.map(name, |name, part| c.delayed(name, part, clocks))
    }

    /// This pair inside `m`, which may be where it is.
    pub fn reached<'i>(self, m: &'i Builder, name: &str) -> Pair<'i> {
        self.map(name, |name, part| m.reach(name, part))
    }

    pub fn parts(self) -> Vec<(&'static str, Signal<'m>)> {
        [("re", self.re), ("im", self.im)][..if self.is_complex() { 2 } else { 1 }].to_vec()
    }

    pub fn of_parts(parts: &[Signal<'m>]) -> Pair<'m> {
        Pair { re: parts[0], im: parts.get(1).copied().unwrap_or_else(|| parts[0].constant(0)) }
    }

    pub fn is_complex(self) -> bool {
        !self.im.is_constant()
    }

    /// Combines like components.
    pub fn with(
        self,
        other: Pair<'m>,
        combine: impl Fn(Signal<'m>, Signal<'m>) -> Signal<'m>,
    ) -> Pair<'m> {
        Pair { re: combine(self.re, other.re), im: combine(self.im, other.im) }
    }

    pub fn each(self, change: impl Fn(Signal<'m>) -> Signal<'m>) -> Pair<'m> {
        Pair { re: change(self.re), im: change(self.im) }
    }

    pub fn swapped_if(self, condition: Signal<'m>) -> Pair<'m> {
        Pair { re: condition.select(self.im, self.re), im: condition.select(self.re, self.im) }
    }

    /// Both components as one memory word.
    pub fn packed(self) -> Signal<'m> {
        let word = if self.is_complex() { self.im.above(self.re) } else { self.re };
        word.bits(0..word.width())
    }

    /// Pair number `index` of a word of pairs like this one, from its low end.
    pub fn unpacked(self, word: Signal<'m>, index: u32) -> Pair<'m> {
        let (count, width) = (self.parts().len() as u32, self.re.width());
        let cut = if self.re.shape().signed { Signal::signed_bits } else { Signal::bits };
        let parts =
            (count * index..count * (index + 1)).map(|at| cut(word, at * width..(at + 1) * width));
        Pair::of_parts(&Vec::from_iter(parts))
    }
}
