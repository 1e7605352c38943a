//! The noise model. Powers are per component, in output LSBs squared.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use libm::ldexp;

use crate::{Kind, Order, Rounding, Spec, Stage, twiddle};

/// What each source adds to a bin when the input is uniform noise at half of full scale.
#[derive(Clone, Copy, Debug, Default)]
pub struct Noise {
    /// Rounding inside the pipeline.
    pub inner: f64,
    pub twiddles: f64,
    /// The last rounding.
    pub output: f64,
    /// The bits that the last rounding drops.
    pub guard_bits: u32,
}

pub struct Model<'a> {
    spec: &'a Spec,
    twiddle_errors: RefCell<HashMap<(usize, u32), twiddle::Error>>,
}

impl<'a> Model<'a> {
    pub fn new(spec: &'a Spec) -> Model<'a> {
        Model { spec, twiddle_errors: RefCell::default() }
    }

    /// The variance of a bin.
    pub fn signal(&self) -> f64 {
        let levels = ldexp(1.0, self.spec.width as i32 - 1);
        self.at_output((levels * levels - 1.0) / 12.0, 0, self.spec.log2_n())
    }

    /// The noise of an exact transform that is rounded once.
    pub fn limit(&self) -> f64 {
        let Spec { n, shift, rounding, .. } = *self.spec;
        // The bins at multiples of N/4 are sums of integers and have only `shift` bits to drop.
        let integer_share = (4.0 / n as f64).min(1.0);
        integer_share * rounding_power(rounding, shift)
            + (1.0 - integer_share) * rounding_power(rounding, u32::MAX)
    }

    /// White noise of `power` LSBs² in a word of weight `2^lsb`, after `butterflies` more stages.
    pub fn at_output(&self, power: f64, lsb: i32, butterflies: u32) -> f64 {
        ldexp(power, 2 * (lsb - self.spec.shift as i32) + butterflies as i32)
    }

    pub fn twiddle_noise(&self, length: usize, fraction: u32) -> f64 {
        self.signal() * self.twiddle_error(length, fraction).power
    }

    /// Roughly the largest error in one bin that a rotator's twiddles give a full-scale tone.
    pub fn tone_error(&self, length: usize, fraction: u32) -> f64 {
        // A tone clipped to the rails has the strongest fundamental that fits the input.
        let amplitude = self.full_scale() * 4.0 / PI;
        // Decimation in frequency spreads a tone over a quarter of the table, whose errors
        // partly cancel. Decimation in time has gathered it into four samples.
        let entries = if self.spec.input_order == Order::Natural { length / 4 } else { 4 };
        let distinct = (entries as f64).min(ldexp(1.0, fraction as i32));
        amplitude
            * self.twiddle_error(length, fraction).power.sqrt()
            * (3.0 / distinct.sqrt()).min(1.0)
    }

    pub fn of_pipeline(&self, stages: &[Stage]) -> Noise {
        let (mut noise, mut twiddles) = (Noise::default(), Vec::new());
        let mut grid = Grid::at(0);
        for (stage, butterflies) in with_butterflies_after(stages) {
            let (dropped, lsb) = (stage.dropped_bits(), stage.output.lsb);
            let power = match &stage.kind {
                Kind::Rotator(rotator) => {
                    twiddles.push(self.twiddle_error(rotator.length, rotator.fraction));
                    let operand_lsb = stage.input.lsb + rotator.jammed_bits as i32;
                    noise.inner += self.at_output(grid.jam(operand_lsb), operand_lsb, butterflies);
                    let trivial = twiddle::trivial_share(rotator.length);
                    let power = trivial * grid.rounding_power(Rounding::Convergent, lsb)
                        + (1.0 - trivial) * rounding_power(Rounding::Convergent, dropped);
                    grid.rotate(rotator.length, lsb);
                    power
                }
                Kind::Requantize(requantize) if butterflies == 0 => {
                    noise.output = grid.rounding_power(requantize.rounding, lsb);
                    noise.guard_bits = dropped;
                    continue;
                }
                Kind::Requantize(requantize) => {
                    grid = Grid::at(lsb);
                    rounding_power(requantize.rounding, dropped)
                }
                Kind::Butterfly(_) | Kind::Reorder(_) => continue,
            };
            noise.inner += self.at_output(power, lsb, butterflies);
        }
        let combined = twiddles.into_iter().reduce(|all, next| all.and(&next));
        noise.twiddles = self.signal() * combined.map_or(0.0, |error| error.power);
        noise
    }

    /// No input can put an output component further than this from the exact, saturated value:
    /// every error at its largest, and all in the same direction.
    pub fn error_bound(&self, stages: &[Stage]) -> f64 {
        let mut bound = 0.0;
        for (stage, butterflies) in with_butterflies_after(stages) {
            let at_output = |size: f64, lsb: i32| {
                ldexp(size, lsb + butterflies as i32 - self.spec.shift as i32)
            };
            if let Kind::Rotator(rotator) = &stage.kind {
                bound += at_output(
                    SQRT_2 * ((1_u64 << rotator.jammed_bits) - 1) as f64,
                    stage.input.lsb,
                );
                let twiddle_error = ldexp(FRAC_1_SQRT_2, -(rotator.fraction as i32));
                bound += (self.full_scale() * SQRT_2 + bound) * twiddle_error;
            }
            if stage.dropped_bits() > 0 && butterflies > 0 {
                bound += at_output(FRAC_1_SQRT_2, stage.output.lsb);
            }
        }
        bound + if self.spec.rounding == Rounding::Truncate { 1.0 } else { 0.5 }
    }

    /// The bin that a constant full-scale input gives.
    fn full_scale(&self) -> f64 {
        ldexp(1.0, (self.spec.width - 1 + self.spec.log2_n()) as i32 - self.spec.shift as i32)
    }

    fn twiddle_error(&self, length: usize, fraction: u32) -> twiddle::Error {
        let mut known = self.twiddle_errors.borrow_mut();
        known
            .entry((length, fraction))
            .or_insert_with(|| twiddle::Error::of(length, fraction))
            .clone()
    }
}

/// The shares of the samples, by the weight of the last bit that they can have set. Samples that
/// have met only trivial twiddles have fewer bits than their word, and lose less in rounding.
struct Grid(Vec<(f64, i32)>);

impl Grid {
    fn at(lsb: i32) -> Grid {
        Grid(vec![(1.0, lsb)])
    }

