//! The bit-true models of the stages of a real-input FFT. N real samples are packed into N/2
//! complex ones and transformed into Z. The real-FFT split then computes the spectrum X:
//!
//! `X[k] = (S - jT) / 2`, where `S = Z[k] + conj(Z[-k])` and `T = W^k · (Z[k] - conj(Z[-k]))`.
//!
//! A core with real output goes the other way: its join computes Z from X, and the inverse transform of Z
//! is unpacked.

use std::mem;

use num_complex::Complex;
use pipefft_plan::{Order, RealSplit, Rounding, Stage};

use crate::bit_true::{Frame, round};

/// Makes one complex sample of each two real ones, with the earlier as its real part.
pub fn pack(frame: &mut Frame, spare: &mut Frame) {
    mem::swap(&mut frame.re, &mut spare.re);
    frame.clear();
    spare.re.chunks_exact(2).for_each(|pair| frame.push(Complex::new(pair[0], pair[1]), false));
}

/// Makes two real samples of each complex one, with its real part as the earlier.
pub fn unpack(frame: &mut Frame, spare: &mut Frame) {
    spare.copy_from(frame);
    frame.clear();
    for (at, pair) in spare.samples().enumerate() {
        frame.push(pair.re.into(), spare.overflow[at]);
        frame.push(pair.im.into(), spare.im_overflow.get(at) == Some(&true));
    }
}

/// Replaces X with `Z[k] = S + jT`, both in natural order. S and T are formed from X as the split forms
/// them from Z. `twiddles` has `W^-k` with `fraction` fraction bits, and T loses `dropped` bits.
pub fn join(
    frame: &mut Frame,
    spare: &mut Frame,
    twiddles: &[Complex<i64>],
    fraction: u32,
    dropped: u32,
) {
    spare.copy_from(frame);
    frame.clear();
    for (bin, &twiddle) in twiddles.iter().enumerate() {
        let (own, other) = match bin {
            // Bin N/2, the partner of bin 0, has travelled as its imaginary part.
            0 => (spare.re[0].into(), spare.im[0].into()),
            _ => (spare.sample(bin), spare.sample(twiddles.len() - bin).conj()),
        };
        let rotated = rounded_product(own - other, twiddle, dropped);
        frame.push(
            (own + other) * (1 << (fraction - dropped)) + Complex::<i64>::i() * rotated,
            false,
        );
    }
}

/// `sample * twiddle`, less `dropped` bits, with ties to even.
fn rounded_product(sample: Complex<i64>, twiddle: Complex<i64>, dropped: u32) -> Complex<i64> {
    let wide = |z: Complex<i64>| Complex::new(i128::from(z.re), i128::from(z.im));
    let product = wide(sample) * wide(twiddle);
    let [re, im] = [product.re, product.im].map(|part| round(part, dropped, Rounding::Convergent));
    Complex::new(re, im)
}

/// For the bin k at each position of a digit-reversed frame, returns the position of bin -k. The
/// frame has `bins` = N/2 bins. Digit-reversed is the order in which a mixed-radix pipeline gives
/// them.
fn partners(bins: usize) -> Vec<usize> {
    let positions = Order::DigitReversed.positions(bins);
    (0..bins)
        .map(|at| positions[(bins - Order::DigitReversed.index_at(at, bins)) % bins] as usize)
        .collect()
}

/// The tables of a real-FFT split.
pub struct Splitter {
    /// For the position of each `Z[k]`, the position of `Z[-k]`.
    partners: Vec<usize>,
    /// For the position of each `Z[k]`, the quantized `W^k`.
    twiddles: Vec<Complex<i64>>,
    /// Whether each input position gives two results, `X[k]` and `X[N/2 - k]`, in place of `X[k]`
    /// alone.
    gives_pairs: bool,
    /// The bits by which S is shifted left, to line up with the rounded T. If it is -1, S is
    /// rounded too.
    added: i32,
    /// The low bits that are rounded away from the product T.
    dropped: u32,
}

impl Splitter {
    /// `kind` describes the split of `stage`: `kind.n` is N, and `kind.fraction` is the number of
    /// fraction bits of the twiddles.
    pub fn new(stage: &Stage, kind: &RealSplit) -> Splitter {
        Splitter {
            partners: partners(kind.n / 2),
            twiddles: (0..kind.n / 2).map(|position| kind.twiddle_at(position)).collect(),
            gives_pairs: kind.gives_pairs,
            added: kind.fraction as i32 - stage.dropped_bits() as i32,
            dropped: stage.dropped_bits(),
        }
    }

    /// Replaces Z, in digit-reversed order, with X. The division by 2 takes no arithmetic: it only
    /// halves the weight of the result's last bit.
    pub fn apply(&self, frame: &mut Frame, spare: &mut Frame) {
        mem::swap(&mut frame.re, &mut spare.re);
        mem::swap(&mut frame.im, &mut spare.im);
        frame.clear();
        for (position, (&partner, &twiddle)) in self.partners.iter().zip(&self.twiddles).enumerate()
        {
            // With pairs, the hardware has both bins only when the later one arrives. The earlier
            // position is paired with itself and gives junk, which the next stage drops.
            let partner = if self.gives_pairs { partner.min(position) } else { partner };
            let (own, other) = (spare.sample(position), spare.sample(partner).conj());
            let Complex { re, im } = rounded_product(own - other, twiddle, self.dropped);
            // `even` is S, and `odd` is -jT. `mirrored` is X[N/2 - k].
            let (sum, odd) = ((own + other) * (1 << self.added.max(0)), Complex::new(im, -re));
            let aligned = |part| round(part, (-self.added).max(0) as u32, Rounding::Convergent);
            let even = Complex::new(aligned(sum.re), aligned(sum.im));
            let (bin, mirrored) = (even + odd, (even - odd).conj());
            // Bins 0 and N/2 are both real, so bin N/2 travels as the imaginary part of bin 0.
            frame.push(if position == 0 { Complex::new(bin.re, mirrored.re) } else { bin }, false);
            if self.gives_pairs {
                frame.push(mirrored, false);
            }
        }
    }
}

/// For each bin in natural order, returns its position in the output of a split that gives pairs.
/// The merge is the stage after such a split, which drops the junk and sorts the bins.
pub fn sources_of_merge(bins: usize) -> Vec<u32> {
    let partners = partners(bins);
    let source = |position: u32| match partners[position as usize] as u32 {
        later if later > position => 2 * later + 1,
        _ => 2 * position,
    };
    Order::DigitReversed.positions(bins).into_iter().map(source).collect()
}

/// Moves the Nyquist bin N/2 out of the imaginary part of bin 0, and appends it to the frame.
pub fn separate_nyquist(frame: &mut Frame) {
    let last = mem::take(&mut frame.im[0]);
    frame.push(last.into(), frame.overflow[0]);
}

/// Moves the Nyquist bin N/2 from the end of the frame into the imaginary part of bin 0. Both bins count
/// as real.
pub fn embed_nyquist(frame: &mut Frame) {
    let last = frame.len() - 1;
    frame.im[0] = frame.re[last];
    super::convolution::resize(frame, last);
}
