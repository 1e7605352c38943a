use num_complex::Complex64;
use pipefft_golden::float::{Dif, Direct, Dit, Transform};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use rustfft::{FftDirection, FftPlanner};

fn assert_agrees_with_rustfft(transform: &dyn Transform, n: usize, seed: u64) {
    let mut rng = SplitMix64::seed_from_u64(seed);
    let input: Vec<_> = (0..n)
        .map(|_| Complex64::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0)))
        .collect();
    for direction in [FftDirection::Forward, FftDirection::Inverse] {
        let (mut ours, mut theirs) = (input.clone(), input.clone());
        match direction {
            FftDirection::Forward => transform.forward(&mut ours),
            FftDirection::Inverse => transform.inverse(&mut ours),
        }
        FftPlanner::new().plan_fft(n, direction).process(&mut theirs);
        let error: f64 = ours.iter().zip(&theirs).map(|(a, b)| (a - b).norm_sqr()).sum();
        let size: f64 = theirs.iter().map(Complex64::norm_sqr).sum();
        assert!((error / size).sqrt() < 1e-12, "n = {n}, {direction}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn direct(n in 1_usize..200, seed: u64) {
        assert_agrees_with_rustfft(&Direct::new(n), n, seed);
    }

    #[test]
    fn radix_2(bits in 0..13, seed: u64) {
        assert_agrees_with_rustfft(&Dit::new(1_usize << bits), 1_usize << bits, seed);
        assert_agrees_with_rustfft(&Dif::new(1_usize << bits), 1_usize << bits, seed);
    }
}
