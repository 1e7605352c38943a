//! The signals that carry the samples of one lane from one block to the next.
//!
//! A real sample, or a power (re² + im²), has only `re`.

use pipefft_plan::Format;
use pipefft_rtl::{Shape, Signal};

use crate::pair::Pair;

/// One lane of a stream.
#[derive(Clone, Copy)]
pub struct Lane<'m> {
    pub timing: BeatTiming<'m>,
    pub data: Pair<'m>,
    pub tags: TagSignals<'m>,
}

/// The control signals of a stream, which all its lanes share.
#[derive(Clone, Copy)]
pub struct BeatTiming<'m> {
    pub valid: Signal<'m>,
    /// The low bits of the beat's number in its channel's frame, if the next stage needs them. The
    /// bits are zero between frames.
    pub position: Option<Signal<'m>>,
}

/// The *tags*: optional signals that travel with a sample after the last butterfly.
#[derive(Clone, Copy, Default)]
pub struct TagSignals<'m> {
    /// High if the sample was saturated. Where re and im are two real samples, bit 0 is for re and bit 1 for im.
    pub overflow: Option<Signal<'m>>,
    /// The total right shift of the sample's frame, with block floating point.
    pub exponent: Option<Signal<'m>>,
}

impl<'m> BeatTiming<'m> {
    /// The timing of a stream without a position.
    pub fn of(valid: Signal<'m>) -> BeatTiming<'m> {
        BeatTiming { valid, position: None }
    }

    /// The position signal. Building the circuit fails if the stage's plan has not requested one.
    pub fn position(&self) -> Signal<'m> {
        self.position.unwrap_or_else(|| {
            self.valid.builder().fault("a position is read that the stage has not asked for");
            self.valid.constant(0)
        })
    }
}

impl<'m> TagSignals<'m> {
    /// Replaces each tag with `make(tag_name, tag)`. The names are `<name>_overflow` and
    /// `<name>_exponent`.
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

    /// Makes building the circuit fail unless the lane's signals have the widths that `format`
    /// plans.
    pub fn expect(&self, format: &Format) {
        let Lane { timing: BeatTiming { valid, position }, data, tags } = *self;
        let im = data.is_complex().then_some(data.im);
        let signals = [Some(valid), position, Some(data.re), im, tags.overflow, tags.exponent];
        let (found, planned) = (signals.map(|signal| signal.map(Signal::shape)), shapes(format));
        if found != planned {
            valid.builder().fault(format!("a stream is {found:?}, and its format {planned:?}"));
        }
    }

    /// The memory word `{exponent, overflow, im, re}`, without the signals that the lane lacks.
    pub fn word(&self) -> Signal<'m> {
        let tags = [self.tags.overflow, self.tags.exponent].into_iter().flatten();
        tags.fold(self.data.packed(), |low, tag| tag.concat(low))
    }

    /// Splits a word with the layout of [`Lane::word`] into the wires `out_re<suffix>`,
    /// `out_im<suffix>` and so on.
    /// `self` only supplies the widths.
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

/// The shapes of `[valid, position, re, im, overflow, exponent]` in a stream of this format. A
/// signal that the stream lacks has `None`.
pub fn shapes(format: &Format) -> [Option<Shape>; 6] {
    let (part, bits) =
        (Some(Shape { width: format.width(), signed: !format.is_power() }), format.position_bits);
    [
        Some(Shape::BIT),
        (bits > 0).then_some(Shape::unsigned(bits)),
        part,
        part.filter(|_| format.parts() == 2),
        format.tags.overflow.then_some(Shape::unsigned(1 + u32::from(format.tags.flags_each_part))),
        // `most` is the largest exponent, and `Shape::of` gives the narrowest shape that holds it.
        format.tags.exponent.map(|most| Shape::of(most.into())),
    ]
}
