//! The description of one FFT core: its checked options (`Spec`), its pipeline (`Chain`, a list of
//! `Stage`s), the `Format` of the stream between each two stages, and the target's figures
//! (`Device`). A [`Plan`] is only data. The `design` crate searches for one, and other crates build
//! the hardware and the software models from it.
//!
//! This crate is internal to `pipefft` and has no stable API.
//!
//! The other exports by topic. Options: `Options` as the user gives them, their value types, and
//! `Declaration` and `Syntax`, which describe them to the command line. Constants: `Angles` (a
//! stage's twiddles), `Weights` (a window's values), `Convolution`, `Constants` and `Factor` (the
//! tables of a filter or of Bluestein's algorithm). Streams: `Word`, `Payload` (complex, real or
//! power), `Framing`, `Tags` (sideband fields) and `TrivialRotations` (pending factors of -1 and
//! ±j). Hardware: `Pin` (a signal at the ports), and `Product` and `Split` (how a product maps to
//! multipliers). Frames: `Setting` (one frame's size, direction and shift).
//!
//! The shift S scales the output, which is DFT / 2^S. A beat is one clock's worth of samples.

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
mod pace;
mod permutation;
mod pins;
mod prefix;
mod product;
pub mod sequence;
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
pub use device::{Device, RamBlock, RamKind, RamLayout};
pub use error::OptionError;
pub use format::{Format, Framing, Payload, Tags, Word};
pub use length::SMALLEST_RUNTIME_SIZE;
pub use options::choices::{Algorithm, Architecture, Interface, Radix, Rounding, Runtime, Target};
pub use options::declare::{Declaration, Syntax};
pub use options::table::{Options, Spec, TWIDDLE_WIDTHS};
pub use options::taps::Taps;
pub use options::window::Window;
pub use order::{Order, reverse_bits};
pub use permutation::Permutation;
pub use pins::{AXIS_CLOCK, AXIS_PORTS, PLAIN_CLOCK, Pin};
pub use prefix::Prefix;
pub use product::{Product, Split};
pub use setting::{Request, Setting};
pub use stages::*;
pub use transform::{Decimation, Transform};
pub use trivial_rotations::TrivialRotations;
pub use twiddle::{quantized_root, small_root, unit_root};
pub use weights::Weights;

/// What the comment at the top of a core's Verilog shows in place of a file name, for taps or a
/// window that were passed as numbers.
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

    /// The bits of the output, if the core gives powers, re² + im², or their levels in decibels.
    pub fn power_width(&self) -> Option<u32> {
        self.spec.power.then(|| self.chain.output().width())
    }

    /// Bits per output component, before any squaring.
    pub fn out_width(&self) -> u32 {
        self.chain.output().word.width
    }
}
