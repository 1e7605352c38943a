//! [`Core`], a built FFT core. It gives the core's Verilog, its figures, its models and its
//! simulator.

use std::fmt;
use std::sync::Arc;

use pipefft_design::Design;

use crate::{Model, Radix, Reference, Simulator};

/// One FFT core, from [`Config::build`](crate::Config::build). It is cheap to clone.
///
/// ```
/// let core = pipefft::Config::new(1024).build()?;
/// println!("{} lines, {} clocks", core.verilog().lines().count(), core.info().latency_clocks);
/// # Ok::<(), pipefft::Error>(())
/// ```
#[derive(Clone)]
pub struct Core(pub(super) Arc<Design>);

/// The figures that `pipefft info` prints for a core. `sqnr_limit_db` is the SQNR of an exact
/// transform that is rounded once, and by default the core may fall 0.5 dB short of it. `notes` are
/// warnings, such as that the output is divided by too little (`shift`) and will saturate.
///
/// ```
/// let info = pipefft::Config::new(1024).build()?.info();
/// assert!(info.sqnr_limit_db - info.predicted_sqnr_db <= 0.5 && info.notes.is_empty());
///
/// let too_loud = pipefft::Config::new(1024).shift(2).build()?.info();
/// assert!(too_loud.notes.iter().any(|note| note.contains("saturates")));
/// # Ok::<(), pipefft::Error>(())
/// ```
pub type Info = pipefft_design::Info<Radix>;

impl Core {
    /// Returns the core as one self-contained Verilog-2005 file, with the same bytes that `pipefft
    /// gen` writes.
    ///
    /// ```
    /// assert!(pipefft::Config::new(16).build()?.verilog().starts_with("// 16-point forward FFT"));
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn verilog(&self) -> String {
        self.0.verilog()
    }

    /// Returns the core's widths, latency, size and accuracy.
    ///
    /// ```
    /// assert_eq!(pipefft::Config::new(1024).build()?.info().multipliers, 12);
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn info(&self) -> Info {
        // `Radix::of` converts the internal enum for the grouping of butterflies to the public one.
        self.0.info(Radix::of)
    }

    /// Returns the core's bit-true model, which works a frame at a time.
    ///
    /// ```
    /// let mut model = pipefft::Config::new(4).build()?.model();
    /// assert_eq!(model.transform(&[pipefft::Complex::new(8, 0); 4])?[0].value.re, 8);
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn model(&self) -> Model {
        Model::new(self)
    }

    /// Returns the core's floating-point reference, which neither rounds nor saturates.
    ///
    /// ```
    /// let mut reference = pipefft::Config::new(4).build()?.reference();
    /// assert_eq!(reference.transform(&[1, 0, 0, 0].map(pipefft::Complex::from))?[0].value.re, 0.25);
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn reference(&self) -> Reference {
        Reference::new(self)
    }

    /// Returns a cycle-accurate simulator of the circuit that [`Core::verilog`] describes. The
    /// circuit has just been reset.
    ///
    /// ```
    /// let mut simulator = pipefft::Config::new(4).build()?.simulator();
    /// assert!(simulator.step(pipefft::Inputs::idle())?.bin.is_none());
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn simulator(&self) -> Simulator {
        Simulator::new(self)
    }
}

impl fmt::Debug for Core {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Core").field(&self.0.plan.spec.flags()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn a_plan_that_cannot_be_built_is_no_fault_of_the_options() {
        let mut plan = pipefft_design::plan(&pipefft_plan::Options::new(8)).unwrap();
        // Makes a stage's input wider than the output of the stage before it.
        plan.chain.stages[1].input.word.width += 1;
        let error = Error::of_build(Design::of_plan(plan).err().unwrap());
        assert!(
            matches!(error, Error::Internal { .. }) && error.kind() == crate::ErrorKind::Internal
        );
    }
}
