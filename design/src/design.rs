//! A planned and built core: what the command, the library and the Python module all start from.

use pipefft_hdl::Core;
use pipefft_plan::{OptionError, Options, Plan};
use pipefft_rtl::{CircuitError, verilog};

use crate::planner::plan;
use crate::size::{self, Size};

pub struct Design {
    /// The checked options, the stages with their word widths, and the measured accuracy.
    pub plan: Plan,
    /// The circuit that is built from the plan, with its latencies.
    pub core: Core,
}

#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    #[error(transparent)]
    Options(#[from] OptionError),
    /// The options are good, so this is a fault in pipefft.
    #[error(transparent)]
    Circuit(#[from] CircuitError),
}

impl Design {
    pub fn build(options: &Options) -> Result<Design, BuildError> {
        Design::of_plan(plan(options)?)
    }

    pub fn of_plan(plan: Plan) -> Result<Design, BuildError> {
        Ok(Design { core: Core::new(&plan)?, plan })
    }

    /// An estimate of the resources that the core takes on its target. `None` for an ASIC.
    pub fn size(&self) -> Option<Size> {
        size::estimate(&self.core.circuit, self.plan.spec.target, &self.plan.device)
    }

    /// The text of the core's Verilog file.
    pub fn verilog(&self) -> String {
        verilog::emit(&self.core.circuit)
    }
}
