//! The control of a memory-based core: which pass is under way, and the addresses of its samples.
//!
//! A pass reads groups of four samples that lie a *stride* apart. The stride is a power of four, and
//! falls to 1 in the last pass. A pass of radix 2 has groups of two, called *pairs*.

use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;
use crate::context::Context;

/// The registers that say what the block is doing. They change only while the loop is empty, so
/// every point of the loop can read them directly.
pub struct Phase<'m> {
    pub is_loading: Signal<'m>,
    pub is_unloading: Signal<'m>,
    /// The RAM is being read, for a pass or for the unloading.
    pub is_reading: Signal<'m>,
    /// The groups are pairs: in a first pass of radix 2, and in the real-FFT split.
    pub has_pairs: Signal<'m>,
    /// The stride is 4 to the power of the number of ones, which fill this word from bit 0 up.
    pub stride: Signal<'m>,
    /// The points of the complex transform, minus one.
    last_point: Signal<'m>,
    pub is_real: bool,
}

impl<'m> Phase<'m> {
    /// Declares the registers for transforms of up to `points` points.
    pub fn declare(ctx: &Context<'m>, points: usize, is_real: bool) -> Phase<'m> {
        let (m, passes) = (ctx.m, points.ilog2().div_ceil(2));
        let flag = |name| m.declare(name, Shape::BIT);
        let stride = m.declare("stride", Shape::unsigned(passes - 1));
        Phase {
            is_loading: flag("is_loading"),
            is_unloading: flag("is_unloading"),
            is_reading: flag("is_reading"),
            has_pairs: m.note(flag("has_pairs"), "the pass has groups of two samples, not four"),
            stride: m.note(stride, "a group's samples are 4^(the number of ones) apart"),
            last_point: ctx.frames.last_position().unwrap_or(m.constant(points as i128 - 1)),
            is_real,
        }
    }

    /// Drives the registers. The two flags mark the last read and the last result of a pass.
    pub fn advance(&self, c: Clocked<'m>, reads_last: Signal<'m>, gives_last: Signal<'m>) {
        let Phase { is_loading, is_unloading, is_reading, has_pairs, stride, last_point, is_real } =
            *self;
        c.m.paragraph("The next pass starts when the last result of this one has been written.");
        let starts = c.m.wire("starts_pass", gives_last & !is_unloading);
        let ends =
            c.m.wire("ends_frame", is_unloading & if is_real { gives_last } else { reads_last });
        let is_last_pass = !is_loading & !stride.bit(0);
        c.control(is_reading, 0, starts | (is_reading & !reads_last));

        let (changes, bits) = (c.when(starts | ends), last_point.width());
        let has_bit = |bit: u32| if bit < bits { last_point.bit(bit) } else { c.m.constant(0) };
        let first_stride = Signal::joined((1..=stride.width()).map(|digit| has_bit(2 * digit)));
        let is_top_bit = |bit| has_bit(bit) & !has_bit(bit + 1);
        let has_odd_log2 =
            (0..bits).step_by(2).fold(c.m.constant(0), |any, bit| any | is_top_bit(bit));
        changes.control(is_loading, 1, is_unloading);
        changes.control(is_unloading, 0, is_last_pass & !is_unloading);
        let splits = is_last_pass & !is_unloading & i128::from(is_real);
        changes.control(has_pairs, 0, is_loading.select(has_odd_log2, splits));
        changes.control(stride, 0, is_loading.select(first_stride, stride.shift_right(1)));
    }

    /// Whether the pass is the real-FFT split.
    pub fn is_splitting(&self) -> Signal<'m> {
        self.is_unloading & i128::from(self.is_real)
    }

    /// Whether the stride is at least `4^digit`.
    pub fn stride_reaches(&self, digit: u32) -> Signal<'m> {
        match digit {
            0 => self.stride.constant(1),
            _ if digit > self.stride.width() => self.stride.constant(0),
            _ => self.stride.bit(digit - 1),
        }
    }

    /// A counter of the samples in a group, and a flag for the last of them. `c` is enabled for each
    /// sample.
    pub fn members(&self, c: Clocked<'m>, name: &str) -> (Signal<'m>, Signal<'m>) {
        let member = c.m.declare(name, Shape::unsigned(2));
        let is_last = member.bit(0) & (member.bit(1) | self.has_pairs);
        c.control(member, 0, is_last.select(0, member + 1).wrap(member.shape()));
        (member, is_last)
    }
}

/// Counts the samples of a pass.
#[derive(Clone, Copy)]
pub struct GroupCursor<'m> {
    pub group: Signal<'m>,
    /// The sample's number in its group.
    pub member: Signal<'m>,
    /// The sample is the last of the pass.
    pub is_last: Signal<'m>,
}

impl<'m> GroupCursor<'m> {
    /// `c` is enabled for each sample.
    pub fn new(c: Clocked<'m>, side: &str, phase: &Phase<'m>) -> GroupCursor<'m> {
        let (member, ends_group) = phase.members(c, &format!("{side}_member"));
        let Phase { last_point, has_pairs, .. } = *phase;
        // The real-FFT split has a pair for each point.
        let last_pair = if phase.is_real {
            phase.is_unloading.select(last_point, last_point.shift_right(1))
        } else {
            last_point.shift_right(1)
        };
        let group = c.m.declare(&format!("{side}_group"), last_pair.shape());
        let is_last_group = group.equals(has_pairs.select(last_pair, last_point.shift_right(2)));
        c.when(ends_group).control(
            group,
            0,
            is_last_group.select(0, group + 1).wrap(group.shape()),
        );
        let is_last = c.m.wire(&format!("is_last_{side}"), ends_group & is_last_group);
        GroupCursor { group, member, is_last }
    }

    /// The sample's address in a pass: the group's number, with the member's two bits put in at the
    /// weight of the stride.
    pub fn address(&self, phase: &Phase<'m>) -> Signal<'m> {
        let group = self.group.wrap(Shape::unsigned(2 * phase.stride.width() + 2));
        let of_group = |digit: u32| group.bits(2 * digit..2 * digit + 2);
        let digit = |digit: u32| {
            let from_member_up =
                phase.stride_reaches(digit).select(self.member, of_group(digit.max(1) - 1));
            phase.stride_reaches(digit + 1).select(of_group(digit), from_member_up)
        };
        Signal::joined((0..=phase.stride.width()).map(digit)).wrap(phase.last_point.shape())
    }
}
