//! The account that a chain's stages enter their errors in, one after another.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use libm::ldexp;

use super::grid::Grid;
use super::{Model, Noise, rounding_power};
use crate::stages::round_to_odd_error;
use crate::transform::Multiplying;
use crate::{Constants, Factor, Format, Rounding};

pub struct Errors<'a> {
    model: &'a Model<'a>,
    pub grid: Grid,
    /// The weight of the last bit that the latest rounding has left.
    lsb: i32,
    twiddles: Vec<(Multiplying, u32)>,
    /// Ahead of a convolution's product with its spectrum: its length.
    spread: Option<f64>,
    /// Until the next product: how many times an error counts that all copies of a sample share.
    pub copied: f64,
    noise: Noise,
}

impl<'a> Errors<'a> {
    pub(super) fn new(model: &'a Model) -> Errors<'a> {
        let spread = model.convolution.map(|convolution| convolution.length as f64);
        Errors {
            model,
            spread,
            copied: 1.0,
            grid: Grid::at(0),
            lsb: 0,
            twiddles: Vec::new(),
            noise: Noise::default(),
        }
    }

    /// A rounding to nearest that leaves `stream`, with an error of `power` of its LSBs².
    pub fn round(&mut self, power: f64, stream: &Format) {
        let reach = self.model.reach(stream);
        self.lsb = stream.word.lsb;
        self.noise.inner += self.model.at_output(power, self.lsb, reach);
        self.add_worst(FRAC_1_SQRT_2, stream);
    }

    /// Rounds `bits` of `stream` away, to odd.
    pub fn jam(&mut self, bits: u32, stream: &Format) {
        let (lsb, reach) = (stream.word.lsb + bits as i32, self.model.reach(stream));
        let power = self.copied * self.grid.jam(lsb, reach.min(4.0));
        self.noise.inner += self.model.at_output(power, lsb, reach);
        self.add_worst(round_to_odd_error(bits), stream);
    }

    /// A sample that meets only zeros in the first two butterflies leaves them as four copies. Errors that these
    /// share stay on its own place, where the kernel takes twice as much of them as of white noise.
    pub fn pad(&mut self, filled: usize, length: usize) {
        let lone = (length / 2).saturating_sub(filled);
        self.copied = 1.0 + 4.0 * lone as f64 / length as f64;
    }

    /// Whether no sum follows that would even out the last bits of `stream`.
    pub fn is_final(&self, stream: &Format) -> bool {
        self.model.reach(stream) == 1.0 && !self.model.spec.real
    }

    /// Products with constants that have `fraction` fraction bits.
    pub fn multiply(&mut self, step: Multiplying, fraction: u32) {
        self.multiply_with_error(step, fraction, ldexp(FRAC_1_SQRT_2, -(fraction as i32)));
    }

    /// The same with one of a convolution's tables.
    pub fn multiply_by(&mut self, factor: Factor, constants: &Constants, fraction: u32) {
        let step = Multiplying::Constants(factor);
        let error = match factor {
            // Each result has just one of these.
            Factor::LastChirp => ldexp(FRAC_1_SQRT_2, constants.lsb(fraction)),
            Factor::FirstChirp | Factor::Spectrum => {
                self.model.table_errors(factor, fraction).share.sqrt()
            }
        };
        self.multiply_with_error(step, fraction, error);
        self.spread = self.spread.filter(|_| factor != Factor::Spectrum);
    }

    /// `error` is relative to the constants' size.
    fn multiply_with_error(&mut self, step: Multiplying, fraction: u32, error: f64) {
        let largest = self.model.sum_of_magnitudes() * SQRT_2 + self.noise.worst;
        self.noise.worst += largest * error;
        self.twiddles.push((step, fraction));
        self.copied = 1.0;
    }

    /// Products with a window, of which `dropped` bits are rounded away to leave `stream`.
    pub fn weigh(&mut self, fraction: u32, dropped: u32, stream: &Format) {
        let zero_bits = (0_u32..)
            .zip(self.model.coefficients(fraction).zero_bits)
            .filter(|(_, share)| *share > 0.0);
        let of_some = |(zeros, share): (u32, f64)| {
            share * rounding_power(Rounding::Convergent, dropped.saturating_sub(zeros))
        };
        let unused = zero_bits.clone().next().map_or(0, |(zeros, _)| zeros.saturating_sub(dropped));
        self.multiply(Multiplying::Window, fraction);
        self.grid.fill(stream.word.lsb + unused as i32);
        self.round(zero_bits.map(of_some).sum(), stream);
    }

    /// Each result takes two samples, with weights whose squares add up to one. The first and the last
    /// are `re ± im` of one, and so have twice the noise.
    pub fn untangle(&mut self, fraction: u32) {
        let n = self.model.spec.n;
        if n > 4 {
            self.multiply(Multiplying::RealSplit, fraction);
        }
        self.noise.inner *= (n + 2) as f64 / n as f64;
        self.noise.worst *= SQRT_2;
    }

    pub fn lift(&mut self, lsbs: u64, stream: &Format) {
        self.noise.lift = ldexp(lsbs as f64, stream.word.lsb - self.model.spec.shift as i32);
    }

    pub fn round_output(&mut self, rounding: Rounding, lsb: i32) {
        self.noise.guard_bits = (lsb - self.lsb) as u32;
        self.noise.output = self.grid.rounding_power(rounding, lsb);
        self.noise.worst += if rounding == Rounding::Truncate { 1.0 } else { 0.5 };
    }

    pub(super) fn total(self) -> Noise {
        Noise {
            twiddle_share: self.model.twiddle_share(&self.twiddles),
            grid: self.grid,
            ..self.noise
        }
    }

    /// A complex error of up to `size` LSBs in every sample of `stream`.
    fn add_worst(&mut self, size: f64, stream: &Format) {
        let lsb = stream.word.lsb - self.model.spec.shift as i32;
        let reach = self.model.reach(stream);
        // By Cauchy and Schwarz, between the errors' spectrum and the kernel's.
        let gain = self.spread.map_or(reach, |length| (length * reach).sqrt());
        self.noise.worst += ldexp(size * gain, lsb);
    }
}
