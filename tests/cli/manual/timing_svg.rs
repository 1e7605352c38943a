//! Draws a timing diagram as SVG. The background is opaque, so the diagram looks the same in a light
//! and in a dark theme.

use maud::{Markup, html};

/// What a signal shows during one clock.
#[derive(Clone, PartialEq)]
pub enum Cell {
    Level(bool),
    /// A bus with this text, coloured as frame number `frame`.
    Value {
        text: String,
        frame: usize,
    },
    /// A bus whose value does not matter.
    Ignored,
}

const NAMES_WIDTH: usize = 116;
const CLOCK_WIDTH: usize = 24;
const ROW_PITCH: usize = 28;
const WAVE_HEIGHT: usize = 18;
const FRAME_COLOURS: [&str; 4] = ["#cfe6ff", "#ffe2b8", "#cdeccd", "#ecd6f5"];

fn left_edge(clock: usize) -> usize {
    NAMES_WIDTH + clock * CLOCK_WIDTH
}

/// One signal, with the top of its wave at y = 0. Equal neighbours on a bus are drawn as one value.
fn wave(cells: &[Cell]) -> Markup {
    let (mut corners, mut values, mut left) = (String::new(), Vec::new(), left_edge(0));
    for run in cells.chunk_by(|a, b| a == b) {
        let (right, middle) = (left + run.len() * CLOCK_WIDTH, WAVE_HEIGHT / 2);
        let (inner_left, inner_right) = (left + 3, right - 3);
        match &run[0] {
            Cell::Level(is_high) => {
                let y = if *is_high { 0 } else { WAVE_HEIGHT };
                corners += &format!("{left},{y} {right},{y} ");
                values.extend(is_high.then(|| html! {
                    rect x=(left) width=(right - left) height=(WAVE_HEIGHT) fill-opacity="0.08" {}
                }));
            }
            Cell::Value { text, frame } => values.push(html! {
                path fill=(FRAME_COLOURS[frame % FRAME_COLOURS.len()]) stroke="#333" d={
                    "M" (left) " " (middle) "L" (inner_left) " 0H" (inner_right) "L" (right) " " (middle)
                    "L" (inner_right) " " (WAVE_HEIGHT) "H" (inner_left) "Z"
                } {}
                text x=((left + right) / 2) y="13" text-anchor="middle" font-size="11" { (text) }
            }),
            Cell::Ignored => values.push(html! {
                path d={ "M" (left) " " (middle) "H" (right) } stroke="#999" stroke-dasharray="2 2" {}
            }),
        }
        left = right;
    }
    html! {
        @if !corners.is_empty() {
            polyline points=(corners.trim()) fill="none" stroke="#111" stroke-width="1.5" {}
        }
        @for value in values { (value) }
    }
}

/// `signals` has each signal's name, and a cell for each clock.
pub fn draw(signals: &[(&str, Vec<Cell>)]) -> String {
    let clocks = signals[0].1.len();
    let (width, height) = (left_edge(clocks) + 8, (signals.len() + 1) * ROW_PITCH + 4);
    let picture = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
            viewBox={ "0 0 " (width) " " (height) } font-family="monospace" font-size="12" {
            rect width=(width) height=(height) rx="6" fill="#fff" {}
            text x=(NAMES_WIDTH - 8) y="18" text-anchor="end" fill="#666" { "clock" }
            @for clock in 0..clocks {
                path d={ "M" (left_edge(clock)) " 8V" (height - 6) } stroke="#e3e3e3" {}
                text x=(left_edge(clock) + CLOCK_WIDTH / 2) y="18" text-anchor="middle" font-size="10"
                    fill="#666" { (clock) }
            }
            @for (row, (name, cells)) in signals.iter().enumerate() {
                "\n"
                g transform={ "translate(0 " ((row + 1) * ROW_PITCH) ")" } {
                    text x=(NAMES_WIDTH - 8) y="13" text-anchor="end" { (name) }
                    (wave(cells))
                }
            }
        }
    };
    picture.into_string() + "\n"
}
