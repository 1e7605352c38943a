//! The bit-true model of the stages that only move samples. Each is a look-up in a table of source
//! positions.

use std::mem;

use pipefft_plan::{CircularShift, Framing, Permutation};

use crate::bit_true::Frame;

/// One `(block length, sources)` pair for each frame size that the core takes, longest first.
/// Output sample `i` of a block is its input sample `sources[i]`.
pub struct Gather(Vec<(usize, Vec<u32>)>);

impl Gather {
    /// `whole` is the permutation of the largest frame. Those of shorter run-time sizes follow from
    /// it.
    pub fn of_permutation(whole: Permutation, framing: &Framing) -> Gather {
        let of_size = |size: usize| {
            // `within` gives the permutation for a frame of `size`. It permutes each run of
            // `block()` samples on its own, and `source` maps an output position in such a run to
            // an input position.
            let permutation = whole.within(size);
            let block = permutation.block();
            let source = |at: usize| (at - at % block + permutation.source(at % block)) as u32;
            (size, (0..size).map(source).collect())
        };
        Gather(framing.sizes().into_iter().map(of_size).collect())
    }

    pub fn of_circular_shift(&CircularShift { n, start }: &CircularShift) -> Gather {
        Gather(vec![(n, (start..n).chain(0..start).map(|at| at as u32).collect())])
    }

    /// The merge stage follows the real-FFT split of N real samples, if the split gives the bins in
    /// pairs, `X[k]` and `X[N/2 - k]`. Half of those N values are junk. The merge keeps the other
    /// `bins` = N/2, in natural order.
    pub fn of_merge(bins: usize) -> Gather {
        Gather(vec![(2 * bins, super::real::sources_of_merge(bins))])
    }

    /// Reorders `frame`. `spare` is scratch space.
    pub fn apply(&self, frame: &mut Frame, spare: &mut Frame) {
        fn gather<T: Copy>(values: &mut Vec<T>, old: &mut Vec<T>, block: usize, sources: &[u32]) {
            mem::swap(values, old);
            values.clear();
            for old in old.chunks_exact(block) {
                values.extend(sources.iter().map(|&source| old[source as usize]));
            }
        }
        let fitting = self.0.iter().find(|(block, _)| *block <= frame.len());
        let (block, sources) = fitting.expect("the frame has one of the chain's sizes");
        gather(&mut frame.re, &mut spare.re, *block, sources);
        gather(&mut frame.im, &mut spare.im, *block, sources);
        gather(&mut frame.power, &mut spare.power, *block, sources);
        gather(&mut frame.decibels, &mut spare.decibels, *block, sources);
        gather(&mut frame.overflow, &mut spare.overflow, *block, sources);
        gather(&mut frame.im_overflow, &mut spare.im_overflow, *block, sources);
    }
}
