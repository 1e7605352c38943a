//! The real and imaginary parts of one sample, as two signals.

use pipefft_rtl::{Builder, Signal};

use crate::clocked::Clocked;

/// A complex value. A real sample or a power is held in `re` alone: its `im` is the constant 0, and
/// gets no wire, register or port.
#[derive(Clone, Copy)]
pub struct Pair<'m> {
    pub re: Signal<'m>,
    pub im: Signal<'m>,
}

impl<'m> Pair<'m> {
    /// Replaces each part with `make(part_name, part)`. The names are `<name>_re` and `<name>_im`,
    /// or `<name>_power` for a single unsigned word.
    pub fn map<'o>(
        self,
        name: &str,
        mut make: impl FnMut(&str, Signal<'m>) -> Signal<'o>,
    ) -> Pair<'o> {
        // A one-bit value is unsigned without being a power, and keeps the name `re`.
        let is_power = !self.is_complex() && !self.re.shape().signed && self.re.width() > 1;
        let re = make(&format!("{name}_{}", if is_power { "power" } else { "re" }), self.re);
        let im = self.is_complex().then(|| make(&format!("{name}_im"), self.im));
        Pair { re, im: im.unwrap_or_else(|| re.constant(0)) }
    }

    /// Names the parts `<name>_re` and `<name>_im`.
    pub fn wire(self, name: &str) -> Pair<'m> {
        self.map(name, |name, part| part.builder().wire(name, part))
    }

    pub fn register(self, c: Clocked<'m>, name: &str) -> Pair<'m> {
        self.delayed(c, name, 1)
    }

    pub fn delayed(self, c: Clocked<'m>, name: &str, clocks: usize) -> Pair<'m> {
        self.map(name, |name, part| c.delayed(name, part, clocks))
    }

    /// Makes the pair usable in module `m`, through input ports if the pair belongs to the parent
    /// of `m`.
    pub fn reached<'i>(self, m: &'i Builder, name: &str) -> Pair<'i> {
        self.map(name, |name, part| m.reach(name, part))
    }

    /// The parts that exist, each with its name.
    pub fn parts(self) -> Vec<(&'static str, Signal<'m>)> {
        [("re", self.re), ("im", self.im)][..if self.is_complex() { 2 } else { 1 }].to_vec()
    }

    /// A pair from `[re, im]`, or from `[re]` for a value that is not complex.
    pub fn of_parts(parts: &[Signal<'m>]) -> Pair<'m> {
        Pair { re: parts[0], im: parts.get(1).copied().unwrap_or_else(|| parts[0].constant(0)) }
    }

    pub fn is_complex(self) -> bool {
        !self.im.is_constant()
    }

    /// `(combine(re, other.re), combine(im, other.im))`
    pub fn with(
        self,
        other: Pair<'m>,
        combine: impl Fn(Signal<'m>, Signal<'m>) -> Signal<'m>,
    ) -> Pair<'m> {
        Pair { re: combine(self.re, other.re), im: combine(self.im, other.im) }
    }

    /// `(change(re), change(im))`
    pub fn each(self, change: impl Fn(Signal<'m>) -> Signal<'m>) -> Pair<'m> {
        Pair { re: change(self.re), im: change(self.im) }
    }

    /// Exchanges re and im while `condition` is high.
    pub fn swapped_if(self, condition: Signal<'m>) -> Pair<'m> {
        Pair { re: condition.select(self.im, self.re), im: condition.select(self.re, self.im) }
    }

    /// The memory word `{im, re}`.
    pub fn packed(self) -> Signal<'m> {
        let word = if self.is_complex() { self.im.concat(self.re) } else { self.re };
        word.bits(0..word.width())
    }

    /// Extracts pair number `index` from a `word` of packed pairs, where pair 0 is in the lowest
    /// bits. `self` only supplies the widths and signedness.
    pub fn unpacked(self, word: Signal<'m>, index: u32) -> Pair<'m> {
        let (count, width) = (self.parts().len() as u32, self.re.width());
        let cut = if self.re.shape().signed { Signal::signed_bits } else { Signal::bits };
        let parts =
            (count * index..count * (index + 1)).map(|at| cut(word, at * width..(at + 1) * width));
        Pair::of_parts(&Vec::from_iter(parts))
    }
}
