//! Buffers the input of the real-FFT join, so that each bin k is available on the same clock as its
//! partner, bin N/2 - k. The bins arrive in natural order.
//!
//! A RAM for each lane outputs each frame backwards, while a delay line holds the bins in their order. With B beats in
//! a frame, lane 0 of beat t has its partner in lane 0 of beat B - t. Lane l of L has it in lane L - l of
//! beat B - 1 - t, so those lanes have other addresses.

use pipefft_rtl::Signal;

use super::partners::Partners;
use crate::context::Context;
use crate::frames::Cursor;
use crate::lanes::{Lanes, map_pairs, numbered};
use crate::memory::{delay, ram};
use crate::pair::Pair;

pub fn place<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Partners<'m> {
    let (&Context { m, c, device, ref frames, .. }, valid, data) =
        (ctx, input.timing.valid, input.data());
    let (beats, channels, lanes) = (frames.beats, frames.channels, data.len());
    let read_clocks = device.ram_layout(beats * channels).read_clocks();
    // The partner of bin 1 is the frame's last bin. With one lane, bin 1 is in the second beat, so
    // reading can start a beat sooner.
    let head_start = (beats - 1 - usize::from(lanes == 1)) * channels + 1;

    m.paragraph(format!("Reading starts once {head_start} beats have been written."));
    let written = frames.cursor(c.when(valid), "write_position", beats);
    let (reading, read) = frames.read_cursor(c, valid & written.is(head_start - 1), beats);
    let mut own = delay::lines(c, device, "held", &data, head_start + read_clocks);
    let mut partners = backwards(ctx, "first", &data[..1], beats, (valid, [written, read]));
    if lanes > 1 {
        let others = backwards(ctx, "other", &data[1..], beats - 1, (valid, [written, read]));
        partners.extend(others.into_iter().rev());
    }

    m.paragraph(
        "The partner of bin 0 is bin N/2, which has come as its imaginary part. Both are real.",
    );
    let is_bin_0 = c.delayed("is_bin_0", read.position.is(0), read_clocks);
    partners[0] = Pair {
        re: is_bin_0.select(own[0].im, partners[0].re),
        im: is_bin_0.select(0, partners[0].im),
    };
    own[0].im = is_bin_0.select(0, own[0].im);
    let [own, partners] = [("own", own), ("partner", partners)]
        .map(|(name, pairs)| map_pairs(&pairs, name, |name, part| c.register(name, part)));
    let lead = read_clocks + 1;
    Partners {
        samples: own.into_iter().zip(partners).map(Into::into).collect(),
        valid: c.delayed_flag("paired", reading, lead),
        latency: head_start + lead,
        position: read.position,
        lead,
    }
}

/// While the second of the `cursors` is at beat t, reads beat `mirror_sum - t` of `data`, modulo a frame. The first
/// cursor counts the beats with `valid`. Each frame is written to the addresses from which the previous
/// one is read, so the addresses run forwards in one frame and backwards in the next.
fn backwards<'m>(
    ctx: &Context<'m>,
    name: &str,
    data: &[Pair<'m>],
    mirror_sum: usize,
    (valid, cursors): (Signal<'m>, [Cursor<'m>; 2]),
) -> Vec<Pair<'m>> {
    let &Context { m, c, device, ref frames, .. } = ctx;
    let (beats, depth) = (frames.beats, frames.beats * frames.channels);
    m.paragraph("");
    let sides = [("write", cursors[0], 0), ("read", cursors[1], 1)];
    let [write_address, read_address] = sides.map(|(side, cursor, starts_backwards)| {
        let (side, Cursor { position, channel }) = (format!("{name}_{side}"), cursor);
        let per_frame = channel.per_position.when(position.is(beats - 1));
        let mut is_backwards =
            per_frame.counter(&format!("{side}_is_backwards"), 2, starts_backwards);
        // In lane 0, beat 0 is its own mirror image, which a power of two gets by wrapping around. Other
        // lanes exist only with a power of two.
        if !beats.is_power_of_two() {
            is_backwards = is_backwards & !position.is(0);
        }
        let address = is_backwards.select(m.constant(mirror_sum as i128) - position, position);
        channel.address(
            &side,
            m.wire(&format!("{side}_address"), address.wrap(position.shape())),
            beats,
        )
    });
    let layout = device.ram_layout(depth);
    let of_lane = |(lane, sample): (usize, &Pair<'m>)| {
        let ports = ram::Connections {
            write: c.en & valid,
            write_address,
            word: sample.packed(),
            read: c.en,
            read_address,
            layout,
        };
        // With several lanes a read may meet the next frame's write, so the RAM must return the old word.
        // `None` asks for such a RAM.
        let word = ram::place(
            &numbered(&format!("{name}_ram"), lane, data.len()),
            device,
            depth,
            ports,
            None,
        );
        sample.unpacked(word, 0)
    };
    data.iter().enumerate().map(of_lane).collect()
}
