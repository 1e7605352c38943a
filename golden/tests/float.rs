//! Tests the floating-point FFT algorithms against the `rustfft` crate, the FIR filter against its
//! definition, and the sparse FFT against spectra that are known.

use num_complex::Complex64;
use pipefft_golden::float::sparse::Sparse;
use pipefft_golden::float::{DftAlgorithm, Filter, Method, Operations};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use rustfft::{FftDirection, FftPlanner};
use strum::VariantArray;

fn noise(n: usize, rng: &mut impl Rng) -> Vec<Complex64> {
    (0..n)
        .map(|_| Complex64::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0)))
        .collect()
}

fn assert_agrees_with_rustfft(algorithm: DftAlgorithm, n: usize, seed: u64) {
    let (input, transform) =
        (noise(n, &mut SplitMix64::seed_from_u64(seed)), algorithm.plan(n).unwrap());
    for direction in [FftDirection::Forward, FftDirection::Inverse] {
        let (mut ours, mut theirs) = (input.clone(), input.clone());
        match direction {
            FftDirection::Forward => transform.forward(&mut ours, &mut Operations::default()),
            FftDirection::Inverse => transform.inverse(&mut ours, &mut Operations::default()),
        }
        FftPlanner::new().plan_fft(n, direction).process(&mut theirs);
        let error: f64 = ours.iter().zip(&theirs).map(|(a, b)| (a - b).norm_sqr()).sum();
        let size: f64 = theirs.iter().map(Complex64::norm_sqr).sum();
        assert!((error / size).sqrt() < 1e-12, "{algorithm}, n = {n}, {direction}");
    }
}

/// The algorithms that compute every bin.
fn dense_algorithms() -> impl Iterator<Item = DftAlgorithm> {
    DftAlgorithm::VARIANTS.iter().copied().filter(|&algorithm| algorithm != DftAlgorithm::Sparse)
}

#[test]
fn every_algorithm_at_every_short_length_that_it_takes() {
    for (algorithm, n) in
        dense_algorithms().flat_map(|algorithm| (1..=130).map(move |n| (algorithm, n)))
    {
        if algorithm.check(n).is_ok() {
            assert_agrees_with_rustfft(algorithm, n, 1);
        }
    }
}

#[test]
fn bluestein_takes_n_log_n_operations_on_a_large_prime() {
    let (n, mut ops) = (100_003, Operations::default());
    assert_agrees_with_rustfft(DftAlgorithm::Bluestein, n, 1);
    DftAlgorithm::Bluestein.plan(n).unwrap().forward(&mut vec![Complex64::ONE; n], &mut ops);
    // Two products with the chirp. Then, at the padded length 2^18, two radix-2 FFTs of 18·2^17
    // products each, and the product with the kernel's spectrum.
    assert_eq!(ops.multiplications, 2 * 100_003 + (18 + 1) * (1 << 18));
}

#[test]
fn winograd_takes_the_published_multiplications() {
    // Winograd's algorithm takes the divisors of 5040 = 16·9·5·7.
    for n in (1..=5040).filter(|n| 5040 % n == 0) {
        assert_agrees_with_rustfft(DftAlgorithm::Winograd, n, 1);
    }
    for (n, multiplications, additions) in [(60, 72, 444), (240, 324, 2508), (1008, 1782, 17334)] {
        let mut ops = Operations::default();
        DftAlgorithm::Winograd.plan(n).unwrap().forward(&mut vec![Complex64::ONE; n], &mut ops);
        assert_eq!(ops, Operations { multiplications, additions });
    }
    assert!(DftAlgorithm::Winograd.plan(32).is_none());
}

#[test]
fn the_methods_of_a_filter_agree_with_the_sum_that_defines_it() {
    let rng = &mut SplitMix64::seed_from_u64(1);
    // The number of taps, and the FFT length. Each block has `n + 1 - count` samples.
    for (count, n) in [(1, 2), (1, 8), (4, 8), (128, 512)] {
        let (taps, input) = (noise(count, rng), noise(3 * (n + 1 - count), rng));
        let sum = |t: usize| {
            taps.iter().zip(input[..=t].iter().rev()).map(|(h, x)| h * x).sum::<Complex64>()
        };
        for &method in Method::VARIANTS {
            let (mut filter, mut output) = (Filter::new(&taps, n, method), input.clone());
            output
                .chunks_mut(n + 1 - count)
                .for_each(|block| filter.apply(0, block, &mut Operations::default()));
            assert!(
                output.iter().enumerate().all(|(t, y)| (y - sum(t)).norm() < 1e-12),
                "{method}, {count}"
            );
        }
    }
}

