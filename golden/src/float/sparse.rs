//! A sparse FFT: finds the K strongest bins while reading only a fraction of the samples.
//!
//! The search runs in rounds. Each round multiplies the time index by a random odd number, which
//! permutes the bins. It then hashes the spectrum into about 8K buckets: it applies a short
//! Gaussian window, aliases the result to one sample per bucket, and takes a small FFT. Most
//! buckets then hold at most one strong bin.
//!
//! Delaying the input rotates a bucket's phase in proportion to its bin's frequency. Delays that
//! grow by a factor of 8 give that frequency three bits at a time. Later rounds subtract the known
//! bins from their buckets, so they find the bins that had collided and correct the earlier
//! estimates.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::algorithm::fastest;
use super::numbers::power_mod;
use super::{Dft, Operations, root};

/// There are at least this many buckets for each of the K bins sought.
pub const BUCKETS_PER_BIN: usize = 8;
const FEWEST_BUCKETS: usize = 16;
/// The standard deviation of a bucket's Gaussian frequency response, in buckets.
const SPREAD: f64 = 0.4;
/// Where the Gaussians are cut off, as they are below 1e-12 there: the frequency response at
/// ±`REACH` buckets, and the window at ±`REACH` times as many samples as there are buckets.
const REACH: isize = 3;
/// Each delay of a round is this many times the one before.
const DELAY_GROWTH: usize = 8;
const MOST_ROUNDS: usize = 24;
/// The search stops after this many rounds in a row have found nothing, as only noise is left.
const MOST_EMPTY_ROUNDS: usize = 3;
/// How many extra hashes estimate the power that the result leaves unexplained.
const CHECKING_ROUNDS: usize = 3;
/// A bucket counts as holding a single bin if at least this fraction of its power rotates with the
/// delay as that bin would.
const LEAST_COHERENCE: f64 = 0.9;
/// A residue below this fraction of the total power is floating-point error.
const NEGLIGIBLE: f64 = 1e-22;
/// If more than this fraction of the power lies outside the K bins, the input is not sparse.
pub const MOST_UNEXPLAINED: f64 = 0.2;

/// A sparse FFT of `n` points that looks for `k` bins.
pub struct Sparse {
    n: usize,
    k: usize,
    /// The number of buckets, a power of two.
    buckets: usize,
    window: Vec<f64>,
    /// The FFT over the buckets.
    transform: Box<dyn Dft>,
}

/// The result of a sparse FFT.
pub struct Found {
    /// At most K pairs of a bin number and the bin's value, sorted by bin number.
    pub bins: Vec<(usize, Complex64)>,
    /// An estimate of the fraction of the power that lies outside `bins`.
    pub unexplained: f64,
    /// How many times a sample was read. A sample that was read twice counts twice.
    pub samples_read: u64,
}

impl Found {
    pub fn is_sparse(&self) -> bool {
        self.unexplained <= MOST_UNEXPLAINED
    }
}

/// Reads the signal at index `stride·t + start`, which moves bin f to position `stride·f`, all
/// modulo n. `stride` is odd, so the map is a permutation.
#[derive(Clone, Copy)]
struct IndexMap {
    stride: usize,
    start: usize,
}

/// The state of the search in one frame.
struct Search<'a> {
    plan: &'a Sparse,
    data: &'a [Complex64],
    ops: &'a mut Operations,
    rng: SplitMix64,
    /// The estimated value of each bin found so far, by bin number.
    known: BTreeMap<usize, Complex64>,
    samples_read: u64,
}

impl Sparse {
    /// `n` must be a power of two from 16 up, and `k` at most `n / BUCKETS_PER_BIN`.
    pub fn new(n: usize, k: usize) -> Sparse {
        let buckets = (BUCKETS_PER_BIN * k).next_power_of_two().max(FEWEST_BUCKETS);
        let (deviation, reach) = (buckets as f64 / (TAU * SPREAD), REACH * buckets as isize);
        let scale = n as f64 / (deviation * TAU.sqrt());
        let gaussian = |t: isize| scale * (-0.5 * (t as f64 / deviation).powi(2)).exp();
        let window = (-reach..reach).map(gaussian).collect();
        Sparse { n, k, buckets, window, transform: fastest(buckets) }
    }

