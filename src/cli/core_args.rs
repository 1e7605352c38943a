//! The flags that describe a core. Every command shares them.

use anyhow::Result;
use pipefft_hdl::blocks::Core;
use pipefft_plan::{Options, Order, Plan, Rounding, Target};

use super::choice::one_of;

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Core")]
pub struct CoreArgs {
    /// Transform length: a power of two from 2 to 1048576
    #[arg(long, allow_negative_numbers = true)]
    n: i64,
    /// Input bits per component, 4 to 32 [default: 16]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    width: Option<i64>,
    /// Output bits per component, 4 to 56 [default: the input width]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    out_width: Option<i64>,
    /// The output is DFT / 2^S [default: log2 N]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    shift: Option<i64>,
    /// Shift 0, and an output wide enough never to saturate
    #[arg(long)]
    unscaled: bool,
    /// Twiddle bits, 4 to 50 [default: chosen; at most 18 for inputs up to 16 bits]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    twiddle_width: Option<i64>,
    /// SQNR that inner rounding may cost; more buys a smaller core [default: 0.5]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    max_loss: Option<f64>,
    /// How the output is rounded [default: convergent]
    #[arg(long, value_name = "MODE", value_parser = one_of::<Rounding>())]
    rounding: Option<Rounding>,
    /// The inverse transform, with exp(+j2πkn/N)
    #[arg(long)]
    inverse: bool,
    /// natural or bit-reversed [default: natural]
    #[arg(long, value_name = "ORDER", value_parser = one_of::<Order>(), hide_possible_values = true)]
    input_order: Option<Order>,
    /// Centered puts DC in the middle [default: natural]
    #[arg(long, value_name = "ORDER", value_parser = one_of::<Order>())]
    output_order: Option<Order>,
    /// The top module, and the prefix of every other [default: fft]
    #[arg(long)]
    name: Option<String>,
    /// Shapes multipliers and memories for a device family [default: generic]
    #[arg(long, value_parser = one_of::<Target>())]
    target: Option<Target>,
    /// Use at most K hardware multipliers, and logic for the rest
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    max_dsp: Option<i64>,
    /// With --target asic: rst acts without a clock edge
    #[arg(long)]
    async_reset: bool,
}

impl CoreArgs {
    pub fn build(&self) -> Result<(Plan, Core)> {
        let plan = Plan::new(&self.options())?;
        let core = Core::new(&plan)?;
        Ok((plan, core))
    }

    fn options(&self) -> Options {
        Options {
            n: self.n,
            width: self.width,
            out_width: self.out_width,
            shift: self.shift,
            unscaled: self.unscaled,
            twiddle_width: self.twiddle_width,
            max_loss: self.max_loss,
            rounding: self.rounding.unwrap_or_default(),
            inverse: self.inverse,
            input_order: self.input_order.unwrap_or_default(),
            output_order: self.output_order.unwrap_or_default(),
            name: self.name.clone(),
            target: self.target.unwrap_or_default(),
            max_dsp: self.max_dsp,
            async_reset: self.async_reset,
        }
    }
}
