//! The stage of a memory-based core: one radix-2² butterfly and one rotator, which work in place on
//! a RAM, pass after pass.
//!
//! What the stage computes is a list of the pipeline's stages, so the models need no rules for it.
//! Each pass divides by its radix, so all passes round to the same bits of the RAM's word.

use super::rules::{Label, Rules, StageNeeds};
use super::{Butterfly, InPlace, Kind, Stage, Windowing};
use crate::format::{Format, Framing, Word};
use crate::order::Order;

impl InPlace {
    /// With this many clocks in a step, one multiplier has time for the rotator's three products and
    /// for the two squares of a power.
    pub const CLOCKS_WITH_SQUARES: usize = 5;

    /// The points of the complex transform. Real input has twice as many samples.
    pub fn points(&self) -> usize {
        self.results().frame.length
    }

    pub fn window(&self) -> Option<&Windowing> {
        self.arithmetic.iter().find_map(|stage| match &stage.kind {
            Kind::Windowing(window) => Some(window),
            _ => None,
        })
    }

    /// The hardware that each group of four samples passes: two butterflies and the rotator, which
    /// rounds back to the RAM's word. `outer` is this stage, and has the rotator's products.
    pub fn data_path(&self, outer: &Stage) -> [Stage; 3] {
        let stored = Format::of_input(self.width, Framing::fixed(4), Order::Natural);
        let butterfly = |span, j_bit, input| {
            let inverse = self.rotator.inverse;
            Stage::new(Kind::Butterfly(Butterfly { span, j_bit, inverse }), input)
        };
        let first = butterfly(2, None, Format { clocks: outer.input.clocks, ..stored });
        let second = butterfly(1, Some(1), first.output);
        let rotator = Stage {
            kind: Kind::Rotator(self.rotator),
            input: second.output,
            output: second.output.in_word(Word::full(self.width, 2)),
            products: outer.products.clone(),
        };
        [first, second, rotator]
    }

    fn results(&self) -> &Format {
        &self.arithmetic[self.arithmetic.len() - 1].output
    }
}

impl Rules for InPlace {
    fn label(&self, _: &Format) -> Label {
        Label::new("in_place", format!("{} passes", self.points().ilog2().div_ceil(2)))
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds { multiplies: self.rotator.needs().multiplies, ..StageNeeds::PLAIN }
    }

    fn output(&self, _: &Format) -> Format {
        *self.results()
    }
}