    /// Searches the `n` samples of `data`. `seed` seeds the random permutations.
    pub fn forward(&self, data: &[Complex64], seed: u64, ops: &mut Operations) -> Found {
        let rng = SplitMix64::seed_from_u64(seed);
        let mut search =
            Search { plan: self, data, ops, rng, known: BTreeMap::new(), samples_read: 0 };
        let mut empty_rounds = 0;
        for _ in 0..MOST_ROUNDS {
            match search.round() {
                None => break,
                Some(0) if empty_rounds + 1 == MOST_EMPTY_ROUNDS => break,
                Some(0) => empty_rounds += 1,
                Some(_) => empty_rounds = 0,
            }
        }
        let mut bins: Vec<_> = std::mem::take(&mut search.known).into_iter().collect();
        bins.sort_by(|a, b| b.1.norm_sqr().total_cmp(&a.1.norm_sqr()));
        // A bin more than 180 dB below the strongest is dropped as floating-point error.
        let least = bins.first().map_or(0.0, |strongest| strongest.1.norm_sqr() * NEGLIGIBLE * 1e4);
        search.known =
            bins.into_iter().take(self.k).filter(|bin| bin.1.norm_sqr() > least).collect();

        // The power in the buckets before and after the known bins are subtracted.
        let (mut all, mut left) = (f64::MIN_POSITIVE, 0.0);
        for _ in 0..CHECKING_ROUNDS {
            let index_map = search.index_map();
            let (before, buckets) = search.hash(index_map, 0);
            (all, left) = (all + before, left + power(&buckets));
        }
        Found {
            bins: search.known.into_iter().collect(),
            unexplained: (left / all).min(1.0),
            samples_read: search.samples_read,
        }
    }

    /// Returns the gain with which a bin at the permuted frequency `position` appears in `bucket`.
    fn response(&self, position: usize, bucket: usize) -> f64 {
        let count = self.buckets as f64;
        let offset = position as f64 * count / self.n as f64 - bucket as f64;
        let distance = (offset + count / 2.0).rem_euclid(count) - count / 2.0;
        (-0.5 * (distance / SPREAD).powi(2)).exp()
    }

    fn nearest_bucket(&self, position: usize) -> usize {
        (2 * position * self.buckets / self.n).div_ceil(2) % self.buckets
    }
}

