//! The signals that carry samples from one block to the next.

use pipefft_plan::Format;
use pipefft_rtl::{Shape, Signal};

use crate::pair::Pair;

#[derive(Clone, Copy)]
pub struct Stream<'m> {
    pub timing: Timing<'m>,
    pub data: Pair<'m>,
    pub tags: Tags<'m>,
}

#[derive(Clone, Copy)]
pub struct Timing<'m> {
    pub valid: Signal<'m>,
    /// The low bits of this sample's position in its frame. Zero between frames.
    pub position: Option<Signal<'m>>,
}

/// What travels beside a sample after the last butterfly.
#[derive(Clone, Copy, Default)]
pub struct Tags<'m> {
    pub overflow: Option<Signal<'m>>,
    pub exponent: Option<Signal<'m>>,
}

impl<'m> Timing<'m> {
    pub fn of(valid: Signal<'m>) -> Timing<'m> {
        Timing { valid, position: None }
    }

    /// For a stage that has asked for it.
    pub fn position(&self) -> Signal<'m> {
        self.position.unwrap_or_else(|| {
            self.valid.builder().fault("a position is read that the stage has not asked for");
            self.valid.constant(0)
        })
    }
}

impl<'m> Tags<'m> {
    /// `make` is given the names `<name>_overflow` and `<name>_exponent`.
    pub fn map<'o>(
        self,
        name: &str,
        mut make: impl FnMut(&str, Signal<'m>) -> Signal<'o>,
    ) -> Tags<'o> {
        Tags {
            overflow: self.overflow.map(|tag| make(&format!("{name}_overflow"), tag)),
            exponent: self.exponent.map(|tag| make(&format!("{name}_exponent"), tag)),
        }
    }
}

impl<'m> Stream<'m> {
    pub fn untagged(timing: Timing<'m>, data: Pair<'m>) -> Stream<'m> {
        Stream { timing, data, tags: Tags::default() }
    }

    pub fn expect(&self, format: &Format) {
        let Stream { timing: Timing { valid, position }, data, tags } = *self;
        let im = data.is_complex().then_some(data.im);
        let signals = [Some(valid), position, Some(data.re), im, tags.overflow, tags.exponent];
        let (found, planned) = (signals.map(|signal| signal.map(Signal::shape)), shapes(format));
        if found != planned {
            valid.builder().fault(format!("a stream is {found:?}, and its format {planned:?}"));
        }
    }

    /// The sample and its tags as one memory word.
    pub fn word(&self) -> Signal<'m> {
        let tags = [self.tags.overflow, self.tags.exponent].into_iter().flatten();
        tags.fold(self.data.packed(), |low, tag| tag.above(low))
    }

    /// Such a word in its parts again, as `out_…<suffix>`.
    pub fn unpacked(&self, word: Signal<'m>, suffix: &str) -> (Pair<'m>, Tags<'m>) {
        let m = word.builder();
        let wire = |name: &str, part| m.wire(&format!("{name}{suffix}"), part);
        let data = self.data.unpacked(word, 0).map("out", wire);
        let mut end = self.data.parts().len() as u32 * self.data.re.width();
        let tags = self.tags.map("out", |name, tag| {
            end += tag.width();
            wire(name, word.bits(end - tag.width()..end))
        });
        (data, tags)
    }
}

pub fn shapes(format: &Format) -> [Option<Shape>; 6] {
    let (part, bits) =
        (Some(Shape { width: format.width(), signed: !format.is_power() }), format.position_bits);
    [
        Some(Shape::BIT),
        (bits > 0).then_some(Shape::unsigned(bits)),
        part,
        part.filter(|_| format.parts() == 2),
        format.tags.overflow.then_some(Shape::BIT),
        format.tags.exponent.map(|most| Shape::of(most.into())),
    ]
}
