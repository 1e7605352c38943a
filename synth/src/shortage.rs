//! Finds the resources of which a core needs more than the device has, in nextpnr's log.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum Resource {
    #[strum(to_string = "logic")]
    Logic,
    #[strum(to_string = "RAM blocks")]
    RamBlocks,
    #[strum(to_string = "multipliers")]
    Multipliers,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Shortage {
    /// nextpnr's name for the kind of cell, such as `ICESTORM_LC`.
    pub cell: String,
    pub used: u64,
    pub available: u64,
}

impl Shortage {
    pub fn resource(&self) -> Resource {
        let is_any_of = |parts: &[&str]| parts.iter().any(|part| self.cell.contains(part));
        if is_any_of(&["DSP", "MULT", "PREADD", "REG18"]) {
            Resource::Multipliers
        } else if is_any_of(&["ICESTORM_RAM", "DP16K", "EBR", "BSRAM"]) {
            Resource::RamBlocks
        } else {
            Resource::Logic
        }
    }

    /// Lists the overused rows of the log, such as `Info:  ICESTORM_LC:  6000/ 5280  113%`.
    pub(crate) fn all_in(log: &str) -> Vec<Shortage> {
        let overused = log.lines().filter_map(|line| {
            let (cell, figures) = line.strip_prefix("Info:")?.split_once(':')?;
            let (used, rest) = figures.split_once('/')?;
            let (used, available) =
                (used.trim().parse().ok()?, rest.split_whitespace().next()?.parse().ok()?);
            (used > available).then(|| Shortage { cell: cell.trim().to_owned(), used, available })
        });
        overused.collect()
    }
}

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {} of {}", self.used, self.cell, self.available)
    }
}

#[cfg(test)]
mod tests {
    use super::{Resource, Shortage};

    #[test]
    fn only_overused_rows_are_a_shortage() {
        let log = "Info: Device utilisation:\nInfo: \t ICESTORM_LC:  6000/ 5280   113%\nInfo: \t SB_IO:  3/ 96  3%\n\
                   Info: \t DP16KD: 109/ 108 100%\nInfo: \t MULT9_CORE: 120/ 112 107%\n";
        let all = Shortage::all_in(log);
        assert_eq!(all[0].to_string(), "6000 ICESTORM_LC of 5280");
        let resources = Vec::from_iter(all.iter().map(Shortage::resource));
        assert_eq!(resources, [Resource::Logic, Resource::RamBlocks, Resource::Multipliers]);
        assert_eq!(Shortage::all_in("Info: \t SB_IO:  3/ 96  3%\nERROR: other"), []);
    }
}
