//! Times the sparse FFT against rustfft at N = 2^22. Run with `cargo bench --bench sparse`.
//!
//! The signal's spectrum has K nonzero bins at random places. The sparse FFT finds them from only
//! some of the samples.

use std::time::Instant;

use num_complex::Complex64;
use pipefft_golden::float::Operations;
use pipefft_golden::float::sparse::Sparse;
use rand::{Rng, SeedableRng};
use rustfft::FftPlanner;

const N: usize = 1 << 22;
/// How many times each transform is timed. The table gives the median.
const ROUNDS: u64 = 5;

fn main() {
    let mut planner = FftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(N), planner.plan_fft_inverse(N));
    let mut scratch = vec![Complex64::ZERO; forward.get_inplace_scratch_len()];
    let mut rng = rand_xoshiro::SplitMix64::seed_from_u64(1);
    println!("| K | Samples read / N | Sparse | rustfft | Ratio |\n|---|---|---|---|---|");
    for k in [4, 16, 64, 128, 256, 512, 1024] {
        let mut signal = vec![Complex64::ZERO; N];
        (0..k).for_each(|_| {
            signal[rng.random_range(0..N)] = Complex64::cis(rng.random_range(0.0..6.0))
        });
        let wanted: Vec<usize> = (0..N).filter(|&bin| signal[bin] != Complex64::ZERO).collect();
        inverse.process(&mut signal);

        let (sparse, mut read, mut times) = (Sparse::new(N, k), 0, [Vec::new(), Vec::new()]);
        for seed in 0..ROUNDS {
            let start = Instant::now();
            // `Operations` counts the arithmetic, and is not used here.
            let found = sparse.forward(&signal, seed, &mut Operations::default());
            times[0].push(start.elapsed().as_secs_f64());
            assert_eq!(found.bins.iter().map(|(bin, _)| *bin).collect::<Vec<_>>(), wanted);
            read += found.samples_read;

            let mut copy = signal.clone();
            let start = Instant::now();
            forward.process_with_scratch(&mut copy, &mut scratch);
            times[1].push(start.elapsed().as_secs_f64());
        }
        let [ours, theirs] = times.map(|mut times| {
            times.sort_by(f64::total_cmp);
            1e3 * times[times.len() / 2]
        });
        println!(
            "| {k} | {:.3} | {ours:.2} ms | {theirs:.0} ms | {:.1} |",
            (read / ROUNDS) as f64 / N as f64,
            theirs / ours
        );
    }
}
