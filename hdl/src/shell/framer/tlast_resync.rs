//! TLAST resynchronization, a part of the framer. A frame whose `tlast` comes early is padded with
//! zeros to its full length, so the beat after any `tlast` starts a new frame.

use pipefft_plan::Pin;
use pipefft_rtl::{Shape, Signal};

use super::InputState;

const COMMENT: &str = "A frame whose tlast comes early is padded with zeros, so the beat after \
    any tlast starts a new frame.";

pub struct Resync<'m> {
    /// High while zeros enter the pipeline. The source must wait meanwhile.
    pub padding: Signal<'m>,
    /// The one-clock error pulses for an early and for a missing `tlast`.
    pub flags: [(Pin, Signal<'m>); 2],
}

/// Compares `last`, the source's `tlast`, with the framer's own count.
pub fn pad<'m>(at: InputState<'m>, last: Signal<'m>) -> Resync<'m> {
    let (c, m) = (at.c, at.c.m);
    m.paragraph(COMMENT);
    let early = m.wire("ends_early", at.accepts & last & !at.is_last);
    let flags = [(Pin::TlastEarly, early), (Pin::TlastMissing, at.accepts & !last & at.is_last)]
        .map(|(pin, flag)| (pin, m.output(c.delayed_flag(pin.name(), flag, 1))));
    let padding = m.declare("padding", Shape::BIT);
    c.control(padding, 0, early | (padding & !(at.has_room & at.is_last)));
    Resync { padding, flags }
}
