//! Repeats the first known FFT, with which Gauss fitted a trigonometric series to twelve positions
//! of the asteroid Pallas. The positions pass through a 12-point real-input core, clock by clock.
//!
//!     cargo run --example pallas
//!
//! The same series from the floating-point FFT, without a core:
//!
//!     cargo run -- golden --n 12 --input examples/pallas.txt --series

use pipefft::{Complex, Config, Error, Inputs};

const DECLINATIONS: &str = include_str!("pallas.txt");
/// The input LSBs per minute of arc. Scaling the input up makes the core's rounding matter less.
const CODES_PER_MINUTE: i64 = 16;

/// Returns the amplitudes `[cosine, sine]` of each harmonic, in minutes of arc. Harmonic 0 is the
/// mean.
fn series() -> Result<Vec<[f64; 2]>, Error> {
    let minutes = Vec::from_iter(DECLINATIONS.lines().filter_map(|line| line.parse::<i64>().ok()));
    let core = Config::new(minutes.len()).real(true).unscaled(true).twiddle_width(22).build()?;
    let (mut simulator, mut bins) = (core.simulator(), Vec::new());
    for clock in 0..core.info().latency_clocks + minutes.len() {
        let sample = minutes.get(clock).map(|minutes| Complex::new(minutes * CODES_PER_MINUTE, 0));
        let outputs = simulator.step(sample.map_or(Inputs::idle(), Inputs::sample))?;
        bins.extend(outputs.bin.into_iter().chain(outputs.nyquist));
    }
    bins.sort_by_key(|bin| bin.index);
    let amplitudes = bins.iter().map(|bin| {
        // Every bin but 0 and N/2 counts twice, because it also stands for its negative frequency.
        let sides = if bin.index % (minutes.len() / 2) == 0 { 1.0 } else { 2.0 };
        [bin.value.re, -bin.value.im]
            .map(|part| sides * part as f64 / (minutes.len() as i64 * CODES_PER_MINUTE) as f64)
    });
    Ok(amplitudes.collect())
}

fn main() -> Result<(), Error> {
    let series = series()?;
    println!("declination(x) = {:.1}", series[0][0]);
    for (k, [cos, sin]) in series.iter().enumerate().skip(1) {
        println!("  {cos:+7.1} cos {k}x {sin:+7.1} sin {k}x");
    }
    Ok(())
}

#[test]
fn the_coefficients_are_those_of_gauss() {
    let series = series().unwrap();
    assert_eq!(
        format!("{:.1} {:.1} {:.1}", series[0][0], series[1][0], series[1][1]),
        "780.6 -411.0 -720.2"
    );
    assert_eq!(series.len(), 7);
}
