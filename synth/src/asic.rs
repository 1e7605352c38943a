//! The standard-cell flow: Yosys maps to a Liberty library and OpenSTA times the result.
//! There is no layout, so wires have no delay. RAM modules stay black boxes.

use std::fs;
use std::path::Path;

use pipefft_rtl::{Driver, Module, State};

use crate::tool_runner::{OLDEST_YOSYS, Tool};
use crate::{SynthError, SynthJob, SynthReport, ToolRunner, liberty};

/// The default library: Oklahoma State University's 0.18 µm cells, where Debian installs them.
const OSU_LIBERTY: &str = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";
/// OpenSTA has no YoWASP (WebAssembly) build, so it must be a native program.
const OPENSTA: Tool = Tool {
    name: "sta",
    debian_package: Some("opensta"),
    has_yowasp: false,
    version_flag: "-version",
};
/// The clock period given to OpenSTA. Any period will do, because the clock rate is derived from
/// the slack.
const PERIOD_NS: f64 = 10.0;
/// The ABC script maps for speed, and then buffers nets of high fan-out, such as the clock enable.
const ABC_SCRIPT: &str = "strash\ndch\nmap -G 250\ntopo\nbuffer -p -N 12\nupsize\ndnsize\n";

pub fn measure(job: &SynthJob, runner: &mut ToolRunner) -> Result<SynthReport, SynthError> {
    runner.require_yosys(OLDEST_YOSYS, job.family)?;
    if job.seeds > 0 {
        runner.find(OPENSTA)?;
    }
    let mapping = mapping_script(job, runner)?;
    let script = format!(
        "{mapping}\ntee -q -o cells.txt stat -liberty cells.lib\nwrite_verilog -noattr -noexpr mapped.v\n"
    );
    runner.yosys(job.circuit, "synthesis", "mapping to standard cells", &script)?;
    let (statistics, mapped) = (runner.read("cells.txt")?, runner.read("mapped.v")?);
    let area =
        last_number(&statistics, "Chip area").ok_or(SynthError::Output("the cell statistics"))?;
    let macros = ram_modules(job);
    // Yosys starts each instance with an indented line that ends in " (". The count includes the
    // RAM black boxes.
    let instances =
        mapped.lines().filter(|line| line.starts_with("  ") && line.ends_with(" (")).count();
    let flip_flops = last_number(&runner.read("flip_flops.txt")?, "objects")
        .ok_or(SynthError::Output("the flip-flop count"))?;
    Ok(SynthReport {
        device: job
            .liberty
            .map_or("OSU 0.18 um standard cells".to_owned(), |path| path.display().to_string()),
        flip_flops: flip_flops as u64,
        cells: Some(instances.saturating_sub(macros.len()) as u64),
        area_um2: Some(area),
        // `memory_bits` gives the bits of RAM, and then those of ROM.
        macro_bits: Some(macros.iter().map(|module| module.memory_bits().0).sum()),
        fmax_mhz: if job.seeds > 0 { Some(clock_rate(job, runner)?) } else { None },
        ..SynthReport::default()
    })
}

/// Returns a Yosys script that maps the core, and then adds models of the cells and of the RAM
/// modules.
pub fn simulation_script(job: &SynthJob, runner: &mut ToolRunner) -> Result<String, SynthError> {
    let (mapping, top) = (mapping_script(job, runner)?, &job.circuit.top().name);
    Ok(format!(
        "{mapping}\ndesign -stash mapped\nread_verilog core.v\ndelete {top}\n\
         read_liberty -ignore_miss_func cells.lib\ndesign -copy-from mapped {top}"
    ))
}

/// Writes the library and ABC's input files, and returns the Yosys script that maps the core to
/// cells.
fn mapping_script(job: &SynthJob, runner: &mut ToolRunner) -> Result<String, SynthError> {
    let path = job.liberty.unwrap_or(Path::new(OSU_LIBERTY));
    let liberty = fs::read(path).map_err(|_| SynthError::Missing {
        what: format!("the cell library {}", path.display()),
        advice: "`sudo apt-get install qflow-tech-osu018`, or name another with --liberty"
            .to_owned(),
    })?;
    let liberty = liberty::ordinary(&String::from_utf8_lossy(&liberty));
    runner.write("cells.lib", &liberty)?;
    // ABC buffers a flip-flop's output only if it is given a driving cell for the logic's inputs.
    let driver = liberty::first_buffer(&liberty)
        .map_or(String::new(), |cell| format!("set_driving_cell {cell}\n"));
    // `set_load` is the capacitance that ABC assumes on each output of the logic.
    runner.write("mapping.constr", &format!("{driver}set_load 0.01\n"))?;
    runner.write("mapping.abc", ABC_SCRIPT)?;
    let black_boxes: String =
        ram_modules(job).iter().map(|module| format!("blackbox {}\n", module.name)).collect();
    // ABC buffers only the logic that it maps, and never a flip-flop's enable pin. `dffunmap` turns
    // each enable into a multiplexer, so the enable's thousands of loads get a buffer tree.
    Ok(format!(
        "read_verilog core.v\n{black_boxes}synth -flatten -top {}\ntee -q -o flip_flops.txt select -count t:*DFF*\n\
         dffunmap\ndfflibmap -liberty cells.lib\nabc -liberty cells.lib -constr mapping.constr -script mapping.abc\nsplitnets\nopt_clean -purge",
        job.circuit.top().name
    ))
}

/// Lists the modules that contain a RAM, once for each instance.
fn ram_modules<'a>(job: &SynthJob<'a>) -> Vec<&'a Module> {
    let has_ram = |module: &&Module| {
        module.nets.iter().any(|net| matches!(net.driver, Some(Driver::State(State::Ram(_)))))
    };
    job.circuit.top().hierarchy().into_iter().filter(has_ram).collect()
}

/// Times the mapped netlist with OpenSTA, and returns the clock rate in MHz, rounded to 0.1 MHz.
fn clock_rate(job: &SynthJob, runner: &mut ToolRunner) -> Result<f64, SynthError> {
    // OpenSTA cannot parse `signed`, and a mapped netlist does not need it.
    runner.write("mapped.v", &runner.read("mapped.v")?.replace(" signed ", " "))?;
    // Without `set_cmd_units`, OpenSTA reads and prints times in the library's own unit.
    let script = format!(
        "read_liberty cells.lib\nset_cmd_units -time ns\nread_verilog mapped.v\nlink_design {}\ncreate_clock -period {PERIOD_NS} {}\n\
         report_checks\nreport_worst_slack -digits 3\n",
        job.circuit.top().name,
        job.circuit.clock()
    );
    runner.write("timing.tcl", &script)?;
    runner.run(OPENSTA, "timing", "timing", "-no_init -exit timing.tcl")?;
    let slack = last_number(&runner.read("timing.log")?, "worst slack")
        .ok_or(SynthError::Output("the timing report"))?;
    // 1000 / ns is MHz, and the further factor of 10 keeps one decimal.
    Ok((10_000.0 / (PERIOD_NS - slack)).round() / 10.0)
}

/// Returns the last number on the last line that contains `mark`.
fn last_number(text: &str, mark: &str) -> Option<f64> {
    let line = text.lines().rfind(|line| line.contains(mark))?;
    line.split_whitespace()
        .rev()
        .find_map(|word| word.parse().ok().filter(|number: &f64| number.is_finite()))
}
