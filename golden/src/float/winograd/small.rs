//! Winograd's small DFTs of 2, 3, 4, 5, 7, 8, 9 and 16 points, which minimize the number of
//! products. `before_N` gives the input additions of the N-point DFT from the samples `x`, and
//! `after_N` its output additions from the products `m`.
//!
//! All use one symmetry: `x[t] + x[-t]` is multiplied only by cosines, and `x[t] - x[-t]` only by
//! sines. Bin k is then the cosine part plus the sine part, and bin -k is the cosine part minus the
//! sine part.
//!
//! Indices are modulo N.

use std::cell::Cell;
use std::ops::{Add, Sub};

use num_complex::Complex64;

use crate::float::root;

/// A complex value whose additions and subtractions are counted in a shared counter.
#[derive(Clone, Copy)]
pub struct Counted<'a> {
    pub value: Complex64,
    pub additions: &'a Cell<u64>,
}

impl Add for Counted<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.additions.update(|count| count + 1);
        Counted { value: self.value + other.value, ..self }
    }
}

impl Sub for Counted<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(Counted { value: -other.value, ..other })
    }
}

/// A layer of additions and subtractions, from its inputs to its outputs.
pub type AdderNetwork = for<'a> fn(&[Counted<'a>]) -> Vec<Counted<'a>>;

/// A DFT of `n` points. Its bins are `after(factors · before(samples))`, with the product taken
/// element by element.
pub struct SmallDft {
    pub n: usize,
    pub before: AdderNetwork,
    pub factors: Vec<Complex64>,
    pub after: AdderNetwork,
}

impl SmallDft {
    pub fn new(n: usize) -> SmallDft {
        let (before, after): (AdderNetwork, AdderNetwork) = match n {
            2 => (|x| both(x[0], x[1]).into(), |m| m.into()),
            3 => (before_3, after_3),
            4 => (before_4, after_4),
            5 => (before_5, after_5),
            7 => (before_7, after_7),
            8 => (before_8, after_8),
            9 => (before_9, after_9),
            16 => (before_16, after_16),
            _ => unreachable!("no divisor of the longest length has a prime power of {n}"),
        };
        SmallDft { n, before, factors: factors(n), after }
    }

    /// Returns the number of additions in one transform, which it finds by running one.
    pub fn additions(&self) -> u64 {
        let additions = &Cell::new(0);
        (self.after)(&(self.before)(&vec![Counted { value: Complex64::ZERO, additions }; self.n]));
        additions.get()
    }
}

/// Returns the constants by which the `n`-point DFT multiplies the outputs of its input additions.
fn factors(n: usize) -> Vec<Complex64> {
    let (one, half) = (Complex64::ONE, Complex64::from(0.5));
    // `sin` includes the factor -j of the forward transform.
    let cos = |k| Complex64::from(root(k, n).re);
    let sin = |k| Complex64::I * root(k, n).im;
    let mean = |h: [Complex64; 3]| (h[0] + h[1] + h[2]) / 3.0;
    // The constants for `before_cyclic`, without their mean, and for `before_reflecting`.
    let cyclic = |h: [Complex64; 3]| [h[2], h[1], h[0]].map(|value| value - mean(h));
    let reflecting = |a: Complex64, b: Complex64| [b, a - b, a + b];
    match n {
        2 => vec![one, one],
        3 => vec![one, cos(1) - one, sin(1)],
        4 => vec![one, one, one, sin(1)],
        5 => {
            let of_sums = [one, (cos(1) + cos(2)) * half - one, (cos(1) - cos(2)) * half];
            [of_sums, reflecting(sin(1), sin(2))].concat()
        }
        7 => {
            let (cosines, sines) = ([1, 2, 4].map(cos), [1, 2, 4].map(sin));
            [[one, mean(cosines) - one, mean(sines)], cyclic(cosines), cyclic(sines)].concat()
        }
        8 => [factors(4), vec![one, sin(2), cos(1), sin(1)]].concat(),
        9 => {
            // The constants of the terms that involve only the cube roots of unity.
            let of_thirds = [one, -half, sin(3), -half - one, sin(3)];
            [&of_thirds[..], &cyclic([1, 4, 7].map(cos)), &cyclic([1, 4, 7].map(sin))].concat()
        }
        // 16 points.
        _ => {
            let (eight, of_odd) =
                (factors(8), [reflecting(cos(1), cos(3)), reflecting(sin(1), sin(3))]);
            [&eight[..], &eight[4..], &of_odd.concat()].concat()
        }
    }
}

