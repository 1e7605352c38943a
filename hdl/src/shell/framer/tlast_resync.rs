//! TLAST resynchronization, a part of the framer. A frame whose `tlast` comes early is padded with
//! zeros to its full length, so the beat after any `tlast` starts a new frame.

use pipefft_plan::Pin;
use pipefft_rtl::{Shape, Signal};

use super::InputState;
use crate::clocked::Clocked;

const COMMENT: &str = "A frame whose tlast comes early is padded with zeros, so the beat after \
    any tlast starts a new frame.";

/// Compares `last`, the source's `tlast`, with the framer's own count. Returns a flag that is high
/// while zeros enter the pipeline. The source must wait meanwhile.
pub fn pad<'m>(at: InputState<'m>, last: Signal<'m>) -> Signal<'m> {
    let (c, m) = (at.c, at.c.m);
    m.paragraph(COMMENT);
    let early = m.wire("ends_early", at.accepts & last & !at.is_last);
    let padding = m.declare("padding", Shape::BIT);
    c.control(padding, 0, early | (padding & !(at.has_room & at.is_last)));
    padding
}

/// The output ports with the one-clock pulses for an early and for a missing `tlast`. `is_last` says
/// whether the beat should have `last`.
pub fn error_flags<'m>(
    c: Clocked<'m>,
    accepts: Signal<'m>,
    last: Signal<'m>,
    is_last: Signal<'m>,
) -> [(Pin, Signal<'m>); 2] {
    [(Pin::TlastEarly, accepts & last & !is_last), (Pin::TlastMissing, accepts & !last & is_last)]
        .map(|(pin, flag)| (pin, c.m.output(c.delayed_flag(pin.name(), flag, 1))))
}
