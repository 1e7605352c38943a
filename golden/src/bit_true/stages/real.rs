//! The stages around the transform of a real signal's pairs.

use std::mem;

use num_complex::Complex;
use pipefft_plan::{Order, RealSplit, Rounding, Stage};

use crate::bit_true::{Frame, round};

pub fn pack(frame: &mut Frame, spare: &mut Frame) {
    mem::swap(&mut frame.re, &mut spare.re);
    frame.clear();
    spare.re.chunks_exact(2).for_each(|pair| frame.push(Complex::new(pair[0], pair[1]), false));
}

/// For each position in digit-reversed order, that of the negative bin.
fn partners(bins: usize) -> Vec<usize> {
    let positions = Order::DigitReversed.positions(bins);
    (0..bins)
        .map(|at| positions[(bins - Order::DigitReversed.index_at(at, bins)) % bins] as usize)
        .collect()
}

pub struct Splitter {
    partners: Vec<usize>,
    twiddles: Vec<Complex<i64>>,
    gives_pairs: bool,
    added: u32,
    dropped: u32,
}

impl Splitter {
    pub fn new(stage: &Stage, kind: &RealSplit) -> Splitter {
        Splitter {
            partners: partners(kind.n / 2),
            twiddles: (0..kind.n / 2).map(|position| kind.twiddle_at(position)).collect(),
            gives_pairs: kind.gives_pairs,
            added: kind.fraction - stage.dropped_bits(),
            dropped: stage.dropped_bits(),
        }
    }

    pub fn apply(&self, frame: &mut Frame, spare: &mut Frame) {
        mem::swap(&mut frame.re, &mut spare.re);
        mem::swap(&mut frame.im, &mut spare.im);
        frame.clear();
        let wide = |z: Complex<i64>| Complex::new(i128::from(z.re), i128::from(z.im));
        for (position, (&partner, &twiddle)) in self.partners.iter().zip(&self.twiddles).enumerate()
        {
            let partner = if self.gives_pairs { partner.min(position) } else { partner };
            let (own, other) = (spare.sample(position), spare.sample(partner).conj());
            let product = wide(own - other) * wide(twiddle);
            let [re, im] = [product.re, product.im]
                .map(|part| round(part, self.dropped, Rounding::Convergent));
            let (even, odd) = ((own + other) * (1 << self.added), Complex::new(im, -re));
            let (bin, mirrored) = (even + odd, (even - odd).conj());
            frame.push(if position == 0 { Complex::new(bin.re, mirrored.re) } else { bin }, false);
            if self.gives_pairs {
                frame.push(mirrored, false);
            }
        }
    }
}

/// For each bin, where among the pairs it is.
pub fn sources_of_merge(bins: usize) -> Vec<u32> {
    let partners = partners(bins);
    let source = |position: u32| match partners[position as usize] as u32 {
        later if later > position => 2 * later + 1,
        _ => 2 * position,
    };
    Order::DigitReversed.positions(bins).into_iter().map(source).collect()
}

/// Takes the last bin out of the first, and puts it at the end.
pub fn separate_nyquist(frame: &mut Frame) {
    let last = mem::take(&mut frame.im[0]);
    frame.push(last.into(), frame.overflow[0]);
}
