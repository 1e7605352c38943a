//! Reads the file of `prove --verilog`, and refuses the edits that would make its proof worthless.

use std::path::Path;

use anyhow::{Result, bail};
use pipefft_rtl::verilog::{self, split_at_guards};

use crate::engine_args;

/// Directives and pragmas that some tools obey and others do not.
const TOOL_DEPENDENT: [&str; 7] =
    ["`ifdef", "`ifndef", "`elsif", "`include", "translate_off", "full_case", "parallel_case"];

/// `own` is the Verilog that `gen --assertions` writes for `flags`.
/// The file's hardware may differ from it, but not its assertions.
pub fn read(path: &Path, generated: &str, flags: &str) -> Result<String> {
    let (text, name) = (engine_args::read_verilog(path)?, path.display());
    if text.starts_with('\u{feff}') {
        bail!(
            "{name} starts with a byte-order mark, which Yosys does not read; save it without one"
        );
    }
    if !text.contains(verilog::MACRO) {
        bail!("{name} has no assertions; make it with `gen --assertions`");
    }
    if !text.lines().any(|line| line.trim_end().ends_with(&format!("pipefft gen {flags}"))) {
        bail!("{name} was not made with {flags}; give the options in its header");
    }
    let [[assertions, _], [generated_assertions, _]] = [&text, generated].map(split_at_guards);
    if assertions != generated_assertions {
        bail!(
            "the assertions in {name} have been changed, or are another version's; make it again"
        );
    }
    let is_added = |word: &&str| text.matches(word).count() > generated.matches(word).count();
    if let Some(word) = TOOL_DEPENDENT.into_iter().find(is_added) {
        bail!(
            "{name} has an added {word}, with which Yosys may read another circuit than your simulator or \
             synthesis tool does; prove a copy without it"
        );
    }
    Ok(text)
}

/// Whether two files differ in more than comments, blank lines and a timescale.
pub fn has_other_hardware(text: &str, generated: &str) -> bool {
    let [hardware, generated_hardware] = [text, generated].map(|text| {
        let [_, mut lines] = split_at_guards(text);
        lines.retain(|line| !line.is_empty() && !line.starts_with("`timescale"));
        lines
    });
    hardware != generated_hardware
}
