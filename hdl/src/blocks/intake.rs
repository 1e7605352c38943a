//! Registers the input and makes the pipeline's clock enable.

use super::Block;
use super::clocked::Clocked;
use super::stream::Pair;
use crate::netlist::{Builder, Shape};

const DOC: &str = "Input registers and the clock enable of the whole pipeline. The pipeline stands \
    still while a frame is paused and runs freely between frames, so the last frame drains by itself.";

pub fn build(name: String, n: usize, width: u32, out_position_bits: u32) -> Block {
    let m = &Builder::new(name, DOC);
    let c = Clocked { m, rst: m.input("rst", Shape::BIT), en: m.constant(1) };
    let in_valid = m.input("in_valid", Shape::BIT);
    Pair::input(m, width).map("out", |name, part| m.output(c.register(name, part)));

    m.paragraph("Run, unless a frame has begun and its next sample is missing.");
    let valid = m.output(c.delayed_flag("out_valid", in_valid, 1));
    let position = c.when(valid).counter("position", n, 0);
    if out_position_bits > 0 {
        m.output(m.wire("out_position", position.bits(0..out_position_bits)));
    }
    let en = m.output(m.declare("en", Shape::BIT));
    let between_frames = m.wire("between_frames", valid.select(position.is_all_ones(), en));
    c.control(en, 1, in_valid | between_frames);
    Block { module: m.finish(), latency: 1 }
}
