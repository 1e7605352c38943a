//! The ports that carry samples from one block to the next.

use super::Site;
use super::clocked::Clocked;
use crate::netlist::{Builder, Outputs, Shape, Signal};

/// One complex value.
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
    pub fn map(self, name: &str, mut make: impl FnMut(&str, Signal<'m>) -> Signal<'m>) -> Pair<'m> {
        Pair { re: make(&format!("{name}_re"), self.re), im: make(&format!("{name}_im"), self.im) }
    }

    pub fn input(m: &'m Builder, width: u32) -> Pair<'m> {
        Pair::named("in", |name| m.input(name, Shape::signed(width)))
    }

    /// Both components as one memory word.
    pub fn packed(self) -> Signal<'m> {
        let word = self.im.above(self.re);
        word.bits(0..word.width())
    }

    pub fn unpacked(word: Signal<'m>, width: u32) -> Pair<'m> {
        Pair { re: word.signed_bits(0..width), im: word.signed_bits(width..2 * width) }
    }
}

/// A block's input.
pub struct Stream<'m> {
    pub valid: Signal<'m>,
    /// The low bits of this sample's position in its frame. Zero between frames.
    pub position: Signal<'m>,
    pub data: Pair<'m>,
}

impl<'m> Stream<'m> {
    pub fn input(m: &'m Builder, site: &Site) -> Stream<'m> {
        let valid = m.input("in_valid", Shape::BIT);
        let position = match site.in_position_bits {
            0 => m.constant(0),
            bits => m.input("in_position", Shape::unsigned(bits)),
        };
        Stream { valid, position, data: Pair::input(m, site.stage.input.width) }
    }
}

/// Counts the samples that leave, on at least `bits` bits, and gives the next block its part.
pub fn count_output<'m>(c: Clocked<'m>, site: &Site, valid: Signal<'m>, bits: u32) -> Signal<'m> {
    let (counting, wanted) = (c.when(valid), site.out_position_bits);
    if bits <= wanted {
        return match wanted {
            0 => c.m.constant(0),
            _ => c.m.output(counting.counter("out_position", 1 << wanted, 0)),
        };
    }
    let position = counting.counter("position", 1 << bits, 0);
    if wanted > 0 {
        c.m.output(c.m.wire("out_position", position.bits(0..wanted)));
    }
    position
}

/// What a block's outputs offer to the inputs of the next.
pub fn connections<'m>(from: &Outputs<'m>) -> Vec<(&'static str, Signal<'m>)> {
    let ports = [
        ("in_valid", "out_valid"),
        ("in_position", "out_position"),
        ("in_re", "out_re"),
        ("in_im", "out_im"),
        ("in_overflow", "out_overflow"),
    ];
    ports.into_iter().filter_map(|(input, output)| Some((input, *from.get(output)?))).collect()
}
