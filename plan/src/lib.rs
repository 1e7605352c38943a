//! Turns a user's [`Options`] into a [`Plan`]: stages, word widths, twiddle values and
//! predicted noise. A plan is data; it knows neither netlists nor simulators.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod cost;
mod device;
mod error;
mod name;
mod noise;
mod options;
mod pipeline;
mod prediction;
mod product;
mod search;
mod spec;
mod stage;
mod twiddle;

pub use device::Device;
pub use error::OptionError;
pub use options::{Options, Order, Rounding, Target, reverse_bits};
pub use prediction::Accuracy;
pub use product::{Product, Split};
pub use spec::Spec;
pub use stage::{Butterfly, Kind, Reorder, Requantize, Rotator, Stage, TwiddleStore, Word};
pub use twiddle::unit_root;

/// Everything that the hardware and the bit-true model need to agree on.
#[derive(Clone, Debug)]
pub struct Plan {
    pub spec: Spec,
    pub device: Device,
    pub stages: Vec<Stage>,
    pub accuracy: Accuracy,
}

impl Plan {
    /// Checks the options and finds the cheapest pipeline that keeps them.
    pub fn new(options: &Options) -> Result<Plan, OptionError> {
        let spec = Spec::new(options)?;
        let device = Device::new(&spec);
        let found = search::cheapest(&spec, &device);
        let accuracy = Accuracy::new(&spec, &found.stages, found.twiddle_limited);
        Ok(Plan { spec, device, stages: found.stages, accuracy })
    }

    /// Bits per output component.
    pub fn out_width(&self) -> u32 {
        self.stages.last().map_or(self.spec.width, |stage| stage.output.width)
    }

    /// Hardware multipliers of the device's size.
    pub fn multipliers(&self) -> u32 {
        self.stages.iter().map(Stage::multipliers).sum()
    }
}
