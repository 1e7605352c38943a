//! Synthesizes for an FPGA with Yosys, and places and routes with nextpnr if it supports the
//! family.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::families::{CellCosts, Flow, Placer};
use crate::netlist::Netlist;
use crate::tool_runner::YOSYS;
use crate::version::Version;
use crate::{Shortage, SynthError, SynthJob, SynthReport, ToolRunner, cell_delay, pins};

/// The oldest Yosys that is known to keep the clock enable of a Xilinx shift-register LUT (SRL).
/// Version 0.67 drops the enable.
const FIRST_SOUND_SRL: Version = Version(0, 71);

/// The output of Yosys's `stat -json`.
#[derive(Deserialize)]
struct YosysStat {
    design: CellCounts,
}

#[derive(Deserialize)]
struct CellCounts {
    num_cells_by_type: BTreeMap<String, u64>,
}

/// The file that nextpnr writes for `--report`.
#[derive(Deserialize)]
struct NextpnrReport {
    fmax: BTreeMap<String, Clock>,
    utilization: BTreeMap<String, Usage>,
}

#[derive(Deserialize)]
struct Clock {
    /// The highest clock rate in MHz.
    achieved: f64,
}

#[derive(Deserialize)]
struct Usage {
    used: u64,
}

impl Flow {
    /// Synthesizes the core and counts its cells. Also places and routes it, if the family has a
    /// placer and `job.seeds` is above zero.
    pub fn measure(
        &self,
        job: &SynthJob,
        runner: &mut ToolRunner,
    ) -> Result<SynthReport, SynthError> {
        let nextpnr = self.placer.filter(|_| job.seeds > 0);
        // Look for the tools first, so that a missing nextpnr is reported before the slow
        // synthesis. `match_builds` also prefers two builds of one kind, both native or both
        // WebAssembly.
        nextpnr.map(|placer| runner.match_builds([placer.tool, YOSYS])).transpose()?;
        runner.require_yosys(self.oldest_yosys, job.family)?;
        // An older nextpnr mistakes Yosys's `$scopeinfo` annotations for cells that it cannot
        // place.
        let hand_over = "delete t:$scopeinfo\nwrite_json netlist.json\n";
        // The wrapper is a top module that registers every port of the core, so that the logic at
        // the ports is timed. With few pins, its registers are shift registers.
        let (wrapper, wrapper_flip_flops) =
            pins::wrapper(job.circuit, self.has_few_pins, nextpnr.is_some());
        let script = format!(
            "read_verilog core.v pins.v\n{} -top {}\ntee -q -o cells.json stat -json\n{hand_over}",
            self.synthesis(runner)?,
            pins::TOP,
        );
        runner.write("pins.v", &wrapper)?;
        runner.yosys(job.circuit, "synthesis", "synthesizing", &script)?;
        let cells = runner.read_json::<YosysStat>("cells.json")?.design.num_cells_by_type;
        let count = |costs: CellCosts| -> u64 {
            let cost = |name: &str| {
                costs.iter().find(|(start, _)| name.starts_with(start)).map_or(0, |entry| entry.1)
            };
            cells.iter().map(|(name, count)| count * cost(name)).sum()
        };
        let mut netlist: Netlist = runner.read_json("netlist.json")?;
        let is_timed = self.has_cell_delays && job.seeds > 0;
        let path = is_timed.then(|| cell_delay::measure(&netlist, runner)).transpose()?;
        let mut report = SynthReport {
            cell_delay_ns: path.as_ref().map(|path| path.ns),
            cell_delay_path: path.map(|path| path.steps),
            largest_fan_out: netlist.largest_fan_out(),
            device: self.device.to_owned(),
            luts: Some(count(self.luts)),
            flip_flops: count(self.flip_flops).saturating_sub(wrapper_flip_flops),
            multipliers: Some(count(self.multipliers)),
            ram_blocks: Some(count(self.ram_blocks)),
            ram_block_kbits: Some(self.ram_block_kbits),
            ultra_ram_blocks: self.ultra_ram_blocks.map(count),
            ..SynthReport::default()
        };
        if let Some(placer) = nextpnr {
            if placer.needs_open_carry_inputs {
                netlist.open_constant_carry_inputs();
                runner.write("netlist.json", &serde_json::json!(netlist).to_string())?;
            }
            place_and_route(placer, job.seeds, runner, &mut report)?;
            if !placer.times_multipliers && report.multipliers > Some(0) {
                report.fmax_mhz = None;
                let note = format!(
                    "{} does not time multipliers, so there is no clock rate",
                    placer.tool.name
                );
                runner.notes.insert(note);
            }
        }
        Ok(report)
    }

