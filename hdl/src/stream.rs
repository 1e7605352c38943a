//! The signals that carry samples from one block to the next.

use pipefft_plan::Format;
use pipefft_rtl::{Shape, Signal};

use crate::pair::Pair;

#[derive(Clone, Copy)]
pub struct Lane<'m> {
    pub timing: BeatTiming<'m>,
    pub data: Pair<'m>,
    pub tags: TagSignals<'m>,
}

#[derive(Clone, Copy)]
pub struct BeatTiming<'m> {
    pub valid: Signal<'m>,
    /// The low bits of this sample's position in its frame. Zero between frames.
    pub position: Option<Signal<'m>>,
}

/// What travels beside a sample after the last butterfly.
#[derive(Clone, Copy, Default)]
pub struct TagSignals<'m> {
    pub overflow: Option<Signal<'m>>,
    pub exponent: Option<Signal<'m>>,
}

impl<'m> BeatTiming<'m> {
    pub fn of(valid: Signal<'m>) -> BeatTiming<'m> {
        BeatTiming { valid, position: None }
    }

    /// For a stage that has asked for it.
    pub fn position(&self) -> Signal<'m> {
        self.position.unwrap_or_else(|| {
            self.valid.builder().fault("a position is read that the stage has not asked for");
            self.valid.constant(0)
        })
    }
}

impl<'m> TagSignals<'m> {
    /// `make` is given the names `<name>_overflow` and `<name>_exponent`.
    pub fn map<'o>(
        self,
        name: &str,
        mut make: impl FnMut(&str, Signal<'m>) -> Signal<'o>,
    ) -> TagSignals<'o> {
        TagSignals {
            overflow: self.overflow.map(|tag| make(&format!("{name}_overflow"), tag)),
            exponent: self.exponent.map(|tag| make(&format!("{name}_exponent"), tag)),
        }
    }
}

impl<'m> Lane<'m> {
    pub fn untagged(timing: BeatTiming<'m>, data: Pair<'m>) -> Lane<'m> {
        Lane { timing, data, tags: TagSignals::default() }
    }

    pub fn expect(&self, format: &Format) {
        let Lane { timing: BeatTiming { valid, position }, data, tags } = *self;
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
    pub fn unpacked(&self, word: Signal<'m>, suffix: &str) -> (Pair<'m>, TagSignals<'m>) {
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
