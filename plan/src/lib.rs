//! What a core is: its checked options, its chain of stages, the format of each stream and the device.
//! A [`Plan`] is only data. The `design` crate searches for one, and others build hardware and models from it.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod accuracy;
mod angles;
mod chain;
mod convolution;
mod device;
mod error;
mod format;
pub mod length;
mod options;
mod order;
mod permutation;
mod pins;
mod product;
mod setting;
pub mod shift_add;
mod stages;
mod transform;
mod trivial_rotations;
mod twiddle;
mod weights;

pub use accuracy::{Accuracy, SmallShifts};
pub use angles::Angles;
pub use chain::Chain;
pub use convolution::{Constants, Convolution, Factor, bit_reversed_spectrum};
pub use device::Device;
pub use error::OptionError;
pub use format::{Format, Framing, Payload, Tags, Word};
pub use length::SMALLEST_RUNTIME_SIZE;
pub use options::choices::{Algorithm, Interface, Radix, Rounding, Runtime, Target};
pub use options::declare::{Declaration, Syntax};
pub use options::table::{Options, Spec, TWIDDLE_WIDTHS};
pub use options::taps::Taps;
pub use options::window::Window;
pub use order::{Order, reverse_bits};
pub use permutation::Permutation;
pub use pins::{AXIS_CLOCK, AXIS_PORTS, PLAIN_CLOCK, Pin};
pub use product::{Product, Split};
pub use setting::Setting;
pub use stages::*;
pub use transform::{Decimation, Transform};
pub use trivial_rotations::TrivialRotations;
pub use twiddle::{quantized_root, small_root, unit_root};
pub use weights::Weights;

/// The name that a core's header gives to taps or a window that were passed as numbers, and not as a file.
pub const LISTED: &str = "VALUES";

/// Everything that the hardware and the bit-true model need to agree on.
#[derive(Clone, Debug)]
pub struct Plan {
    pub spec: Spec,
    pub device: Device,
    /// The radix that the core is built with, and so never `Auto`.
    pub radix: Radix,
    pub chain: Chain,
    pub accuracy: Accuracy,
}

impl Plan {
    /// The input that the SQNR is measured on, in words.
    pub fn test_signal(&self) -> String {
        let spec = &self.spec;
        let size = spec.is_runtime(Runtime::Size).then(|| format!("size {}", spec.n));
        let shift = self.accuracy.shift.filter(|_| size.is_some() || spec.has_variable_shift());
        let setting =
            Vec::from_iter(size.into_iter().chain(shift.map(|shift| format!("shift {shift}"))));
        let at = if setting.is_empty() { "" } else { ", at " };
        format!("noise at half of full scale{at}{}", setting.join(" and "))
    }

    /// The clocks from the start of one frame to the start of the next, at the full rate and the largest size.
    pub fn clocks_per_frame(&self) -> usize {
        let input = self.chain.input();
        (input.beats() + input.frame.prefix + self.chain.rest()) * input.channels * input.clocks
    }

    /// The input rate of all channels together, without counting a prefix.
    pub fn samples_per_clock(&self) -> f64 {
        (self.spec.frame() * self.spec.channels) as f64 / self.clocks_per_frame() as f64
    }

    /// The bits of the output, if it is a power.
    pub fn power_width(&self) -> Option<u32> {
        self.spec.power.then(|| self.chain.output().width())
    }

    /// Bits per output component, before any squaring.
    pub fn out_width(&self) -> u32 {
        self.chain.output().word.width
    }
}
