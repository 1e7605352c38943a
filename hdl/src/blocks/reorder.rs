//! Changes the order of a frame in one memory of `n` words.
//!
//! Each frame is written to the addresses in the order in which the frame before it is read. The
//! address pattern therefore changes from frame to frame, and comes round after two or four.

use pipefft_plan::{Order, Reorder};

use super::clocked::Clocked;
use super::stream::{Pair, Stream, count_output};
use super::{Block, Site, ram};
use crate::netlist::{Builder, Shape, Signal};

pub fn build(site: &Site, reorder: &Reorder) -> Block {
    let n = reorder.n;
    // Reading starts as soon as it cannot overtake writing.
    let head_start =
        (0..n).map(|position| reorder.source(position).saturating_sub(position)).max().unwrap_or(0)
            + 1;
    let read_clocks = 1 + ram::output_registers(site.device);
    let latency = head_start + read_clocks;
    let doc = format!(
        "Reorders frames from {} to {} order in one memory of {n} words: each frame is written where \
         the one before has just been read. Latency {latency}.",
        reorder.from, reorder.to
    );
    let m = &Builder::new(&site.module_name, doc);
    let c = Clocked::new(m);
    let Stream { valid, position, data } = Stream::input(m, site);
    let overflow = m.input("in_overflow", Shape::BIT);
    let patterns = Patterns::new(reorder);

    m.paragraph("Write.");
    let write_pattern =
        c.when(valid & position.is_all_ones()).counter("write_pattern", patterns.period, 0);
    let write_address =
        m.wire("write_address", patterns.address(m, "write", write_pattern, position));

    m.paragraph(format!("Read with the next pattern, from when {head_start} samples are in."));
    let reading = m.declare("reading", Shape::BIT);
    let read_position = c.when(reading).counter("read_position", n, 0);
    let read_last = m.wire("read_last", read_position.is_all_ones());
    c.control(
        reading,
        0,
        (valid & position.equals(head_start as i128 - 1)) | (reading & !read_last),
    );
    let read_pattern = c.when(read_last).counter("read_pattern", patterns.period, 1);
    let read_address =
        m.wire("read_address", patterns.address(m, "read", read_pattern, read_position));

    m.paragraph("");
    let word = overflow.above(data.packed());
    let ports = ram::Ports { write: c.en & valid, write_address, word, read: c.en, read_address };
    let word = ram::place(m, site.device, n, head_start < n, ports);
    m.paragraph("");
    let word = c.delayed("word", word, read_clocks - 1);
    Pair::unpacked(word, data.re.width()).map("out", |name, part| m.output(m.wire(name, part)));
    m.output(m.wire("out_overflow", word.top_bit()));
    count_output(c, site, m.output(c.delayed_flag("out_valid", reading, read_clocks)), 0);
    Block { module: m.finish(), latency }
}

/// Pattern `k` applies the reordering `k` times: the position, reversed if need be, XOR a mask.
struct Patterns {
    reverses: bool,
    masks: [usize; 4],
    period: usize,
}

impl Patterns {
    fn new(reorder: &Reorder) -> Patterns {
        let reverses = (reorder.from == Order::BitReversed) != (reorder.to == Order::BitReversed);
        let mut masks = [0; 4];
        for pattern in 1..4 {
            masks[pattern] = reorder.source(masks[pattern - 1]);
        }
        Patterns { reverses, masks, period: if masks[2] == 0 { 2 } else { 4 } }
    }

    fn address<'m>(
        &self,
        m: &'m Builder,
        side: &str,
        pattern: Signal<'m>,
        position: Signal<'m>,
    ) -> Signal<'m> {
        let mut address = position;
        if self.reverses {
            let reversed = m.wire(&format!("{side}_reversed"), position.reversed());
            address = pattern.bit(0).select(reversed, position);
        }
        if self.masks[1] == 0 {
            return address;
        }
        let mask = (1..self.period).fold(m.constant(0), |others, index| {
            pattern.equals(index as i128).select(self.masks[index] as i128, others)
        });
        address ^ m.wire(&format!("{side}_mask"), mask)
    }
}
