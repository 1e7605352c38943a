//! The `pipefft` command line. It has one module for each command, and modules for the flags and
//! the file handling that the commands share.
//!
//! This crate is internal to `pipefft` and has no stable API.
//!
//! A "core" is one generated FFT circuit. Its bit-true model is software that computes the same
//! output bits, and its floating-point model computes the unrounded transform.

mod atomic_file;
mod checksum;
mod coefficient_files;
mod config;
mod console;
mod core_args;
mod engine_args;
mod fusesoc;
mod generate;
mod golden;
mod info;
mod input_args;
mod interrupt;
mod prove;
mod result_args;
mod sample_output;
mod setting_args;
mod sim;
mod synth;
mod table;
mod timing_args;
mod trace_args;
mod value_parsers;
mod verify;

// The Python module builds its cores through `CoreArgs` too.
pub use core_args::CoreArgs;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

/// Generates pipelined FFT cores in Verilog and proves them right.
#[derive(Parser)]
#[command(name = "pipefft", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  pipefft gen --n 1024 > fft.v
  pipefft info --n 1024 --target xc7
  pipefft sim --n 64 --input capture.cs16 --vcd fft.vcd
  pipefft verify --config fft.toml --junit results.xml
  pipefft prove --n 1024 --interface axis
  pipefft synth --n 1024 --target ecp5
  pipefft golden --n 1009 --input capture.npy --output bins.npy

Exit status: 0 done, 1 a check failed, 2 bad usage or input, 130 interrupted.";

#[derive(Subcommand)]
enum Command {
    /// Write the core as one Verilog-2005 file
    Gen(generate::Args),
    /// Show the core's stages, word widths, memory, multipliers, latency and accuracy
    Info(info::Args),
    /// Simulate the core and compare it with the bit-true and floating-point models
    Sim(sim::Args),
    /// Test one core, or a built-in set of cores, with every test signal, input gaps and resets
    Verify(verify::Args),
    /// Formally prove the core's control logic, and that no value wraps, with Yosys and ABC
    Prove(prove::Args),
    /// Synthesize the core with Yosys and nextpnr, and show its size and clock rate
    Synth(synth::Args),
    /// Compute the exact transform in floating point, with an algorithm of your choice
    #[command(mut_arg("n", |n| n.help("The transform length: any up to 16777216 that the algorithm takes")))]
    Golden(golden::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(pipefft completions bash)")]
    Completions { shell: clap_complete::Shell },
    /// Generate a core from the YAML request that FuseSoC passes to a generator
    #[command(hide = true)]
    Fusesoc { request: std::path::PathBuf },
}

/// The result of a command that ran to its end. Bad usage and bad input are errors instead.
#[derive(Clone, Copy, PartialEq)]
enum CommandStatus {
    Done,
    CheckFailed,
}

impl CommandStatus {
    fn of(passed: bool) -> CommandStatus {
        if passed { CommandStatus::Done } else { CommandStatus::CheckFailed }
    }
}

/// Runs a command and returns the exit status. The first of `arguments` is the program's name.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Vec::from_iter(arguments);
    let command = Cli::parse_from(&arguments).command;
    // This installs the Ctrl-C handler. `_scratch` is the folder for temporary files, and is
    // deleted when it is dropped.
    let _scratch = interrupt::watch();
    let result = match command {
        Command::Gen(args) => generate::run(&args),
        Command::Info(args) => info::run(&args),
        // `sim` quotes its command line in the HTML report.
        Command::Sim(args) => sim::run(&args, &arguments[1..]),
        Command::Verify(args) => verify::run(&args),
        Command::Prove(args) => prove::run(&args),
        Command::Synth(args) => synth::run(&args),
        Command::Golden(args) => golden::run(&args),
        Command::Completions { shell } => completions(shell),
        Command::Fusesoc { request } => fusesoc::run(&request),
    };
    match result {
        Ok(CommandStatus::Done) => 0,
        Ok(CommandStatus::CheckFailed) => 1,
        Err(_) if interrupt::is_requested() => {
            console::error("interrupted");
            interrupt::EXIT_STATUS
        }
        Err(error) => {
            console::error(format_args!("{error:#}"));
            2
        }
    }
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<CommandStatus> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "pipefft", &mut script);
    console::result(&String::from_utf8_lossy(&script))?;
    Ok(CommandStatus::Done)
}
