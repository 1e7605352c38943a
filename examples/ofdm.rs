//! Simulates an OFDM link, clock by clock. 64-QAM symbols pass through an inverse FFT core that
//! inserts a cyclic prefix, a channel with an echo, and a forward FFT core that drops the prefix.
//!
//!     cargo run --example ofdm

use std::f64::consts::TAU;

use pipefft::{Complex, Config, Error, Inputs};
use rand::{Rng, SeedableRng};

const CARRIERS: usize = 256;
const PREFIX: usize = 16;
const FRAMES: usize = 40;
/// Half the distance between two points of the constellation, in LSBs.
const STEP: f64 = 2048.0;
/// The echo's delay in samples, which is shorter than the prefix, and its relative amplitude.
const ECHO: (usize, f64) = (11, 0.4);

/// Returns the symbols that were sent, and the symbols that were received. The real and imaginary
/// parts of a symbol are odd numbers from -7 to 7.
fn link() -> Result<[Vec<Complex<i64>>; 2], Error> {
    // The two shifts add up to 9 bits: 8 cancel the gain N of the two transforms, and 1 leaves
    // headroom for the signal's peaks. So the symbols arrive at half their size.
    let mut transmitter =
        Config::new(CARRIERS).inverse(true).cyclic_prefix(PREFIX).shift(6).build()?.simulator();
    let mut receiver = Config::new(CARRIERS).cyclic_prefix(PREFIX).shift(3).build()?.simulator();
    let mut rng = rand_xoshiro::SplitMix64::seed_from_u64(1);
    let mut level = || 2 * rng.random_range(-4..4) + 1;
    let sent: Vec<Complex<i64>> =
        (0..FRAMES * CARRIERS).map(|_| Complex::new(level(), level())).collect();

    let (mut taken, mut air, mut received) = (0, vec![Complex::ZERO; ECHO.0], Vec::new());
    for _ in 0..(FRAMES + 6) * (CARRIERS + PREFIX) {
        let symbol =
            sent.get(taken).map_or(Inputs::idle(), |symbol| Inputs::sample(symbol * STEP as i64));
        let transmitted = transmitter.step(symbol)?;
        taken += usize::from(transmitted.ready);

        let mut heard = Inputs::idle();
        if let Some(sample) = transmitted.bin {
            air.push(sample.to::<f64>()?);
            heard = Inputs::sample(air[air.len() - 1] + air[air.len() - 1 - ECHO.0] * ECHO.1);
        }
        if let Some(bin) = receiver.step(heard)?.bin {
            // Equalizes the carrier with the channel's known frequency response.
            let channel = 1.0
                + Complex::from_polar(ECHO.1, -TAU * (bin.index * ECHO.0) as f64 / CARRIERS as f64);
            let point =
                Complex::new(bin.value.re as f64, bin.value.im as f64) / channel / (STEP / 2.0);
            let nearest = |part: f64| 2 * (part / 2.0).floor() as i64 + 1;
            received.push(Complex::new(nearest(point.re), nearest(point.im)));
        }
    }
    Ok([sent, received])
}

fn main() -> Result<(), Error> {
    let [sent, received] = link()?;
    let right = sent.iter().zip(&received).filter(|(a, b)| a == b).count();
    println!("recovered {right} of {} 64-QAM symbols", sent.len());
    Ok(())
}

#[test]
fn every_symbol_is_recovered() {
    let [sent, received] = link().unwrap();
    assert_eq!(received, sent);
}
