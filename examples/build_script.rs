// A `build.rs` that generates a core's Verilog, and passes its latency to the crate being built.

use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let core = pipefft::Config::new(1024).width(12).name("rx_fft").build()?;
    // Cargo sets OUT_DIR for a build script.
    let folder = env::var_os("OUT_DIR").map_or_else(env::temp_dir, PathBuf::from);
    fs::write(folder.join("rx_fft.v"), core.verilog())?;
    println!("cargo::rustc-env=RX_FFT_LATENCY={}", core.info().latency_clocks);
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
