//! Reads the Verilog file of `prove --verilog`, which the user may have edited. Edits that would
//! make a proof meaningless are refused.

use std::path::Path;

use anyhow::{Result, bail};
use pipefft_rtl::verilog::{self, split_at_guards};

use crate::engine_args;

/// Directives and pragmas that can make Yosys see a different circuit than another tool does.
const TOOL_DEPENDENT: [&str; 7] =
    ["`ifdef", "`ifndef", "`elsif", "`include", "translate_off", "full_case", "parallel_case"];

/// Reads the file and compares it with `generated`, the Verilog that `gen --assertions` writes for
/// the options `flags`. The file's logic may differ, but its assertions may not.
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
    // A generated file's header comment quotes the command that made it.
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

/// Whether two Verilog texts differ outside their assertions. Comment lines, blank lines and a
/// timescale are ignored.
pub fn has_other_hardware(text: &str, generated: &str) -> bool {
    let [hardware, generated_hardware] = [text, generated].map(|text| {
        let [_, mut lines] = split_at_guards(text);
        lines.retain(|line| !line.is_empty() && !line.starts_with("`timescale"));
        lines
    });
    hardware != generated_hardware
}