    /// Returns a Yosys script that synthesizes the core, and then adds simulation models of its
    /// cells.
    pub fn simulation_script(
        &self,
        top: &str,
        runner: &mut ToolRunner,
    ) -> Result<String, SynthError> {
        // `only_modelled_cells` are synthesis options that avoid the cells for which Yosys has no
        // simulation model. `cell_models` are Yosys's files of models, and `own_models` adds to
        // them.
        let Flow { only_modelled_cells, cell_models, .. } = self;
        let synthesis = self.synthesis(runner)?;
        // Attributes that demand block RAM must be removed if the flow's options forbid block RAM.
        let drop_memory_styles = if only_modelled_cells.is_empty() {
            ""
        } else {
            // `proc` must run first, because it moves a ROM's attributes from its `case` to its
            // memory.
            "proc\nsetattr -unset ram_style -unset rom_style -unset ramstyle -unset syn_ramstyle \
             -unset syn_romstyle -unset romstyle\n"
        };
        let mut cell_models = cell_models.to_string();
        if let Some(models) = self.own_models {
            runner.write("models.v", &models())?;
            cell_models += "\nread_verilog -defer -overwrite models.v";
        }
        Ok(format!(
            "read_verilog core.v\n{drop_memory_styles}{synthesis} {only_modelled_cells} -top {top}\n\
             design -stash synthesized\nread_verilog -defer {cell_models}\ndesign -copy-from synthesized {top}"
        ))
    }

    /// Returns the synthesis command, with `-nosrl` if this Yosys would map shift registers
    /// wrongly.
    fn synthesis(&self, runner: &mut ToolRunner) -> Result<String, SynthError> {
        let version = runner.version(YOSYS)?;
        if !self.synthesis.starts_with("synth_xilinx")
            || Version::parse(&version) >= Some(FIRST_SOUND_SRL)
        {
            return Ok(self.synthesis.to_owned());
        }
        let note = format!(
            "Yosys {version} may drop the clock enable of a shift-register LUT, so it ran with -nosrl \
             and spends flip-flops instead; 0.71 and later are sound"
        );
        runner.notes.insert(note);
        Ok(format!("{} -nosrl", self.synthesis))
    }
}

/// Runs nextpnr once for each seed, and adds the median clock rate and the packed cell counts to
/// `report`. If the circuit does not fit, only `report.shortages` is set.
fn place_and_route(
    Placer { tool, device, pins, .. }: Placer,
    seeds: u32,
    runner: &mut ToolRunner,
    report: &mut SynthReport,
) -> Result<(), SynthError> {
    // The pin constraints, for a family whose nextpnr cannot choose pins itself.
    pins.map(|[name, constraints]| runner.write(name, constraints)).transpose()?;
    let mut rates = Vec::new();
    for seed in 1..=seeds {
        let name = format!("place{seed}");
        let step = format!("placing and routing, seed {seed} of {seeds}");
        let arguments = format!(
            "{device} --json netlist.json --timing-allow-fail --seed {seed} --report {name}.json"
        );
        if let Err(error) = runner.run(tool, &name, &step, &arguments) {
            report.shortages = Shortage::all_in(&runner.read(&format!("{name}.log"))?);
            return if report.shortages.is_empty() { Err(error) } else { Ok(()) };
        }
        let placement: NextpnrReport = runner.read_json(&format!("{name}.json"))?;
        let used = |name: &str| placement.utilization.get(name).map(|usage| usage.used);
        // nextpnr's count for the ECP5 and Nexus is preferred, because packing adds LUTs at both ends of
        // carry chains.
        report.luts = used("TRELLIS_COMB").or(used("OXIDE_COMB")).or(report.luts);
        // Only the iCE40 has this entry.
        report.logic_cells = used("ICESTORM_LC");
        let slowest = placement.fmax.values().map(|clock| clock.achieved).min_by(f64::total_cmp);
        rates.push(slowest.ok_or(SynthError::Output("a timing report without a clock"))?);
    }
    rates.sort_by(f64::total_cmp);
    report.fmax_mhz = Some((rates[(rates.len() - 1) / 2] * 10.0).round() / 10.0);
    Ok(())
}