/// `k` bins from 0 dB down to `weakest_db`, some side by side, and the signal that has them.
fn sparse_signal(
    n: usize,
    k: usize,
    weakest_db: f64,
    rng: &mut impl Rng,
) -> (Vec<(usize, Complex64)>, Vec<Complex64>) {
    let (mut signal, mut bin) = (vec![Complex64::ZERO; n], 0);
    for _ in 0..k {
        bin = if rng.random_ratio(1, 4) { (bin + 1) % n } else { rng.random_range(0..n) };
        signal[bin] = Complex64::from_polar(
            10_f64.powf(rng.random_range(weakest_db..=0.0) / 20.0),
            rng.random_range(0.0..6.0),
        );
    }
    let bins = signal
        .iter()
        .enumerate()
        .filter(|(_, value)| value.norm() > 0.0)
        .map(|(bin, value)| (bin, value * n as f64))
        .collect();
    FftPlanner::new().plan_fft_inverse(n).process(&mut signal);
    (bins, signal)
}

fn assert_same_bins(found: &[(usize, Complex64)], wanted: &[(usize, Complex64)], tolerance: f64) {
    let numbers = |bins: &[(usize, Complex64)]| bins.iter().map(|bin| bin.0).collect::<Vec<_>>();
    assert_eq!(numbers(found), numbers(wanted));
    assert!(
        found.iter().zip(wanted).all(|(a, b)| (a.1 - b.1).norm() < tolerance),
        "{found:?} {wanted:?}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 16, ..Default::default() })]

    #[test]
    fn every_algorithm_at_the_next_length_that_it_takes(least in 131_usize..3000, seed: u64) {
        // The direct DFT takes quadratic time, so it gets only the shorter lengths.
        for algorithm in dense_algorithms().filter(|&algorithm| algorithm != DftAlgorithm::Direct || least < 600) {
            assert_agrees_with_rustfft(algorithm, (least..).find(|&n| algorithm.check(n).is_ok()).unwrap(), seed);
        }
    }

    #[test]
    fn sparse_recovers_an_exactly_sparse_spectrum(bits in 4_usize..17, k in 1_usize..40, spare in 0_usize..3, seed: u64) {
        let (n, mut rng) = (1_usize << bits, SplitMix64::seed_from_u64(seed));
        let (wanted, signal) = sparse_signal(n, k.min(n / 8), -40.0, &mut rng);
        let found = Sparse::new(n, (k + spare).min(n / 8)).forward(&signal, seed, &mut Operations::default());
        let strongest = wanted.iter().map(|bin| bin.1.norm()).fold(0.0, f64::max);
        assert_same_bins(&found.bins, &wanted, 1e-8 * strongest);
        assert!(found.is_sparse());
    }

    #[test]
    fn sparse_tolerates_noise_and_knows_when_there_is_nothing_else(k in 1_usize..20, seed: u64) {
        let (n, mut rng) = (1 << 15, SplitMix64::seed_from_u64(seed));
        let (wanted, signal) = sparse_signal(n, k, -6.0, &mut rng);
        // Puts the noise 10 dB below the tones together. `noise` has a power of 2/3, and 0.15·2/3
        // is 0.1.
        let level = (0.15 * wanted.iter().map(|bin| bin.1.norm_sqr()).sum::<f64>()).sqrt() / n as f64;
        let hiss = noise(n, &mut rng);
        let noisy: Vec<_> = signal.iter().zip(&hiss).map(|(tone, hiss)| tone + hiss * level).collect();
        let sparse = Sparse::new(n, k);
        assert_same_bins(&sparse.forward(&noisy, seed, &mut Operations::default()).bins, &wanted, 0.2 * n as f64);
        assert!(!sparse.forward(&hiss, seed, &mut Operations::default()).is_sparse());
    }
}

#[test]
fn sparse_reads_a_fraction_of_the_samples() {
    let n = 1 << 20;
    let (wanted, signal) = sparse_signal(n, 8, 0.0, &mut SplitMix64::seed_from_u64(1));
    let found = Sparse::new(n, 8).forward(&signal, 1, &mut Operations::default());
    assert_same_bins(&found.bins, &wanted, 1e-2);
    assert!(found.samples_read < n as u64 / 20, "{}", found.samples_read);
}
