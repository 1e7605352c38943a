//! The flags of `pipefft sim` that say how frames are fed to the core: pauses, resets, and each
//! frame's run-time size, direction and shift.
//!
//! A core that is generated with `--runtime` reads some of these three values from input ports, for
//! each frame. The three values together are the frame's `Setting`.

use anyhow::{Result, bail};
use pipefft_plan::{Setting, Spec};
use pipefft_sim::cosim::Timing;

/// The lists of `--sizes`, `--directions` and `--shifts` together must repeat within this many
/// frames, because one whole period is stored.
const MAX_PERIOD: usize = 1 << 16;
/// The values of `--directions`. The index is 1 for an inverse transform.
const DIRECTIONS: [&str; 2] = ["forward", "inverse"];

#[derive(clap::Args)]
#[command(next_help_heading = "Frames")]
pub struct TimingArgs {
    /// Pause the input at random, inside and between frames, and stall an AXI4-Stream output
    #[arg(long)]
    pub gaps: bool,
    /// Test the reset: between your frames, feed bursts of noise and interrupt each with a reset
    #[arg(long)]
    pub resets: bool,
    /// With --runtime size: the sizes of successive frames. The list repeats [default: N]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    sizes: Vec<usize>,
    /// With --runtime direction: the directions of successive frames. The list repeats [default:
    /// forward]
    #[arg(long, value_name = "D,...", value_delimiter = ',', value_parser = DIRECTIONS)]
    directions: Vec<String>,
    /// With --runtime shift: the shifts of successive frames. The list repeats [default: log2 of
    /// the frame's size]
    #[arg(long, value_name = "S,...", value_delimiter = ',')]
    shifts: Vec<u32>,
}

impl TimingArgs {
    /// Combines the lists into one setting for each frame. Each list repeats independently, so the
    /// settings repeat after the least common multiple of the lists' lengths. `seed` seeds the
    /// random pauses and resets.
    pub fn timing(&self, spec: &Spec, seed: u64) -> Result<Timing> {
        // Returns the list's entry for this frame, or `None` if the list is empty.
        fn at<T>(list: &[T], frame: usize) -> Option<&T> {
            frame.checked_rem(list.len()).map(|index| &list[index])
        }
        let setting = |frame| {
            let inverse = at(&self.directions, frame).map(|direction| direction == DIRECTIONS[1]);
            // `setting` puts in the default for each `None`, and refuses what the core does not
            // offer.
            spec.setting(at(&self.sizes, frame).copied(), inverse, at(&self.shifts, frame).copied())
        };
        let lengths = [self.sizes.len(), self.directions.len(), self.shifts.len()];
        let is_period =
            |&period: &usize| lengths.iter().all(|&length| period.is_multiple_of(length.max(1)));
        let Some(period) = (1..=MAX_PERIOD).find(is_period) else {
            bail!(
                "--sizes, --directions and --shifts together must repeat within {MAX_PERIOD} frames"
            );
        };
        let settings = (0..period).map(setting).collect::<Result<_, _>>()?;
        Ok(Timing { gaps: self.gaps, resets: self.resets, seed, settings })
    }
}

/// Returns the arguments of `pipefft sim` that reproduce `timing`.
pub fn arguments(timing: &Timing) -> Vec<String> {
    let mut arguments = Vec::from_iter(timing.gaps.then(|| "--gaps".to_owned()));
    arguments.extend(timing.resets.then(|| "--resets".to_owned()));
    let mut list = |flag: &str, item: fn(&Setting) -> String| {
        let items: Vec<String> = timing.settings.iter().map(item).collect();
        arguments.extend((!items.is_empty()).then(|| format!("{flag}={}", items.join(","))));
    };
    list("--sizes", |setting| setting.n.to_string());
    list("--directions", |setting| DIRECTIONS[usize::from(setting.inverse)].to_owned());
    list("--shifts", |setting| setting.shift.to_string());
    arguments.extend(["--seed".to_owned(), timing.seed.to_string()]);
    arguments
}
