//! One complex value.

use pipefft_rtl::{Builder, Signal};

#[derive(Clone, Copy)]
pub struct Pair<'m> {
    pub re: Signal<'m>,
    pub im: Signal<'m>,
}

impl<'m> Pair<'m> {
    /// Makes both components, given the names `<name>_re` and `<name>_im`.
    pub fn named(name: &str, mut make: impl FnMut(&str) -> Signal<'m>) -> Pair<'m> {
        Pair { re: make(&format!("{name}_re")), im: make(&format!("{name}_im")) }
    }

    /// Makes a new pair from the components of this one, likewise named.
    pub fn map<'o>(
        self,
        name: &str,
        mut make: impl FnMut(&str, Signal<'m>) -> Signal<'o>,
    ) -> Pair<'o> {
        Pair { re: make(&format!("{name}_re"), self.re), im: make(&format!("{name}_im"), self.im) }
    }

    /// This pair inside `m`, which may be where it is.
    pub fn reached<'i>(self, m: &'i Builder, name: &str) -> Pair<'i> {
        self.map(name, |name, part| m.reach(name, part))
    }

    pub fn parts(self) -> Vec<(&'static str, Signal<'m>)> {
        vec![("re", self.re), ("im", self.im)]
    }

    pub fn of_parts(parts: &[Signal<'m>]) -> Pair<'m> {
        Pair { re: parts[0], im: parts[1] }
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
        let word = self.im.above(self.re);
        word.bits(0..word.width())
    }

    /// Pair number `index` of a word of them, from its low end.
    pub fn unpacked(word: Signal<'m>, width: u32, index: u32) -> Pair<'m> {
        let part = |at: u32| word.signed_bits(at * width..(at + 1) * width);
        Pair { re: part(2 * index), im: part(2 * index + 1) }
    }
}
