//! Brings the core back in step after a misplaced `tlast`.

use pipefft_plan::Pin;
use pipefft_rtl::{Shape, Signal};

use super::InputState;

const COMMENT: &str = "A frame whose tlast comes early is filled up with zeros. So any tlast brings the core in step.";

pub struct Resync<'m> {
    /// Zeros go in, and the source must wait.
    pub padding: Signal<'m>,
    pub flags: [(Pin, Signal<'m>); 2],
}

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
