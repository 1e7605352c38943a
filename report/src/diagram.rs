//! Draws the core's pipeline as an SVG block diagram, with the word width on each arrow.

use maud::{Markup, html};
use pipefft_hdl::Core;
use pipefft_plan::Plan;

/// The number of stages in one row of the diagram.
const PER_ROW: usize = 8;
/// The length of an arrow in pixels.
const ARROW: usize = 32;
/// The width and height of a stage's box in pixels.
const BOX: (usize, usize) = (96, 46);
/// The distance between two rows in pixels.
const ROW_HEIGHT: usize = 64;

/// Each box shows the stage's instance name in the Verilog, and a few words on what the stage does.
/// The stage's kind is the box's CSS class. The drawing is 1060 pixels wide.
pub fn render(plan: &Plan, core: &Core) -> Markup {
    let count = plan.chain.stages.len();
    let arrow = |x: usize, y: usize, bits: u32| {
        html! {
            path d=(format!("M{x} {y}h{}m-6 -4l6 4l-6 4", ARROW - 2)) {}
            text.bits x=(x + ARROW / 2 - 2) y=(y - 6) { (bits) }
        }
    };
    html! {
        svg.diagram role="img" viewBox=(format!("0 0 1060 {}", count.div_ceil(PER_ROW) * ROW_HEIGHT)) {
            @for (index, (stage, built)) in plan.chain.stages.iter().zip(&core.stages).enumerate() {
                @let (x, y) = (index % PER_ROW * (ARROW + BOX.0), index / PER_ROW * ROW_HEIGHT + 8);
                @let middle = x + ARROW + BOX.0 / 2;
                (arrow(x, y + BOX.1 / 2, stage.input.width()))
                rect class=(stage.label().kind) x=(x + ARROW) y=(y) width=(BOX.0) height=(BOX.1) rx="5" {}
                text.name x=(middle) y=(y + 19) { (built.name) }
                text x=(middle) y=(y + 35) { (stage.label().summary) }
                @if index + 1 == count || (index + 1) % PER_ROW == 0 {
                    (arrow(x + ARROW + BOX.0, y + BOX.1 / 2, stage.output.width()))
                }
            }
        }
    }
}