/// Returns the sum and the difference.
fn both<'a>(a: Counted<'a>, b: Counted<'a>) -> [Counted<'a>; 2] {
    [a + b, a - b]
}

/// Returns `x[t] + x[-t]` for each t in `times`, and then `x[t] - x[-t]` for each.
fn mirrored<'a, const N: usize>(x: &[Counted<'a>], times: [usize; N]) -> [[Counted<'a>; N]; 2] {
    [times.map(|t| x[t] + x[x.len() - t]), times.map(|t| x[t] - x[x.len() - t])]
}

/// Assembles the bins of an odd length. `first` is bin 0. Each of `parts` is `(k, cosine part, sine
/// part)`, and gives bins k and -k.
fn unmirrored<'a>(
    first: Counted<'a>,
    parts: &[(usize, Counted<'a>, Counted<'a>)],
) -> Vec<Counted<'a>> {
    let n = 2 * parts.len() + 1;
    let mut bins = vec![first; n];
    for &(k, of_cosines, of_sines) in parts {
        [bins[k], bins[n - k]] = both(of_cosines, of_sines);
    }
    bins
}

/// The input additions for computing `a·u + b·v` and `b·u - a·v` with three products, by the
/// constants b, a - b and a + b.
fn before_reflecting<'a>(u: Counted<'a>, v: Counted<'a>) -> [Counted<'a>; 3] {
    [u + v, u, v]
}

/// The output additions that go with `before_reflecting`.
fn after_reflecting<'a>(m: &[Counted<'a>]) -> [Counted<'a>; 2] {
    [m[0] + m[1], m[0] - m[2]]
}

/// The input additions for computing `Σ_j h[(i + j) mod 3]·v[j]` for i = 0, 1, 2 with three
/// products. The constants h must sum to zero.
fn before_cyclic(v: [Counted; 3]) -> [Counted; 3] {
    [v[0] - v[1], v[1] - v[2], v[2] - v[0]]
}

/// The output additions that go with `before_cyclic`.
fn after_cyclic<'a>(m: &[Counted<'a>]) -> [Counted<'a>; 3] {
    [m[1] - m[2], m[2] - m[0], m[0] - m[1]]
}

fn before_3<'a>(x: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let [sum, difference] = both(x[1], x[2]);
    vec![x[0] + sum, sum, difference]
}

fn after_3<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    unmirrored(m[0], &[(1, m[0] + m[1], m[2])])
}

fn before_5<'a>(x: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let [sums, differences] = mirrored(x, [1, 2]);
    // `all` is the total of the sums, and `apart` their difference.
    let [all, apart] = both(sums[0], sums[1]);
    [[x[0] + all, all, apart], before_reflecting(differences[0], differences[1])].concat()
}

fn after_5<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let (cosines, sines) = (both(m[0] + m[1], m[2]), after_reflecting(&m[3..]));
    unmirrored(m[0], &[(1, cosines[0], sines[0]), (2, cosines[1], sines[1])])
}

/// 1, 2 and 4 are the powers of 2 modulo 7. In that order, the cosine terms and the sine terms each
/// form a cyclic correlation of length 3.
fn before_7<'a>(x: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let [sums, differences] = mirrored(x, [1, 2, 4]);
    let [all, all_differences] = [sums, differences].map(|v| v[0] + v[1] + v[2]);
    [[x[0] + all, all, all_differences], before_cyclic(sums), before_cyclic(differences)].concat()
}

