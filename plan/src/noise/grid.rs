//! Which low bits the samples of a stream really use.

use libm::ldexp;

use super::rounding_power;
use crate::Rounding;

/// The shares of the samples, by the weight of the last bit that they can have set. Samples that
/// have met only trivial twiddles have fewer bits than their word, and lose less in rounding.
#[derive(Clone, Debug, Default)]
pub struct Grid(Vec<(f64, i32)>);

impl Grid {
    pub fn at(lsb: i32) -> Grid {
        Grid(vec![(1.0, lsb)])
    }

    /// Any sample may now have any bit of the word set.
    pub fn fill(&mut self, lsb: i32) {
        *self = Grid::at(lsb);
    }

    /// Like `multiply`, for a share that no product before has touched either.
    pub fn multiply_all_but(&mut self, untouched: f64, to_lsb: i32) {
        self.0 = vec![(untouched, self.0[0].1.max(to_lsb)), (1.0 - untouched, to_lsb)];
    }

    pub fn rounding_power(&self, rounding: Rounding, to_lsb: i32) -> f64 {
        let power = |lsb: i32| rounding_power(rounding, (to_lsb - lsb).max(0) as u32);
        self.0.iter().map(|&(share, lsb)| share * power(lsb)).sum()
    }

    /// Like `rounding_power`, for samples that are first rounded to odd at `jam_lsb`. Most are then
    /// odd, so dropping just one more bit is nearly always a tie.
    pub fn power_after_jam(&self, jam_lsb: i32, to_lsb: i32) -> f64 {
        let power = |lsb: i32| match (jam_lsb - lsb, to_lsb - jam_lsb) {
            (odd_rounded @ 1.., dropped @ 1..) => {
                let of_odd =
                    if dropped == 1 { 0.25 } else { (1.0 - ldexp(4.0, -2 * dropped)) / 12.0 };
                let even = ldexp(0.5, -odd_rounded);
                (1.0 - even) * of_odd
                    + even * rounding_power(Rounding::Convergent, dropped as u32 - 1)
            }
            _ => rounding_power(Rounding::Convergent, (to_lsb - lsb.max(jam_lsb)).max(0) as u32),
        };
        self.0.iter().map(|&(share, lsb)| share * power(lsb)).sum()
    }

    /// The mean square error, in the new LSBs², of rounding to odd.
    pub fn jam(&mut self, to_lsb: i32, summands: f64) -> f64 {
        // Each error is that of truncation, or its mirror image.
        let power = self.rounding_power(Rounding::Truncate, to_lsb);
        // The samples are now mostly odd, so the next butterflies' sums of them lean to even.
        let split = |&(share, lsb): &(f64, i32)| {
            let lean = libm::pow(1.0 - ldexp(1.0, (lsb - to_lsb).min(0)), summands);
            [(share * lean, to_lsb + 1), (share * (1.0 - lean), to_lsb.max(lsb))]
        };
        self.0 = self.0.iter().flat_map(split).filter(|(share, _)| *share > 0.0).collect();
        power
    }

    /// A rounding to nearest, whose ties all end on even values.
    pub fn round_ties_to_even(&mut self, to_lsb: i32) {
        let split = |&(share, lsb): &(f64, i32)| {
            let ties = if lsb < to_lsb { ldexp(share, lsb - to_lsb) } else { 0.0 };
            [(ties, to_lsb + 1), (share - ties, to_lsb.max(lsb))]
        };
        self.0 = self.0.iter().flat_map(split).filter(|(share, _)| *share > 0.0).collect();
    }

    /// A share of the samples is only added or turned by quarters. The rest fills the new word.
    pub fn multiply(&mut self, untouched: f64, to_lsb: i32) {
        for (share, lsb) in &mut self.0 {
            (*share, *lsb) = (*share * untouched, to_lsb.max(*lsb));
        }
        self.0.push((1.0 - untouched, to_lsb));
    }

    /// The same samples as last time are left untouched.
    pub fn multiply_again(&mut self, to_lsb: i32) {
        self.0.iter_mut().for_each(|(_, lsb)| *lsb = to_lsb.max(*lsb));
        self.0.last_mut().into_iter().for_each(|(_, lsb)| *lsb = to_lsb);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::noise::rounding::tests::{mean_square, round};

    fn to_odd(value: f64) -> f64 {
        if value.fract() == 0.0 { value } else { 2.0 * (value / 2.0).floor() + 1.0 }
    }

    #[test]
    fn rounding_to_odd_errs_as_much_as_truncation() {
        for odd_rounded in 0..8 {
            let counted = mean_square(odd_rounded, |value| to_odd(value) - value);
            assert!((Grid::at(0).jam(odd_rounded, 4.0) - counted).abs() < 1e-12, "{odd_rounded}");
        }
    }

    #[test]
    fn a_rounding_after_it_meets_mostly_odd_values() {
        for (odd_rounded, dropped) in
            (0..5).flat_map(|odd_rounded| (0..6).map(move |dropped| (odd_rounded, dropped)))
        {
            let counted = mean_square(odd_rounded, |value| {
                let value = ldexp(to_odd(value), -dropped);
                round(Rounding::Convergent, value) - value
            });
            let power = Grid::at(0).power_after_jam(odd_rounded, odd_rounded + dropped);
            assert!(
                (power - counted).abs() < 1e-12,
                "{odd_rounded}, {dropped}: {power}, {counted}"
            );
        }
    }

    #[test]
    fn sums_of_such_values_lean_to_even() {
        for (odd_rounded, summands) in [(1, 2), (2, 2), (1, 4), (2, 4)] {
            let (codes, mut grid) = (2_u32 << odd_rounded, Grid::at(0));
            let odd_part = |code: u32| to_odd(ldexp((code % codes).into(), -odd_rounded));
            let sums = (0..codes.pow(summands))
                .map(|all| (0..summands).map(|at| odd_part(all / codes.pow(at))).sum::<f64>());
            let counted = sums.map(|sum| (sum / 2.0).fract().powi(2)).sum::<f64>()
                / f64::from(codes.pow(summands));
            grid.jam(odd_rounded, summands.into());
            assert!(
                (grid.rounding_power(Rounding::Truncate, odd_rounded + 1) - counted).abs() < 1e-12
            );
        }
    }

    #[test]
    fn rounded_ties_lose_less_in_a_truncation() {
        for (rounded, dropped) in [(1, 1), (2, 1), (3, 1), (1, 2), (2, 3)] {
            let counted = mean_square(rounded + dropped, |value| {
                let value = ldexp(round(Rounding::Convergent, ldexp(value, dropped)), -dropped);
                value.floor() - value
            });
            let mut grid = Grid::at(0);
            grid.round_ties_to_even(rounded);
            let power = grid.rounding_power(Rounding::Truncate, rounded + dropped);
            assert!((power - counted).abs() < 1e-12, "{rounded}, {dropped}: {power}, {counted}");
        }
    }

    #[test]
    fn samples_that_no_product_has_touched_lose_nothing() {
        let mut grid = Grid::at(0);
        grid.multiply(0.25, -8);
        let of_the_rest = 0.75 * rounding_power(Rounding::Convergent, 8);
        assert_eq!(grid.rounding_power(Rounding::Convergent, 0), of_the_rest);
        grid.multiply_again(-8);
        assert_eq!(grid.rounding_power(Rounding::Convergent, 0), of_the_rest);
    }
}
