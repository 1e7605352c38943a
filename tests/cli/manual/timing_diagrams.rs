//! Makes the manual's timing diagrams from the simulator, and checks that the stored ones are current.
//!
//! A script says what the source does, as words with spaces between them. `a0` offers sample 0 of
//! frame a until the core takes it, `-` is an idle clock and `rst` a reset. A trailing `.` raises
//! `tlast`, and a trailing `/8` asks for a frame of 8 points.

use std::collections::VecDeque;
use std::ops::Range;

use pipefft::{Complex, Config, FrameOptions, Inputs, Interface, Outputs};

use super::keep_current;
use super::timing_svg::{Cell, draw};
use crate::common::in_checkout;

/// A sample that the source offers.
#[derive(Clone)]
struct Offer {
    name: String,
    /// The frame's number: 0 for frame a.
    frame: usize,
    is_last: bool,
    size: Option<usize>,
}

impl Offer {
    fn parse(word: &str) -> Option<Offer> {
        let (sample, size) =
            word.split_once('/').map_or((word, None), |(a, b)| (a, b.parse().ok()));
        (!["-", "rst"].contains(&word)).then(|| Offer {
            name: sample.trim_end_matches('.').to_owned(),
            frame: usize::from(word.as_bytes()[0] - b'a'),
            is_last: sample.ends_with('.'),
            size,
        })
    }

    fn inputs(&self) -> Inputs {
        let frame = self.size.into_iter().fold(FrameOptions::default(), FrameOptions::size);
        Inputs::sample(Complex::new(1, 0)).last(self.is_last).frame(frame)
    }
}

/// The ports on one clock.
struct Clock {
    is_reset: bool,
    is_stalled: bool,
    offer: Option<Offer>,
    outputs: Outputs,
    /// The number of the oldest frame in the core, to which any output belongs.
    leaving: Option<usize>,
}

impl Clock {
    fn cell(&self, port: &str) -> Cell {
        let (offer, bin) = (self.offer.as_ref(), self.outputs.bin.zip(self.leaving));
        let bus = |value: Option<(String, usize)>| {
            value.map_or(Cell::Ignored, |(text, frame)| Cell::Value { text, frame })
        };
        match port {
            "rst" => Cell::Level(self.is_reset),
            "in_valid" | "s_axis_tvalid" => Cell::Level(offer.is_some()),
            "in_ready" | "s_axis_tready" => Cell::Level(self.outputs.ready),
            "in_re, in_im" | "s_axis_tdata" => bus(offer.map(|it| (it.name.clone(), it.frame))),
            "in_size" => bus(offer.and_then(|it| Some((it.size?.ilog2().to_string(), it.frame)))),
            "s_axis_tlast" => Cell::Level(offer.is_some_and(|it| it.is_last)),
            "tlast_early" => Cell::Level(self.outputs.tlast_early),
            "out_valid" | "m_axis_tvalid" => Cell::Level(self.outputs.bin.is_some()),
            "m_axis_tready" => Cell::Level(!self.is_stalled),
            "out_re, out_im" | "m_axis_tdata" => bus(bin.map(|(bin, frame)| {
                (format!("{}{}", char::from(b'A' + frame as u8), bin.index), frame)
            })),
            "out_index" => bus(bin.map(|(bin, frame)| (bin.index.to_string(), frame))),
            "out_last" | "m_axis_tlast" => Cell::Level(bin.is_some_and(|(bin, _)| bin.last)),
            _ => panic!("there is no port {port}"),
        }
    }
}

