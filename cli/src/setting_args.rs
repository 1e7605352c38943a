//! The flags of `pipefft sim` and `pipefft golden` that give each frame its run-time size, direction,
//! shift and cyclic prefix, and each sum its length.
//!
//! A core that is generated with `--runtime` reads some of these values from input ports, for each
//! frame. The values together are the frame's `Setting`.

use anyhow::{Result, bail};
use pipefft_plan::{Request, Setting, Spec};

/// The lists together must repeat within this many frames, because one whole period is stored.
const MAX_PERIOD: usize = 1 << 16;
/// The values of `--directions`. The index is 1 for an inverse transform.
const DIRECTIONS: [&str; 2] = ["forward", "inverse"];

#[derive(clap::Args)]
#[command(next_help_heading = "Frames")]
pub struct SettingArgs {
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
    /// With --runtime prefix: the cyclic prefixes of successive frames, in samples. The list repeats
    /// [default: --cyclic-prefix, or the frame's size if that is less]
    #[arg(long, value_name = "L,...", value_delimiter = ',')]
    prefixes: Vec<usize>,
    /// With --runtime accumulate: the numbers of frames in successive sums. The list repeats [default:
    /// --accumulate]
    #[arg(long, value_name = "K,...", value_delimiter = ',')]
    accumulates: Vec<usize>,
}

impl SettingArgs {
    /// Combines the lists into the list of settings that `pipefft_plan::sequence` repeats. Each list repeats independently, so the
    /// settings repeat after the least common multiple of the lists' lengths.
    pub fn settings(&self, spec: &Spec) -> Result<Vec<Setting>> {
        // Returns the list's entry for this frame, or `None` if the list is empty.
        fn at<T: Clone>(list: &[T], frame: usize) -> Option<T> {
            frame.checked_rem(list.len()).map(|index| list[index].clone())
        }
        // `setting` puts in the default for each `None`, and refuses what the core does not offer.
        let setting = |frame| {
            spec.setting(Request {
                n: at(&self.sizes, frame),
                inverse: at(&self.directions, frame).map(|direction| direction == DIRECTIONS[1]),
                shift: at(&self.shifts, frame),
                prefix: at(&self.prefixes, frame),
                accumulate: at(&self.accumulates, frame),
            })
        };
        let lengths = [
            self.sizes.len(),
            self.directions.len(),
            self.shifts.len(),
            self.prefixes.len(),
            self.accumulates.len(),
        ];
        let is_period =
            |&period: &usize| lengths.iter().all(|&length| period.is_multiple_of(length.max(1)));
        let Some(period) = (1..=MAX_PERIOD).find(is_period) else {
            bail!(
                "--sizes, --directions, --shifts, --prefixes and --accumulates together must repeat within {MAX_PERIOD} frames"
            );
        };
        Ok((0..period).map(setting).collect::<Result<_, _>>()?)
    }
}

/// Returns the arguments that give frames these `settings`.
pub fn arguments(settings: &[Setting]) -> Vec<String> {
    let list = |flag: &str, item: fn(&Setting) -> String| {
        format!("{flag}={}", Vec::from_iter(settings.iter().map(item)).join(","))
    };
    let mut arguments = Vec::new();
    if !settings.is_empty() {
        arguments.extend([
            list("--sizes", |setting| setting.n.to_string()),
            list("--directions", |setting| DIRECTIONS[usize::from(setting.inverse)].to_owned()),
            list("--shifts", |setting| setting.shift.to_string()),
        ]);
    }
    if settings.iter().any(|setting| setting.prefix > 0) {
        arguments.push(list("--prefixes", |setting| setting.prefix.to_string()));
    }
    if settings.iter().any(|setting| setting.accumulate != settings[0].accumulate) {
        arguments.push(list("--accumulates", |setting| setting.accumulate.to_string()));
    }
    arguments
}
