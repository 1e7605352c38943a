//! The flags of `pipefft sim` that say how frames are fed to the core: with which pauses, resets and
//! run-time settings.

use anyhow::Result;
use pipefft_plan::Spec;
use pipefft_sim::cosim::Timing;

use super::setting_args::{self, SettingArgs};

#[derive(clap::Args)]
#[command(next_help_heading = "Frames")]
pub struct TimingArgs {
    /// Pause the input at random, inside and between frames, and stall an AXI4-Stream output
    #[arg(long)]
    pub gaps: bool,
    /// Test the reset: between your frames, feed bursts of noise and interrupt each with a reset
    #[arg(long)]
    pub resets: bool,
    #[command(flatten)]
    settings: SettingArgs,
}

impl TimingArgs {
    /// `seed` seeds the random pauses and resets.
    pub fn timing(&self, spec: &Spec, seed: u64) -> Result<Timing> {
        let settings = self.settings.settings(spec)?;
        Ok(Timing { gaps: self.gaps, resets: self.resets, seed, settings })
    }
}

/// Returns the arguments of `pipefft sim` that reproduce `timing`.
pub fn arguments(timing: &Timing) -> Vec<String> {
    let mut arguments = Vec::from_iter(timing.gaps.then(|| "--gaps".to_owned()));
    arguments.extend(timing.resets.then(|| "--resets".to_owned()));
    arguments.extend(setting_args::arguments(&timing.settings));
    arguments.extend(["--seed".to_owned(), timing.seed.to_string()]);
    arguments
}