/// Runs `script` until the core is empty. The sink is not ready on the clocks in `stall`.
fn simulate(config: Config, script: &str, stall: Range<usize>) -> Vec<Clock> {
    let mut simulator = config.build().unwrap().simulator();
    let (mut words, mut inside) = (VecDeque::from_iter(script.split(' ')), VecDeque::new());
    let mut clocks = Vec::new();
    while !(words.is_empty() && inside.is_empty()) {
        assert!(clocks.len() < 100, "a frame never leaves");
        let word = words.front().copied().unwrap_or("-");
        let (offer, is_reset, is_stalled) =
            (Offer::parse(word), word == "rst", stall.contains(&clocks.len()));
        let without_sample = if is_reset { Inputs::reset() } else { Inputs::idle() };
        let inputs = offer.as_ref().map_or(without_sample, Offer::inputs);
        let outputs = simulator.step(inputs.stall(is_stalled)).unwrap();
        let leaving = inside.front().copied();
        if outputs.bin.is_some_and(|bin| bin.last) && !is_stalled {
            inside.pop_front();
        }
        match &offer {
            Some(offer) if outputs.ready && inside.back() != Some(&offer.frame) => {
                inside.push_back(offer.frame);
            }
            None if is_reset => inside.clear(),
            _ => {}
        }
        if offer.is_none() || outputs.ready {
            words.pop_front();
        }
        clocks.push(Clock { is_reset, is_stalled, offer, outputs, leaving });
    }
    clocks
}

/// `ports` has the names of the rows, with `|` between them.
fn keep_diagram(name: &str, clocks: &[Clock], ports: &str) {
    let row = |port| (port, clocks.iter().map(|clock| clock.cell(port)).collect());
    let picture = draw(&Vec::from_iter(ports.split('|').map(row)));
    keep_current(&in_checkout(&format!("docs/pictures/{name}.svg")), &picture);
}

#[test]
fn the_diagrams_of_the_plain_ports_are_current() {
    let (input, output) = ("in_valid|in_re, in_im", "out_valid|out_re, out_im|out_index|out_last");
    let (plain, with_ready) = (format!("{input}|{output}"), format!("{input}|in_ready|{output}"));
    let keep = |name, config, script, ports: &str| {
        keep_diagram(name, &simulate(config, script, 0..0), ports)
    };
    let core = || Config::new(4);
    keep("pause", core(), "a0 a1 a2 a3 b0 b1 b2 b3 - - - c0 c1 - - c2 c3", &plain);
    keep("reset", core(), "a0 a1 a2 a3 b0 b1 rst c0 c1 c2 c3", &format!("rst|{plain}"));
    keep("prefix-dropped", core().cyclic_prefix(2), "a2 a3 a0 a1 a2 a3 b2 b3 b0 b1 b2 b3", &plain);
    let inserting = core().cyclic_prefix(2).inverse(true);
    keep("prefix-inserted", inserting, "a0 a1 a2 a3 b0 b1 b2 b3", &with_ready);
}

#[test]
fn the_diagram_of_a_change_of_size_is_current() {
    let frame = |name, size| {
        (0..size).map(move |t| {
            format!("{name}{t}{}", if t == 0 { format!("/{size}") } else { String::new() })
        })
    };
    let script = Vec::from_iter(frame('a', 8).chain(frame('b', 16))).join(" ");
    let core = Config::new(16).runtime_size(true).output_order(pipefft::Order::BitReversed);
    let clocks = simulate(core, &script, 0..0);
    // The diagram ends soon after the second frame has begun to enter.
    let end = clocks.iter().position(|it| it.offer.as_ref().is_some_and(|it| it.name == "b5"));
    let ports = "in_valid|in_re, in_im|in_size|in_ready|out_valid|out_re, out_im|out_last";
    keep_diagram("size-change", &clocks[..end.unwrap()], ports);
}

#[test]
fn the_diagrams_of_axi4_stream_are_current() {
    let core = || Config::new(4).interface(Interface::Axis);
    let input = "s_axis_tvalid|s_axis_tready|s_axis_tdata|s_axis_tlast";
    let output = "m_axis_tvalid|m_axis_tready|m_axis_tdata|m_axis_tlast";
    let script = "a0 a1 a2 a3. b0 b1 b2 b3. c0 c1 c2 c3. d0 d1 d2 d3. e0 e1 e2 e3.";
    keep_diagram("stall", &simulate(core(), script, 14..17)[..26], &format!("{input}|{output}"));
    let clocks = simulate(core(), "a0 a1. b0 b1 b2 b3.", 0..0);
    keep_diagram("early-tlast", &clocks, &format!("{input}|tlast_early|{output}"));
}
