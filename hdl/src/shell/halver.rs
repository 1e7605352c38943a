//! The enable of the stages behind the packing of real samples: high on every second enabled clock.

use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

const DOC: &str = "The enable of the pipeline for complex samples, which takes every second step of that for \
    real ones. A register of its own, as it has far to go.";

/// `will_step` is the next value of `outer.en`. The first step after a reset counts if `starts_high`.
pub fn place<'m>(outer: Clocked<'m>, will_step: Signal<'m>, starts_high: bool) -> Clocked<'m> {
    let m = &outer.m.inner("halver", DOC);
    let c = outer.inside(m);
    let (counts, en) =
        (c.counter("counts", 2, starts_high.into()), m.output(m.declare("out_en", Shape::BIT)));
    Clocked::always(m, c.rst).control(
        en,
        starts_high.into(),
        m.import("will_step", will_step) & (counts ^ c.en),
    );
    outer.m.paragraph("");
    Clocked { en: outer.m.place("halver", m).get(en), ..outer }
}