fn after_7<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let (common, cosines, sines) = (m[0] + m[1], after_cyclic(&m[3..]), after_cyclic(&m[6..]));
    let part = |(i, k): (usize, usize)| (k, common + cosines[i], m[2] + sines[i]);
    unmirrored(m[0], &[(0, 1), (1, 2), (2, 4)].map(part))
}

/// 1, 4 and 7 are the powers of 4 modulo 9, and give cyclic correlations of length 3. Samples and
/// bins 3 and 6 involve only the cube roots of unity.
fn before_9<'a>(x: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let ([sums, differences], [sum, difference]) = (mirrored(x, [1, 4, 7]), both(x[3], x[6]));
    let [all, all_differences] = [sums, differences].map(|v| v[0] + v[1] + v[2]);
    let of_thirds = [x[0] + sum + all, all, all_differences, sum, difference];
    [&of_thirds[..], &before_cyclic(sums), &before_cyclic(differences)].concat()
}

fn after_9<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let (thirds, cosines, sines) =
        (m[0] + m[1] + m[1], after_cyclic(&m[5..]), after_cyclic(&m[8..]));
    let common = thirds + m[3];
    let part = |i: usize| (1 + 3 * i, common + cosines[i], m[4] + sines[i]);
    unmirrored(m[0], &[part(0), part(1), part(2), (3, thirds + m[1], m[2])])
}

/// Returns the sums and the differences of the two halves of `x`, as in a radix-2 decimation in
/// frequency. The sums give the even bins, and the differences the odd bins.
fn halves<'a>(x: &[Counted<'a>]) -> (Vec<Counted<'a>>, Vec<Counted<'a>>) {
    let (early, late) = x.split_at(x.len() / 2);
    early.iter().zip(late).map(|(&a, &b)| (a + b, a - b)).unzip()
}

fn interleaved<'a>(even: &[Counted<'a>], odd: &[Counted<'a>]) -> Vec<Counted<'a>> {
    even.iter().zip(odd).flat_map(|(&even, &odd)| [even, odd]).collect()
}

fn before_4<'a>(x: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let (sums, differences) = halves(x);
    [&both(sums[0], sums[1])[..], &differences].concat()
}

fn after_4<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    interleaved(&m[..2], &both(m[2], m[3]))
}

/// The input additions for the odd bins of 8 points, from the differences `d` of the two halves.
fn before_odd_of_8(d: [Counted; 4]) -> [Counted; 4] {
    [d[0], d[2], d[1] - d[3], d[1] + d[3]]
}

fn after_odd_of_8<'a>(m: &[Counted<'a>]) -> [Counted<'a>; 4] {
    let (cosines, sines) = (both(m[0], m[2]), both(m[3], m[1]));
    let ([one, seven], [three, five]) = (both(cosines[0], sines[0]), both(cosines[1], sines[1]));
    [one, three, five, seven]
}

fn before_8<'a>(x: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let (sums, d) = halves(x);
    [&before_4(&sums)[..], &before_odd_of_8([d[0], d[1], d[2], d[3]])].concat()
}

fn after_8<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    interleaved(&after_4(&m[..4]), &after_odd_of_8(&m[4..]))
}

fn before_16<'a>(x: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let (sums, d) = halves(x);
    let [for_sines, for_cosines] = mirrored(&d, [1, 3]);
    let of_odd = [for_cosines, for_sines].map(|[u, v]| before_reflecting(u, v));
    [&before_8(&sums)[..], &before_odd_of_8([d[0], d[2], d[4], d[6]]), &of_odd.concat()].concat()
}

fn after_16<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    // The odd bins have a share from the even-numbered differences, `of_even`, and a share from the
    // odd-numbered ones.
    let of_even = after_odd_of_8(&m[8..]);
    let (cosines, sines) = (after_reflecting(&m[12..]), after_reflecting(&m[15..]));
    let ([one, seven], [three, five]) = (both(sines[0], cosines[0]), both(sines[1], cosines[1]));
    let (early, late) = halves(&[of_even, [one, three, five, seven]].concat());
    interleaved(&after_8(&m[..8]), &[early, late].concat())
}