    fn rounding_power(&self, rounding: Rounding, to_lsb: i32) -> f64 {
        let power = |lsb: i32| rounding_power(rounding, (to_lsb - lsb).max(0) as u32);
        self.0.iter().map(|&(share, lsb)| share * power(lsb)).sum()
    }

    /// The mean square error, in the new LSBs², of rounding to odd.
    fn jam(&mut self, to_lsb: i32) -> f64 {
        // Each error is that of truncation, or its mirror image.
        let power = self.rounding_power(Rounding::Truncate, to_lsb);
        self.0.iter_mut().for_each(|(_, lsb)| *lsb = to_lsb.max(*lsb));
        power
    }

    fn rotate(&mut self, length: usize, to_lsb: i32) {
        // The first quarter of a block has only trivial twiddles; in a block of 8, the second too.
        let untouched = if length == 8 { 0.5 } else { 0.25 };
        for (share, lsb) in &mut self.0 {
            (*share, *lsb) = (*share * untouched, to_lsb.max(*lsb));
        }
        self.0.push((1.0 - untouched, to_lsb));
    }
}

/// The mean square error, in LSBs², of rounding away `dropped` evenly spread bits.
fn rounding_power(rounding: Rounding, dropped: u32) -> f64 {
    let step = ldexp(1.0, -(dropped.min(64) as i32));
    match rounding {
        _ if dropped == 0 => 0.0,
        Rounding::Truncate => (1.0 - step) * (2.0 - step) / 6.0,
        Rounding::Convergent | Rounding::HalfUp => (1.0 + 2.0 * step * step) / 12.0,
    }
}

fn with_butterflies_after(stages: &[Stage]) -> impl Iterator<Item = (&Stage, u32)> {
    let is_butterfly = |stage: &Stage| matches!(stage.kind, Kind::Butterfly(_));
    let mut remaining = stages.iter().filter(|stage| is_butterfly(stage)).count() as u32;
    stages.iter().map(move |stage| {
        remaining -= u32::from(is_butterfly(stage));
        (stage, remaining)
    })
}
