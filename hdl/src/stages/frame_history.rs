//! The earlier frames of a polyphase filter, in a row of delay lines that are one frame long each. They
//! advance only on valid samples, so frames may come with any gaps.
//!
//! A reset cannot clear a RAM. So during the first frame after a reset every line's output counts as
//! zero, and those zeros also fill the later lines.

use pipefft_rtl::{Shape, Signal};

use crate::context::Context;
use crate::lanes::map_pairs;
use crate::memory::delay;
use crate::pair::Pair;

/// Returns `taps` rows with a sample for each lane. Row t has the samples from t frames ago, and follows
/// `samples` by `1 + t * skew` clocks. `samples` follow the flag `valid` by `after_valid` clocks.
pub fn place<'m>(
    ctx: &Context<'m>,
    (valid, after_valid): (Signal<'m>, usize),
    mut samples: Vec<Pair<'m>>,
    taps: usize,
    skew: usize,
) -> Vec<Vec<Pair<'m>>> {
    let &Context { m, c, device, ref frames, .. } = ctx;
    let later = |name: &str, flag, clocks| {
        if clocks == 0 { flag } else { c.delayed_flag(name, flag, clocks) }
    };
    m.paragraph(
        "Until the first frame after a reset has ended, the earlier frames count as zeros.",
    );
    let mut valid = later("entering", valid, after_valid);
    let at = frames.cursor(c.when(valid), "position", frames.beats);
    let mut has_history = m.declare("has_history", Shape::BIT);
    c.when(valid & frames.ends(at, frames.beats)).control(has_history, 0, m.constant(1));

    let mut rows = Vec::new();
    for tap in 0..taps {
        m.paragraph(format!("Tap {tap} has the samples from {tap} frames ago."));
        if let Some(newer) = rows.last().map(Vec::as_slice) {
            // The newer tap's register holds one sample of the frame, and the line holds the others.
            let length = frames.beats * frames.channels - 1;
            let stored =
                delay::lines(c.when(valid), device, &format!("stored{tap}"), newer, length);
            samples = map_pairs(&stored, &format!("older{tap}"), |name, part| {
                c.delayed(name, has_history.select(part, 0), skew)
            });
            valid = later(&format!("tap{tap}_valid"), valid, skew);
            if tap + 1 < taps {
                has_history = later(&format!("tap{tap}_has_history"), has_history, skew);
            }
        }
        rows.push(map_pairs(&samples, &format!("tap{tap}"), |name, part| {
            c.when(valid).register(name, part)
        }));
    }
    rows
}
