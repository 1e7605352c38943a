//! The transforms of 2, 3, 4, 5, 7, 8, 9 and 16 points with the fewest products.
//!
//! The sum of samples t and -t meets cosines, and their difference sines. Bins k and -k then differ
//! only in the sign between the two parts.

use std::cell::Cell;
use std::ops::{Add, Sub};

use num_complex::Complex64;

use crate::float::root;

/// A value that counts the additions in which it takes part.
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

pub type AdderNetwork = for<'a> fn(&[Counted<'a>]) -> Vec<Counted<'a>>;

/// The bins are `after(factors · before(samples))`.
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

    pub fn additions(&self) -> u64 {
        let additions = &Cell::new(0);
        (self.after)(&(self.before)(&vec![Counted { value: Complex64::ZERO, additions }; self.n]));
        additions.get()
    }
}

fn factors(n: usize) -> Vec<Complex64> {
    let (one, half) = (Complex64::ONE, Complex64::from(0.5));
    // The sines have their -j.
    let cos = |k| Complex64::from(root(k, n).re);
    let sin = |k| Complex64::I * root(k, n).im;
    let mean = |h: [Complex64; 3]| (h[0] + h[1] + h[2]) / 3.0;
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
            let of_thirds = [one, -half, sin(3), -half - one, sin(3)];
            [&of_thirds[..], &cyclic([1, 4, 7].map(cos)), &cyclic([1, 4, 7].map(sin))].concat()
        }
        _ => {
            let (eight, of_odd) =
                (factors(8), [reflecting(cos(1), cos(3)), reflecting(sin(1), sin(3))]);
            [&eight[..], &eight[4..], &of_odd.concat()].concat()
        }
    }
}

fn both<'a>(a: Counted<'a>, b: Counted<'a>) -> [Counted<'a>; 2] {
    [a + b, a - b]
}

/// The sums and the differences of samples t and -t, for these t.
fn mirrored<'a, const N: usize>(x: &[Counted<'a>], times: [usize; N]) -> [[Counted<'a>; N]; 2] {
    [times.map(|t| x[t] + x[x.len() - t]), times.map(|t| x[t] - x[x.len() - t])]
}

/// Bin 0, and bins k and -k from each k with its part of cosines and its part of sines.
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

/// `a·u + b·v` and `b·u - a·v` take three products.
fn before_reflecting<'a>(u: Counted<'a>, v: Counted<'a>) -> [Counted<'a>; 3] {
    [u + v, u, v]
}

fn after_reflecting<'a>(m: &[Counted<'a>]) -> [Counted<'a>; 2] {
    [m[0] + m[1], m[0] - m[2]]
}

/// So do the three sums over j of `h[(i + j) mod 3]·v[j]`, where h has no mean.
fn before_cyclic(v: [Counted; 3]) -> [Counted; 3] {
    [v[0] - v[1], v[1] - v[2], v[2] - v[0]]
}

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
    let [all, apart] = both(sums[0], sums[1]);
    [[x[0] + all, all, apart], before_reflecting(differences[0], differences[1])].concat()
}

fn after_5<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let (cosines, sines) = (both(m[0] + m[1], m[2]), after_reflecting(&m[3..]));
    unmirrored(m[0], &[(1, cosines[0], sines[0]), (2, cosines[1], sines[1])])
}

/// 1, 2 and 4 are the powers of 2, so their products go round.
fn before_7<'a>(x: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let [sums, differences] = mirrored(x, [1, 2, 4]);
    let [all, apart] = [sums, differences].map(|v| v[0] + v[1] + v[2]);
    [[x[0] + all, all, apart], before_cyclic(sums), before_cyclic(differences)].concat()
}

fn after_7<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let (common, cosines, sines) = (m[0] + m[1], after_cyclic(&m[3..]), after_cyclic(&m[6..]));
    let part = |(i, k): (usize, usize)| (k, common + cosines[i], m[2] + sines[i]);
    unmirrored(m[0], &[(0, 1), (1, 2), (2, 4)].map(part))
}

/// 1, 4 and 7 are the powers of 4. Samples and bins 3 and 6 meet only thirds of a turn.
fn before_9<'a>(x: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let ([sums, differences], [sum, difference]) = (mirrored(x, [1, 4, 7]), both(x[3], x[6]));
    let [all, apart] = [sums, differences].map(|v| v[0] + v[1] + v[2]);
    let of_thirds = [x[0] + sum + all, all, apart, sum, difference];
    [&of_thirds[..], &before_cyclic(sums), &before_cyclic(differences)].concat()
}

fn after_9<'a>(m: &[Counted<'a>]) -> Vec<Counted<'a>> {
    let (thirds, cosines, sines) =
        (m[0] + m[1] + m[1], after_cyclic(&m[5..]), after_cyclic(&m[8..]));
    let common = thirds + m[3];
    let part = |i: usize| (1 + 3 * i, common + cosines[i], m[4] + sines[i]);
    unmirrored(m[0], &[part(0), part(1), part(2), (3, thirds + m[1], m[2])])
}

/// In a power of two, the sums of the halves give the even bins, and their differences the odd ones.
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
    let of_even = after_odd_of_8(&m[8..]);
    let (cosines, sines) = (after_reflecting(&m[12..]), after_reflecting(&m[15..]));
    let ([one, seven], [three, five]) = (both(sines[0], cosines[0]), both(sines[1], cosines[1]));
    let (early, late) = halves(&[of_even, [one, three, five, seven]].concat());
    interleaved(&after_8(&m[..8]), &[early, late].concat())
}
