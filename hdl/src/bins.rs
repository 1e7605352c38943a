//! Computes the bin numbers of a stream in digit-reversed or bit-reversed order.

use pipefft_plan::Order;
use pipefft_plan::length::{binary_part, odd_radices};
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

/// Counts through the bins of a frame of `n` samples in digit-reversed order. Returns the current
/// bin, and a flag for the frame's last position. `c` is enabled once per position. The name of
/// each new signal starts with `prefix`.
///
/// The position is a mixed-radix counter. From one position to the next, the bin changes by a
/// constant that depends only on how many digits of that counter wrap.
pub fn digit_reversed<'m>(c: Clocked<'m>, prefix: &str, n: usize) -> (Signal<'m>, Signal<'m>) {
    let m = c.m;
    let mut radices: Vec<usize> =
        odd_radices(n).chain(std::iter::repeat_n(2, binary_part(n).ilog2() as usize)).collect();
    radices.reverse();
    // From the lowest digit up: `wraps` is high if all lower digits have their largest values, and
    // the digit advances every `period` positions. `steps` has the bin's change for each digit.
    let (mut wraps, mut steps, mut period) = (m.constant(1), Vec::new(), 1);
    for (place, radix) in radices.into_iter().enumerate() {
        let bin_at = |position| Order::DigitReversed.index_at(position, n) as i128;
        let is_at_end =
            c.when(wraps).counter(&format!("{prefix}digit{place}"), radix, 0).is(radix - 1);
        steps.push((is_at_end, bin_at(period) - bin_at(period - 1)));
        wraps = m.wire(&format!("{prefix}digit{place}_wraps"), wraps & is_at_end);
        period *= radix;
    }
    // The lowest digit that is below its largest value selects the step. After the last position,
    // the bin goes from `n - 1` to 0.
    let step =
        steps.into_iter().rev().fold(m.constant(1 - n as i128), |later, (is_at_end, step)| {
            (!is_at_end).select(step, later)
        });
    let (step, bin) = (
        m.wire(&format!("{prefix}step"), step),
        m.declare(&format!("{prefix}bin"), Shape::counting(n)),
    );
    c.control(bin, 0, (bin + step).wrap(bin.shape()));
    (bin, wraps)
}

/// In bit-reversed order, the position of bin -k, given the `position` of bin k. Latency 1.
pub fn mirrored<'m>(c: Clocked<'m>, position: Signal<'m>) -> Signal<'m> {
    let negative =
        c.m.wire("negative_bin", (c.m.constant(0) - position.reversed()).wrap(position.shape()));
    c.register("partner", negative.reversed())
}
