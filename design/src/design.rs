//! A planned and built core: what the command, the library and the Python module all start from.

use pipefft_hdl::Core;
use pipefft_plan::{Architecture, OptionError, Options, Plan};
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

    /// The memory-based core with the same `options`, if this core is pipelined, and that one keeps up
    /// with its source and has fewer LUTs or multipliers and no more of either.
    pub fn smaller_memory_based(&self, options: &Options) -> Option<Design> {
        let spec = &self.plan.spec;
        if spec.architecture == Architecture::Memory || spec.clocks_per_sample == 1 {
            return None;
        }
        let other =
            Design::build(&Options { architecture: Architecture::Memory, ..options.clone() })
                .ok()?;
        // An ASIC has no estimate of its LUTs.
        let [own, others] = [self, &other]
            .map(|it| [it.size().unwrap_or_default().luts, it.plan.chain.multipliers() as usize]);
        (others != own && others[0] <= own[0] && others[1] <= own[1]).then_some(other)
    }

    /// The text of the core's Verilog file.
    pub fn verilog(&self) -> String {
        verilog::emit(&self.core.circuit)
    }
}
