//! Suggests options when a core needs more of a resource than its device has. The core is built
//! with each candidate, and an option is named only if it is allowed and saves something.

use pipefft_design::Design;
use pipefft_synth::{Resource, Shortage};
use toml::Value;

use crate::core_args::CoreArgs;

/// A smaller gain is within the error of the estimate.
const LEAST_SAVING_PERCENT: usize = 3;

/// One sentence for each resource in `shortages`, with the options that save the most first.
pub fn find(core: &CoreArgs, design: &Design, shortages: &[Shortage]) -> Vec<String> {
    let is_short = |resource: &Resource| shortages.iter().any(|it| it.resource() == *resource);
    let resources = Vec::from_iter(
        [Resource::Logic, Resource::RamBlocks, Resource::Multipliers].into_iter().filter(is_short),
    );
    if resources.is_empty() {
        return Vec::new();
    }
    let others =
        Vec::from_iter(candidates(design, shortages).into_iter().filter_map(|(key, value)| {
            let mut flags = core.flags.clone();
            flags.insert(
                key.to_owned(),
                value.parse().map_or(Value::from(value.as_str()), Value::Integer),
            );
            Some((
                format!("--{key} {value}"),
                CoreArgs { config: core.config.clone(), flags }.build().ok()?,
            ))
        }));
    let advice = |resource: Resource| {
        if design.size().is_none() && resource != Resource::Multipliers {
            return format!("to save {resource}, set --target to this device's family");
        }
        let now = amount(design, resource).max(1);
        let saving = |other: &Design| 100 * now.saturating_sub(amount(other, resource)) / now;
        let mut savings = Vec::from_iter(others.iter().map(|(flag, other)| (saving(other), flag)));
        savings.retain(|&(percent, _)| percent >= LEAST_SAVING_PERCENT);
        savings.sort_by_key(|&(percent, _)| std::cmp::Reverse(percent));
        let options =
            Vec::from_iter(savings.iter().map(|(percent, flag)| format!("{flag} ({percent}%)")));
        match options.is_empty() {
            true => format!("no single option saves {resource}; choose a larger device"),
            false => {
                format!("to save {resource}, with the estimated saving: {}", options.join(", "))
            }
        }
    };
    resources.into_iter().map(advice).collect()
}

fn amount(design: &Design, resource: Resource) -> usize {
    let size = design.size().unwrap_or_default();
    match resource {
        Resource::Logic => size.luts + size.flip_flops,
        Resource::RamBlocks => size.ram_blocks,
        Resource::Multipliers => design.plan.chain.multipliers() as usize,
    }
}

/// The changes to try, each as the key and the value of one option.
fn candidates(design: &Design, shortages: &[Shortage]) -> Vec<(&'static str, String)> {
    let spec = &design.plan.spec;
    let number = |value: usize| value.to_string();
    let mut all = vec![
        ("max-loss", number(6)),
        ("output-order", "digit-reversed".to_owned()),
        ("radix", "2^4".to_owned()),
        ("clocks-per-sample", number(3)),
        ("architecture", "memory".to_owned()),
        ("width", number(spec.width as usize * 3 / 4)),
        ("n", number(spec.n / 2)),
        ("lanes", number(spec.lanes / 2)),
        ("channels", number(spec.channels / 2)),
    ];
    // nextpnr may count in other units than we do, such as the 9×9 cells of a Nexus multiplier. So
    // the value for `--max-dsp` is our own count, scaled by `available / used`.
    let multipliers = u64::from(design.plan.chain.multipliers());
    let short = shortages.iter().filter(|it| it.resource() == Resource::Multipliers);
    let fitting = short.map(|it| multipliers * it.available / it.used).min();
    // If the multipliers fit, then a limit with room for one more complex product, which has up to
    // four real ones, may move products out of logic.
    let limit = fitting.or(spec.max_dsp.map(|limit| u64::from(limit) + 4));
    all.extend(limit.map(|limit| ("max-dsp", limit.to_string())));
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    fn for_too_much_logic(options: &str) -> String {
        let core = CoreArgs { config: None, flags: options.parse().unwrap() };
        let shortage = Shortage { cell: "ICESTORM_LC".to_owned(), used: 6600, available: 5280 };
        find(&core, &core.build().unwrap(), &[shortage]).concat()
    }

    #[test]
    fn a_limit_on_multipliers_is_raised_to_save_logic() {
        let advice = for_too_much_logic("n = 256\ntarget = 'ice40'\nmax-dsp = 0");
        assert!(advice.starts_with("to save logic") && advice.contains("--max-dsp 4"), "{advice}");
    }

    #[test]
    fn a_core_without_an_estimate_is_told_to_change_its_target() {
        assert!(for_too_much_logic("n = 256\ntarget = 'asic'").contains("set --target"));
    }
}
