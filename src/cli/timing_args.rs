//! The flags that say how frames are fed to the core.

use pipefft_sim::cosim::Timing;

#[derive(clap::Args)]
#[command(next_help_heading = "Timing")]
pub struct TimingArgs {
    /// Pause the input at random, inside and between frames
    #[arg(long)]
    pub gaps: bool,
    /// Between frames, feed bursts of noise and cut them short with a reset
    #[arg(long)]
    pub resets: bool,
}

impl TimingArgs {
    pub fn timing(&self, seed: u64) -> Timing {
        Timing { gaps: self.gaps, resets: self.resets, seed }
    }
}

/// The words that ask for this timing.
pub fn words(timing: &Timing) -> Vec<String> {
    let switches = [("--gaps", timing.gaps), ("--resets", timing.resets)];
    let switches =
        switches.into_iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| flag.to_owned());
    switches.chain(["--seed".to_owned(), timing.seed.to_string()]).collect()
}