impl Search<'_> {
    /// Draws a random index map.
    fn index_map(&mut self) -> IndexMap {
        let mut draw = || self.rng.random_range(0..self.plan.n);
        IndexMap { stride: draw() | 1, start: draw() }
    }

    /// Runs one round. Returns how many bins it found or corrected, or `None` if the known bins
    /// already explain the whole signal.
    fn round(&mut self) -> Option<usize> {
        let (&Sparse { n, k, buckets, .. }, index_map) = (self.plan, self.index_map());
        let (all, first) = self.hash(index_map, 0);
        if power(&first) <= NEGLIGIBLE * all {
            return None;
        }
        let longer =
            |delay: &usize| (delay * DELAY_GROWTH < n).then(|| (delay * DELAY_GROWTH).min(n / 4));
        // Each delay, with the buckets at that delay.
        let mut hashes = vec![(0, first)];
        for delay in std::iter::successors(Some(buckets / 4), longer) {
            // With an odd delay every bin rotates by a different angle. With a power of two, some
            // bins would rotate alike.
            let delay = delay | 1;
            hashes.push((delay, self.hash(index_map, delay).1));
        }

        let strength: Vec<f64> = (0..buckets)
            .map(|bucket| hashes.iter().map(|(_, hash)| hash[bucket].norm_sqr()).sum())
            .collect();
        let mut sorted = strength.clone();
        // A peak must have over four times the median power, which stands for the noise floor.
        let floor = 4.0 * *sorted.select_nth_unstable_by(buckets / 2, f64::total_cmp).1;
        let is_peak = |&bucket: &usize| {
            strength[bucket] > floor.max(strength[(bucket + 1) % buckets])
                && strength[bucket] >= strength[(bucket + buckets - 1) % buckets]
        };
        let mut peaks: Vec<usize> = (0..buckets).filter(is_peak).collect();
        peaks.sort_by(|&a, &b| strength[b].total_cmp(&strength[a]));
        peaks.truncate(2 * k);

        // For an odd stride, stride^(n/2) = 1 modulo n, so this power is the stride's inverse.
        let (inverse_stride, mut count) = (power_mod(index_map.stride, n / 2 - 1, n), 0);
        for bucket in peaks {
            let position = self.locate(&hashes, bucket);
            let bin = position * inverse_stride % n;
            let derotated = |(delay, hash): &(usize, Vec<Complex64>)| {
                (hash[bucket], root(bin * index_map.time(*delay as isize, n) % n, n))
            };
            let mean = self.ops.dot(hashes.iter().map(derotated)) / hashes.len() as f64;
            let response = self.plan.response(position, bucket);
            let coherent_power = mean.norm_sqr() * hashes.len() as f64;
            // A low response means that the located bin lies far from this bucket, and dividing by
            // it would magnify the error.
            if coherent_power >= LEAST_COHERENCE * strength[bucket] && response > 0.2 {
                let value = self.known.entry(bin).or_default();
                *value = self.ops.add(*value, mean / response);
                count += 1;
            }
        }
        Some(count)
    }

    /// Returns the permuted frequency that explains how the bucket's phase changes with the delay.
    /// `hashes` holds each delay with its buckets, starting with delay 0.
    fn locate(&mut self, hashes: &[(usize, Vec<Complex64>)], bucket: usize) -> usize {
        let n = self.plan.n as f64;
        let mut position = bucket as f64 * n / self.plan.buckets as f64;
        for (delay, hash) in &hashes[1..] {
            let cycles = self.ops.mul(hash[bucket], hashes[0].1[bucket].conj()).arg() / TAU;
            let surplus = cycles - position * *delay as f64 / n;
            position += (surplus - surplus.round()) * n / *delay as f64;
        }
        position.round().rem_euclid(n) as usize
    }

    /// Hashes the signal into buckets, after advancing it by `delay` steps of the index map.
    /// Returns the buckets' total power, and then the buckets with the known bins subtracted.
    fn hash(&mut self, index_map: IndexMap, delay: usize) -> (f64, Vec<Complex64>) {
        let Sparse { n, buckets: count, ref window, ref transform, .. } = *self.plan;
        let mut buckets = vec![Complex64::ZERO; count];
        let mut time = index_map.time(delay as isize - REACH * count as isize, n);
        for part in window.chunks(count) {
            for (bucket, &weight) in buckets.iter_mut().zip(part) {
                let term = self.ops.mul(self.data[time], weight.into());
                *bucket = self.ops.add(*bucket, term);
                time = (time + index_map.stride) & (n - 1);
            }
        }
        self.samples_read += window.len() as u64;
        transform.forward(&mut buckets, self.ops);

        let all = power(&buckets);
        for (&bin, &value) in &self.known {
            let position = bin * index_map.stride % n;
            let rotated =
                self.ops.mul(value, root(bin * index_map.time(delay as isize, n) % n, n).conj());
            for offset in -REACH..=REACH {
                let bucket = self.plan.nearest_bucket(position).wrapping_add_signed(offset) % count;
                let share = self.ops.mul(rotated, self.plan.response(position, bucket).into());
                buckets[bucket] = self.ops.sub(buckets[bucket], share);
            }
        }
        (all, buckets)
    }
}

impl IndexMap {
    /// Returns the index of the sample that is read at time `step`.
    fn time(self, step: isize, n: usize) -> usize {
        self.stride.wrapping_mul(step as usize).wrapping_add(self.start) % n
    }
}

fn power(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum()
}
