//! Finds the preambles in a noisy OFDM stream with a matched filter, clock by clock.
//!
//!     cargo run --example preamble

use std::f64::consts::PI;

use pipefft::{Complex, Config, Error, Inputs};
use rand::{Rng, SeedableRng};

const CARRIERS: usize = 64;
const PREFIX: usize = 16;
/// For each packet, the number of data symbols after its preamble.
const PACKETS: [usize; 4] = [3, 7, 2, 5];
/// The amplitude of each carrier, in LSBs.
const AMPLITUDE: f64 = 16000.0;
/// The peak of the uniform noise that is added to re and to im, in LSBs.
const NOISE: i64 = 1500;

/// Returns the sample indices at which the preambles end, and the indices at which the filter
/// detects one.
fn search() -> Result<[Vec<usize>; 2], Error> {
    let mut modulator = Config::new(CARRIERS).inverse(true).cyclic_prefix(PREFIX).build()?.model();
    let mut symbol = |phase: &mut dyn FnMut(usize) -> f64| -> Result<Vec<Complex<i64>>, Error> {
        let carriers =
            Vec::from_iter((0..CARRIERS).map(|k| Complex::from_polar(AMPLITUDE, phase(k))));
        let codes = Vec::from_iter(carriers.iter().map(|z| Complex::new(z.re as i64, z.im as i64)));
        Ok(modulator.transform(&codes)?.iter().map(|sample| sample.value).collect())
    };
    // The preamble is a Zadoff-Chu sequence, which does not correlate with shifted copies of
    // itself.
    let preamble = symbol(&mut |k| PI * (25 * k * k) as f64 / CARRIERS as f64)?;
    let (mut rng, mut air, mut ends) =
        (rand_xoshiro::SplitMix64::seed_from_u64(1), Vec::new(), Vec::new());
    for symbols in PACKETS {
        air.resize(air.len() + rng.random_range(20..200), Complex::ZERO);
        air.extend(&preamble);
        ends.push(air.len() - 1);
        for _ in 0..symbols {
            air.extend(symbol(&mut |_| PI / 2.0 * (f64::from(rng.random_range(0..4)) + 0.5))?);
        }
    }
    let mut noise = || rng.random_range(-NOISE..=NOISE);
    air.iter_mut().for_each(|sample| *sample += Complex::new(noise(), noise()));

    // The taps are the preamble, reversed and conjugated. They are scaled so that a match outputs
    // the preamble's RMS level.
    let level = AMPLITUDE / (CARRIERS as f64).sqrt();
    let tap =
        |x: &Complex<i64>| Complex::new(x.re as f64, -x.im as f64) / level / preamble.len() as f64;
    let core = Config::new(512).filter(&Vec::from_iter(preamble.iter().rev().map(tap))).build()?;
    // The core outputs only whole frames, so the stream is padded to a whole number of them.
    air.resize(air.len().next_multiple_of(core.info().frame_samples), Complex::ZERO);
    let (mut filter, mut taken, mut powers) = (core.simulator(), 0, Vec::new());
    while powers.len() < air.len() {
        let outputs = filter.step(air.get(taken).map_or(Inputs::idle(), |&x| Inputs::sample(x)))?;
        taken += usize::from(outputs.ready);
        powers.extend(outputs.bin.map(|sample| sample.power() as f64));
    }
    let found = (0..powers.len()).filter(|&at| powers[at] > level * level / 2.0);
    Ok([ends, found.collect()])
}

fn main() -> Result<(), Error> {
    let [ends, found] = search()?;
    println!("preambles end at {ends:?}\nthe filter finds {found:?}");
    Ok(())
}

#[test]
fn every_preamble_is_found_and_nothing_else() {
    let [ends, found] = search().unwrap();
    assert_eq!(found, ends);
}
