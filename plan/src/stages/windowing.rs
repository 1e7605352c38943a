//! The stage that applies a window, or the filter of a polyphase filter bank. It is the first stage of its core.

use std::sync::Arc;

use super::rules::{Label, Multiplies, Rules, StageNeeds};
use crate::format::{Format, Word};
use crate::weights::Weights;

/// Multiplies each sample by its value of the window, and rounds with ties to even. If the window spans
/// several frames, the products at one position of all those frames are added before the rounding.
#[derive(Clone, Debug, PartialEq)]
pub struct Windowing {
    pub weights: Arc<Weights>,
    /// Whether the samples are real, and so need only one product.
    pub is_real: bool,
    /// The fraction bits of the coefficients.
    pub fraction: u32,
    /// The last bit of the results weighs at least `2^lsb` input LSBs.
    pub lsb: i32,
}

impl Windowing {
    /// The window's integer coefficient for each position of a frame, in the order of the input. If
    /// the window spans several frames, the oldest comes first.
    pub fn coefficients(&self, input: &Format) -> Vec<i64> {
        let n = input.frame.length;
        let times =
            (0..self.weights.taps).flat_map(|tap| input.indices(n, 0).map(move |at| tap * n + at));
        times.map(|time| self.weights.coefficient(time, self.fraction)).collect()
    }
}

impl Rules for Windowing {
    fn label(&self, _: &Format) -> Label {
        match self.weights.taps {
            1 => Label::new("window", "times w".to_owned()),
            taps => Label::new("polyphase", format!("{taps} taps")),
        }
    }

    fn needs(&self) -> StageNeeds {
        let Weights { ref values, taps, .. } = *self.weights;
        let n = values.len() / taps;
        // One entry for each real product: no adder widens its operand. No input bits are rounded
        // away first, and `lanes: None` means that all of a clock's samples are multiplied.
        let growth = &[0; 64][..if self.is_real { taps } else { 2 * taps }];
        let multiplies =
            Multiplies { fraction: self.fraction, odd_rounded_bits: 0, growth, lanes: None };
        StageNeeds {
            // The bits of a sample's position in its frame that must come with it, to address the
            // table.
            position_bits: if n.is_power_of_two() { n.ilog2() } else { 0 },
            multiplies: Some(multiplies),
            ..StageNeeds::PLAIN
        }
    }

    /// The word follows from the extreme products, so a window with values up to 1 adds no integer
    /// bit.
    fn output(&self, input: &Format) -> Format {
        /// A later twiddle multiplier may round one bit away, and needs two bits to be left.
        const NARROWEST: u32 = 3;
        let dropped = (self.lsb - input.word.lsb + self.fraction as i32).max(1) as u32;
        let (peak, half) = (i128::from(input.word.peak), 1 << (dropped - 1));
        let coefficients = self.weights.extreme_coefficients(self.fraction).map(i128::from);
        let products = coefficients.into_iter().flat_map(|by| [-peak * by, (peak - 1) * by]);
        // A tie may go either way.
        let results = products
            .flat_map(|product| [(product + half) >> dropped, (product + half - 1) >> dropped]);
        // The width of `result` in two's complement.
        let bits = |result: i128| 1 + i128::BITS - result.max(!result).leading_zeros();
        input.in_word(Word {
            width: results.clone().map(bits).fold(NARROWEST, u32::max),
            lsb: input.word.lsb + dropped as i32 - self.fraction as i32,
            peak: results.map(|result| result.unsigned_abs() as u64).fold(1, u64::max),
        })
    }
}
