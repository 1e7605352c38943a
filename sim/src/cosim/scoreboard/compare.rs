//! Compares output beats with the bit-true model's frame, one pin at a time.

use std::collections::BTreeMap;

use pipefft_golden::bit_true::Frame;
use pipefft_plan::{Pin, Spec};

use super::spans::Span;

/// The beats of one channel in a span, and the frame that they should be a part of.
pub struct Beats<'a> {
    pub spec: &'a Spec,
    pub span: &'a Span<'a>,
    /// The index in the span of the first beat. Each later one is `spec.channels` clocks further on.
    pub first_at: usize,
    pub channel: usize,
    /// The position in the frame of the first beat's first sample.
    pub first_position: usize,
    /// The number of samples in a beat.
    pub lanes: usize,
    /// The bit-true model's frame, and the bin number of each of its samples.
    pub due: &'a Frame,
    pub bins: &'a [u32],
}

/// An output sample that differs from the model's.
pub struct Difference {
    /// The index of the sample's clock in the span.
    pub at: usize,
    /// What the core gives and what the model gives, for the first field that differs.
    pub fields: [String; 2],
}

/// The samples that differ, by their position in the frame.
pub type Differences = BTreeMap<usize, Difference>;

impl Beats<'_> {
    #[inline]
    pub fn differences(&self) -> Differences {
        let (&Beats { spec, due, bins, channel, lanes, .. }, pins) = (self, self.span.pins);
        let mut found = Differences::new();
        // Bin N/2 of a real-input core has no beat of its own.
        let last_beat = due.len() - usize::from(spec.real) - lanes;
        for lane in 0..lanes {
            let mut column = Column { beats: self, lane, found: &mut found };
            if spec.power {
                column.compare(
                    |row| pins.power(row, lane),
                    |position| due.power[position],
                    |power| format!("power {power}"),
                );
            } else {
                let [re, im] = [Pin::OutRe, Pin::OutIm].map(|pin| pins.output_bits(pin, lane));
                column.compare(
                    |row| (re.get(row), im.get(row)),
                    |position| (due.re[position], due.im[position]),
                    |(re, im)| format!("({re}, {im})"),
                );
            }
            column.number(Pin::OutIndex, "index", |position| bins[position].into());
            if spec.channels > 1 {
                column.number(Pin::OutChannel, "channel", |_| channel as i64);
            }
            let is_last_channel = channel + 1 == spec.channels;
            column.number(Pin::OutLast, "last", |at| (is_last_channel & (at >= last_beat)).into());
            column.number(Pin::OutOverflow, "overflow", |position| due.overflow[position].into());
            if spec.block_float {
                column.number(Pin::OutExponent, "exponent", |_| due.shift.into());
            }
        }
        found
    }
}

/// The samples of one lane in some beats.
struct Column<'a> {
    beats: &'a Beats<'a>,
    lane: usize,
    found: &'a mut Differences,
}

impl Column<'_> {
    /// Compares the pin with what `wanted` returns for each position in the frame.
    #[inline(always)]
    fn number(&mut self, pin: Pin, name: &str, wanted: impl Fn(usize) -> i64) {
        let bits = self.beats.span.pins.output_bits(pin, self.lane);
        self.compare(|row| bits.get(row), wanted, |value| format!("{name} {value}"));
    }

    /// Compares what `got` reads from each row with what `wanted` returns for its position.
    #[inline(always)]
    fn compare<T: PartialEq>(
        &mut self,
        got: impl Fn(&[i64]) -> T,
        wanted: impl Fn(usize) -> T,
        show: impl Fn(T) -> String,
    ) {
        let Beats { spec, span, first_at, first_position, lanes, .. } = *self.beats;
        let (span, channels) = (*span, spec.channels);
        let (mut at, mut position) = (first_at, first_position + self.lane);
        while at < span.length {
            let pair = [got(span.watched(at)), wanted(position)];
            if pair[0] != pair[1] {
                note(self.found, position, at, || pair.map(&show));
            }
            (at, position) = (at + channels, position + lanes);
        }
    }
}

#[cold]
#[inline(never)]
fn note(found: &mut Differences, position: usize, at: usize, fields: impl FnOnce() -> [String; 2]) {
    found.entry(position).or_insert_with(|| Difference { at, fields: fields() });
}
