//! The invariants from the last reference timer to the output ports: each beat that the timer has
//! counted has left the core or waits in the skid buffer, with the right labels.

use pipefft_plan::Pin;
use pipefft_rtl::Signal;

use super::Lemma;
use super::frame_counts::FrameCounts;
use crate::clocked::Clocked;
use crate::properties::input_frames::{longest_prefix, times};
use crate::properties::monitor_signals::{MonitorSignals, TimedFrame};
use crate::properties::output_frames::OutputPlace;

/// Fewer frames than this are ever between the last timer and the output ports.
pub const EXITING: usize = 3;

impl<'m> FrameCounts<'m, '_> {
    /// Counts the frames that have started the last timer and not yet left the core. `is_timed` is
    /// high while the timed frame is one of them.
    pub fn exit(&self, is_timed: Signal<'m>) -> Signal<'m> {
        let MonitorSignals { output_valid, due, ends, timed, .. } = self.monitor;
        let TimedFrame { age, ahead, .. } = timed;
        let (c, chain, format) = (self.clocks(), self.chain, self.dut.plan.chain.output());
        let (m, last, beats) = (c.m, chain.last(), chain.beats(self.dut, self.dut.stages.len()));
        m.paragraph(
            "Count the frames from the last timer on. Each of their beats has left, waits in the \
             skid buffer, or is still to be sent.",
        );
        let exiting = c.up_down_counter("exiting", EXITING, [last.starts(), ends]);
        // The skid buffer holds one beat while the output is valid, and a second while it has no
        // room.
        let waiting = self.has_room.map_or(m.constant(0), |has_room| output_valid + !has_room);
        // The beats of the oldest frame, and those that the last block has given since that frame's
        // start, including those in the skid buffer.
        let all = times(due.positions(format), format.channels);
        let sent = m.wire("sent", times(due.position, format.channels) + due.channel + waiting);
        let (has_begun, is_whole) = (!sent.is(0), !sent.less_than(all));
        let counted = last.is_running_before(beats).select(last.at.beat(), 0);
        let is_counted = counted.equals(is_whole.select(sent - all, sent))
            & exiting.equals(has_begun + all.less_than(sent));
        let is_in_range = due.position.less_than(due.positions(format))
            & due.channel.less_than(format.channels as i128);
        let longest = m.constant(longest_prefix(format, 0) as i128);
        let is_in_range = is_in_range & !(has_begun & longest.less_than(due.prefix));
        let is_shown = self
            .has_room
            .map_or(output_valid.equals(last.enable.c.en & last.is_within(beats)), |has_room| {
                has_room | output_valid
            });
        let holds = is_counted & is_in_range & is_shown;
        m.assert(Lemma::Exit, holds, "a sample is lost or made on its way out");
        let is_alike = due.size.equals(chain.size) & due.prefix.equals(last.value);
        m.assert(Lemma::Exit, !has_begun | is_whole | is_alike, "a frame changes on its way out");

        let is_sending = has_begun & !all.less_than(sent) & timed.size.equals(due.size);
        let is_taken_at_once = waiting.is(0) | (waiting.is(1) & last.enable.idle.is(0));
        let is_placed = ahead.is(0) & is_sending & is_taken_at_once & last.is_in_time(age, sent);
        m.assert(Lemma::Place, !is_timed | is_placed, "the frame that is timed leaves out of step");
        if self.dut.has_label_lemmas() {
            self.assert_labels(c, beats);
        }
        exiting
    }

    /// Follows the labels from the last block to the ports. A frame has `beats` beats there.
    fn assert_labels(&self, c: Clocked<'m>, beats: Signal<'m>) {
        let MonitorSignals { output_valid, output_ready, due, .. } = self.monitor;
        let (m, dut, last) = (c.m, self.dut, self.chain.last());
        let format = dut.plan.chain.output();
        // Each list has the index of each lane, then the channel if there are several, and `last`.
        let has_channels = format.channels > 1;
        let of_place = |place: OutputPlace<'m>| {
            let others = [has_channels.then_some(place.channel), Some(place.is_last(format))];
            [place.indices(format), others.into_iter().flatten().collect()].concat()
        };
        let imported = |name: &str, labels: Vec<Signal>| {
            let import = |(number, label)| m.import(&format!("{name}{number}"), label);
            Vec::from_iter(labels.into_iter().enumerate().map(import))
        };
        let are_equal = |ones: &[Signal<'m>], others: &[Signal<'m>]| {
            ones.iter()
                .zip(others)
                .fold(m.constant(1), |all, (one, &other)| all & one.equals(other))
        };

        let labels = dut.labels;
        let given = labels.indices.iter().copied().chain(labels.channel).chain([labels.last]);
        let given = imported("label", given.collect());
        let timed = self.chain.place_at(last);
        let passes = last.enable.c.en & last.is_within(beats);
        let holds = !passes | are_equal(&given, &of_place(timed));
        m.assert(Lemma::Labelled, holds, "a label does not match the last timer");

        let Some(has_room) = self.has_room else { return };
        m.paragraph("A copy of the labels in the skid buffer, whose spare register no port shows.");
        let pins = (0..format.lanes).map(|lane| (Pin::OutIndex, lane));
        let pins = pins.chain([(Pin::OutChannel, 0), (Pin::OutLast, 0)]);
        let at_port = |(pin, lane)| {
            let field = dut.ports.fields.get(&pin)?;
            Some(field.of(dut.ports.signals[field.port], lane))
        };
        let at_ports = imported("port_label", pins.filter_map(at_port).collect());
        let (mut spare, mut shown) = (Vec::new(), Vec::new());
        for (number, &label) in given.iter().enumerate() {
            spare.push(c.when(has_room).register(&format!("spare{number}"), label));
            let next = has_room.select(label, spare[number]);
            shown.push(
                c.when(!output_valid | output_ready).register(&format!("shown{number}"), next),
            );
        }
        let holds = !output_valid | are_equal(&at_ports, &shown);
        m.assert(Lemma::Shown, holds, "the skid buffer changes a label");
        // The beat after the one at the ports either starts the last timer's frame, or is in the
        // same frame.
        let ends_position = due.channel.is(format.channels - 1);
        let channel = ends_position.select(0, due.channel + 1);
        let next = OutputPlace { position: due.position + ends_position, channel, ..due };
        let (position, prefix) = (m.constant(0), last.value);
        let first = OutputPlace { position, channel: position, prefix, ..timed };
        let is_right = due
            .is_last(format)
            .select(are_equal(&spare, &of_place(first)), are_equal(&spare, &of_place(next)));
        m.assert(Lemma::Exit, has_room | is_right, "the skid buffer holds a wrong label");
    }
}
