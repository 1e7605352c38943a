//! Lays out the arithmetic of a memory-based core as a pipeline, and then folds those stages into
//! the one stage that the hardware has for them.
//!
//! The core has one word and one twiddle width for all passes. `Precision::input_lsb` and the first
//! product's `fraction` therefore decide everything.

use std::mem;

use pipefft_plan::{
    Angles, Chain, InPlace, Kind, Order, Pack, Permutation, RealSplit, Reorder, Requantize, Role,
    Rotator, Rounding, Stage, Tables, Word,
};

use super::{Layout, Precision, ProductPrecision};
use crate::search::cost;
use crate::search::steps::{Multiplication, Step};

/// Lets a memory-based core's multiplier square values of `width` bits too, if it has the time.
/// Returns whether it does.
pub fn lend_multiplier(chain: &mut Chain, width: u32) -> bool {
    let Stage { kind: Kind::InPlace(in_place), input, .. } = &mut chain.stages[0] else {
        return false;
    };
    let has_time = input.clocks >= InPlace::CLOCKS_WITH_SQUARES;
    in_place.rotator.squared_width = has_time.then_some(width);
    has_time
}

impl Layout<'_> {
    pub(super) fn in_place(&mut self, precision: &Precision) {
        let (spec, (transform, steps)) = (self.spec, &self.structure.transforms[0]);
        let (base, fraction) = (precision.input_lsb, precision.products[0].fraction);
        let rounding_to = |lsb| [ProductPrecision { operand_lsb: base, fraction, lsb }];
        if spec.window.is_some() {
            self.append_zeros(base);
            self.multiplying(Multiplication::Window, &mut rounding_to(base).iter(), false);
        }
        if spec.real {
            self.chain.push(Kind::Pack(Pack));
        }
        // Each butterfly doubles the weight of the LSB to which the pass rounds.
        let mut lsb = base;
        for &step in steps {
            match step {
                Step::Butterfly(butterfly) => {
                    self.entry(2 * butterfly.span);
                    self.append_zeros(lsb);
                    self.chain.push(Kind::Butterfly(butterfly));
                    lsb += 1;
                }
                Step::Multiplication(step) => {
                    self.multiplying(step, &mut rounding_to(lsb).iter(), transform.inverse)
                }
            }
        }
        self.chain.transforms.push(*transform);
        // The twiddles undo the butterflies' factors of -1 and j, so this stage clears them from the format.
        self.round_inside(Role::Between, lsb);
        let width = self.stored_width(fraction);
        if spec.real {
            let split = RealSplit {
                n: spec.n,
                inverse: false,
                fraction,
                lsb,
                gives_pairs: false,
                rounds_sum: true,
            };
            self.chain.push(Kind::RealSplit(split));
        }
        let (n, to) = (transform.n, spec.output_order);
        let permutation = Permutation::Binary { n, from: Order::BitReversed, to };
        self.chain.push(Kind::Reorder(Reorder::new(permutation, true)));
        self.chain.set_order(to);

        let angles = Angles::new(spec.n, 4);
        let store = cost::cheapest_store(angles, 1, fraction + 2, self.device);
        let (inverse, tables) = (transform.inverse, Some(Tables { store, lanes: 1 }));
        let load_shift =
            |size: usize| spec.spared_shift(size) - (spec.n / size).ilog2() as i32 - base;
        let in_place = InPlace {
            arithmetic: mem::take(&mut self.chain.stages).into(),
            width,
            rotator: Rotator {
                angles,
                fraction,
                inverse,
                odd_rounded_bits: 0,
                lsb: 2,
                tables,
                squared_width: None,
            },
            load_shifts: spec.sizes().into_iter().map(|size| load_shift(size) as u32).collect(),
            rests: Vec::new(),
        };
        self.chain.push(Kind::InPlace(in_place));
    }

    /// Widens the word to a last bit of weight `2^lsb`, unless it is that fine already.
    fn append_zeros(&mut self, lsb: i32) {
        let Word { width, lsb: coarse, peak } = self.word();
        if let added @ 1.. = coarse - lsb {
            let word = Word { width: width + added as u32, lsb, peak: peak << added };
            let (rounding, role) = (Rounding::Convergent, Role::Input);
            self.chain.push(Kind::Requantize(Requantize { rounding, word, role }));
        }
    }

    /// The bits that hold everything that the rotator gives, if its twiddles have `fraction`
    /// fraction bits.
    fn stored_width(&self, fraction: u32) -> u32 {
        let is_stored = |stage: &&Stage| !matches!(stage.kind, Kind::Butterfly(_) | Kind::Entry(_));
        let stored =
            self.chain.stages.iter().filter(is_stored).map(|stage| stage.output.word.width);
        // In the real-FFT split, the rotator gives half the difference of two results, times a twiddle.
        let rotated = self.chain.output().magnitude * (1.0 + libm::ldexp(1.0, -(fraction as i32)));
        let of_split = self.spec.real.then(|| Word::holding(rotated as u64 + 1, 0).width);
        stored.chain(of_split).fold(self.spec.width, u32::max)
    }
}
