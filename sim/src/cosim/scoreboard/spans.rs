//! Cuts a batch of clocks into *spans*: consecutive clocks on which all control pins keep their
//! levels. The scoreboard decides once what happens in a span, and then checks its data as arrays.

use std::ops::Range;

use multiversion::multiversion;
use pipefft_plan::Pin;

use crate::cosim::batch::Batch;
use crate::cosim::pins::Pins;

/// Each control pin that is an input, with the level at which it sets a bit of [`Control`].
const INPUTS: [(Pin, bool, u8); 5] = [
    (Pin::Rst, true, Control::RESET),
    (Pin::RstN, false, Control::RESET),
    (Pin::InValid, true, Control::OFFERED),
    (Pin::InLast, true, Control::LAST),
    (Pin::OutReady, false, Control::STALLED),
];
/// The same for the outputs.
const OUTPUTS: [(Pin, bool, u8); 4] = [
    (Pin::InReady, false, Control::REFUSING),
    (Pin::OutValid, true, Control::VALID),
    (Pin::TlastEarly, true, Control::TLAST_EARLY),
    (Pin::TlastMissing, true, Control::TLAST_MISSING),
];

/// The levels of the control pins on one clock. A pin that the core lacks sets no bit.
#[derive(Clone, Copy, PartialEq)]
pub struct Control(u8);

impl Control {
    pub const RESET: u8 = 1;
    /// The input is valid.
    pub const OFFERED: u8 = 1 << 1;
    /// The input is valid and has `tlast`.
    pub const LAST: u8 = 1 << 2;
    /// `m_axis_tready` is low.
    pub const STALLED: u8 = 1 << 3;
    /// The core is not ready for an input beat.
    pub const REFUSING: u8 = 1 << 4;
    /// The output is valid.
    pub const VALID: u8 = 1 << 5;
    pub const TLAST_EARLY: u8 = 1 << 6;
    pub const TLAST_MISSING: u8 = 1 << 7;

    pub fn is(self, bit: u8) -> bool {
        self.0 & bit != 0
    }

    /// Whether the core takes an input beat.
    pub fn takes(self) -> bool {
        self.is(Control::OFFERED) && !self.is(Control::REFUSING)
    }
}

/// Fills `controls` with the control pins of each clock of `batch`.
#[multiversion(targets("x86_64+avx2+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub fn read_controls(batch: &Batch, pins: &Pins, controls: &mut Vec<Control>) {
    controls.clear();
    controls.resize(batch.clocks, Control(0));
    for (side, rows) in [(&INPUTS[..], batch.inputs(0)), (&OUTPUTS[..], batch.watched(0))] {
        for &(pin, level, bit) in side {
            let Some(word) = pins.port_word(pin) else { continue };
            for (control, &value) in controls.iter_mut().zip(&rows[word..]) {
                control.0 |= if (value != 0) == level { bit } else { 0 };
            }
        }
    }
    // The random `tlast` of an idle input would cut a pause into many spans.
    for control in controls {
        control.0 &= if control.is(Control::OFFERED) { !0 } else { !Control::LAST };
    }
}

/// Returns how many of `controls` equal the first.
#[inline]
pub fn run_length(controls: &[Control]) -> usize {
    let (eights, _) = controls.as_chunks::<8>();
    let is_equal = |eight: &&[Control; 8]| eight.map(|it| it.0) == [controls[0].0; 8];
    let whole = 8 * eights.iter().take_while(is_equal).count();
    whole + controls[whole..].iter().take_while(|&&control| control == controls[0]).count()
}

/// Consecutive clocks of a batch that have the same [`Control`].
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub batch: &'a Batch,
    pub control: Control,
    /// The index in the batch of the span's first clock.
    pub first_row: usize,
    pub length: usize,
}

impl<'a> Span<'a> {
    /// The numbers of the span's clocks, counted from the start of the run.
    pub fn clocks(&self) -> Range<u64> {
        let first = self.batch.first_clock + self.first_row as u64;
        first..first + self.length as u64
    }

    /// The number of the clock with the index `at` in the span.
    pub fn clock(&self, at: usize) -> u64 {
        self.clocks().start + at as u64
    }

    pub fn last_clock(&self) -> u64 {
        self.clocks().end - 1
    }

    /// Cuts the span into runs of beats that belong to one channel. Channels take turns, so that with
    /// several of them each beat is a run.
    #[inline(always)]
    pub fn by_channel(&self, channels: usize) -> impl Iterator<Item = Span<'a>> {
        let (count, length) = if channels == 1 { (1, self.length) } else { (self.length, 1) };
        (0..count).map(move |at| Span { first_row: self.first_row + at, length, ..*self })
    }

    /// Where an array with `lanes` entries for each clock of the batch has those of the span.
    pub fn entries(&self, lanes: usize) -> Range<usize> {
        self.first_row * lanes..(self.first_row + self.length) * lanes
    }

    /// The row of inputs of the clock with the index `at` in the span.
    #[inline(always)]
    pub fn inputs(&self, at: usize) -> &'a [i64] {
        self.batch.inputs(self.first_row + at)
    }

    /// The row of watched values of the clock with the index `at` in the span.
    #[inline(always)]
    pub fn watched(&self, at: usize) -> &'a [i64] {
        self.batch.watched(self.first_row + at)
    }
}
