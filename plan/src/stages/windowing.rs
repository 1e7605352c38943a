//! The stage that applies a window. It is the first stage of its core.

use std::sync::Arc;

use super::rules::{Label, Multiplies, Rules, StageNeeds};
use crate::format::{Format, Word};
use crate::weights::Weights;
use crate::weights::quantized;

/// Multiplies each sample by its value of the window, and rounds with ties to even.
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
    /// The window's integer coefficient for each position of a frame, in the order of the input.
    pub fn coefficients(&self, input: &Format) -> Vec<i64> {
        input
            .indices(input.frame.length, 0)
            .map(|time| self.weights.coefficient(time, self.fraction))
            .collect()
    }
}

impl Rules for Windowing {
    fn label(&self, _: &Format) -> Label {
        Label::new("window", "times w".to_owned())
    }

    fn needs(&self) -> StageNeeds {
        let n = self.weights.values.len();
        // One entry for each real product: no adder widens its operand. No input bits are rounded
        // away first, and `lanes: None` means that all of a clock's samples are multiplied.
        let growth: &[u32] = if self.is_real { &[0] } else { &[0, 0] };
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
        let products = self.weights.extremes.into_iter().flat_map(|value| {
            let coefficient = i128::from(quantized(value, self.fraction));
            [-peak * coefficient, (peak - 1) * coefficient]
        });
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
