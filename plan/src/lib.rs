//! Turns a user's [`Options`] into a [`Plan`]: stages, word widths, twiddle values and
//! predicted noise. A plan is data; it knows neither netlists nor simulators.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod angles;
mod chain;
mod convolution;
mod cost;
mod device;
mod error;
mod filter;
mod format;
mod layout;
pub mod length;
mod noise;
mod notes;
mod options;
mod order;
mod pins;
mod prediction;
mod product;
mod search;
mod setting;
pub mod shift_add;
mod sites;
mod stages;
mod structure;
mod transform;
mod trivial_rotations;
mod twiddle;
mod weights;

pub use angles::Angles;
pub use chain::Chain;
pub use convolution::{Constants, Convolution, Factor};
pub use device::Device;
pub use error::OptionError;
pub use filter::FilterFigures;
pub use format::{Format, Framing, Payload, Tags, Word};
pub use options::{
    Algorithm, Declaration, Interface, Options, Radix, Rounding, Runtime, Spec, Syntax, Taps,
    Target, Window,
};
pub use order::{Order, reverse_bits};
pub use pins::{AXIS_CLOCK, AXIS_PORTS, PLAIN_CLOCK, Pin};
pub use prediction::Accuracy;
pub use product::{Product, Split};
pub use setting::{SMALLEST_RUNTIME_SIZE, Setting};
pub use stages::*;
pub use transform::{Decimation, Transform};
pub use trivial_rotations::TrivialRotations;
pub use twiddle::quantized_root;
pub use weights::Weights;

/// What a core's header calls taps or a window that come from no file.
pub const LISTED: &str = "VALUES";

/// Everything that the hardware and the bit-true model need to agree on.
#[derive(Clone, Debug)]
pub struct Plan {
    pub spec: Spec,
    pub device: Device,
    /// As it is built, and so never `Auto`.
    pub radix: Radix,
    pub chain: Chain,
    pub accuracy: Accuracy,
}

impl Plan {
    /// Checks the options and finds the cheapest pipeline that keeps them.
    pub fn new(options: &Options) -> Result<Plan, OptionError> {
        let spec = Spec::new(options)?;
        let transforms = Transform::all_of(&spec);
        Ok(Plan::of(spec, &transforms))
    }

    /// The cheapest chain of these transforms between the ports of `spec`, under one noise budget.
    /// Each takes the order that the one before gives.
    pub fn of(spec: Spec, transforms: &[Transform]) -> Plan {
        let device = Device::new(&spec);
        let found = structure::cheapest(&spec, transforms, &device);
        let accuracy = Accuracy::new(&spec, &found);
        Plan { spec, device, radix: found.radix, chain: found.chain, accuracy }
    }

    /// From the start of one frame to that of the next, at the full rate and the largest size.
    pub fn clocks_per_frame(&self) -> usize {
        let input = self.chain.input();
        (input.beats() + input.frame.prefix + self.chain.rest()) * input.channels * input.clocks
    }

    /// Of all channels together, and without a prefix.
    pub fn samples_per_clock(&self) -> f64 {
        (self.spec.frame() * self.spec.channels) as f64 / self.clocks_per_frame() as f64
    }

    /// Bits of an output that is a power.
    pub fn power_width(&self) -> Option<u32> {
        self.spec.power.then(|| self.chain.output().width())
    }

    /// Bits per output component, before any squaring.
    pub fn out_width(&self) -> u32 {
        self.chain.output().word.width
    }
}
