//! Runs Verilog in Icarus or Verilator as a child process. Inputs and outputs travel over pipes, a
//! batch of clocks at a time.
//!
//! `harness` generates the Verilog testbench that serves the pipes, with one line of hexadecimal
//! numbers per clock in each direction.

mod harness;

use std::fmt::Write as _;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::thread;

use fs_err::{self as fs, File};
use pipefft_rtl::{Circuit, Direction, Shape};
use tempfile::TempDir;

use crate::SimError;
use crate::engine::RowLayout;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum ExternalSimulator {
    Icarus,
    Verilator,
}

/// A design that Icarus or Verilator has compiled. It can be started any number of times.
pub struct Compiled {
    simulator: ExternalSimulator,
    /// The command that starts the compiled simulation.
    command: Command,
    outputs: Vec<Shape>,
    folder: TempDir,
}

impl Compiled {
    /// Compiles `verilog`, whose top module must have the name and the ports of `circuit`. Set
    /// `is_brief` for a short simulation: Verilator then favours a fast build over a fast program.
    pub fn new(
        simulator: ExternalSimulator,
        circuit: &Circuit,
        verilog: &str,
        is_brief: bool,
    ) -> Result<Compiled, SimError> {
        let folder = tempfile::Builder::new().prefix("pipefft-").tempdir()?;
        let at = folder.path();
        fs::write(at.join("core.v"), verilog)?;
        fs::write(at.join("harness.v"), harness::verilog(circuit))?;
        let command = match simulator {
            ExternalSimulator::Icarus => compile_for_icarus(at)?,
            ExternalSimulator::Verilator => compile_for_verilator(at, is_brief)?,
        };
        let outputs = circuit.ports(Direction::Output).iter().map(|port| port.shape).collect();
        Ok(Compiled { simulator, command, outputs, folder })
    }

    pub fn start(&mut self) -> Result<External<'_>, SimError> {
        let at = self.folder.path();
        self.command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::create(at.join("errors"))?.into_file());
        let mut child = self.command.current_dir(at).spawn()?;
        Ok(External {
            design: self,
            to_child: child.stdin.take().expect("stdin is piped"),
            from_child: BufReader::new(child.stdout.take().expect("stdout is piped")),
            child,
        })
    }
}

/// A running simulator process. Dropping this value kills the process.
pub struct External<'a> {
    design: &'a Compiled,
    child: Child,
    to_child: ChildStdin,
    from_child: BufReader<ChildStdout>,
}

impl External<'_> {
    pub fn simulator(&self) -> ExternalSimulator {
        self.design.simulator
    }

    /// Simulates one clock for each of the first `clocks` rows of inputs. Returns all output ports for
    /// each clock in turn, with `None` for a value that contains an X or Z. In Icarus, an input port
    /// is driven with X if `is_unknown(row, port)` is true. Verilator has no X.
    pub fn run(
        &mut self,
        clocks: usize,
        (rows, layout): (&[i64], &RowLayout),
        is_unknown: impl Fn(&[i64], usize) -> bool,
    ) -> Result<Vec<Option<i128>>, SimError> {
        let mut request = String::new();
        for clock in 0..clocks {
            let row = &rows[clock * layout.step()..];
            // The flag on the last line makes the simulator flush its output.
            request.push(if clock + 1 == clocks { '1' } else { '0' });
            for (port, column) in layout.columns.iter().enumerate() {
                if self.design.simulator == ExternalSimulator::Icarus && is_unknown(row, port) {
                    request.push(' ');
                    request
                        .extend(std::iter::repeat_n('x', column.shape.width.div_ceil(4) as usize));
                } else {
                    let _ = write!(request, " {:x}", column.bits(row));
                }
            }
            request.push('\n');
        }
        let Self { to_child, from_child, design, child } = self;
        // Writing and reading at the same time avoids a deadlock on a full pipe.
        let values = thread::scope(|scope| {
            scope.spawn(|| to_child.write_all(request.as_bytes()));
            read_outputs(from_child, &design.outputs, clocks).inspect_err(|_| drop(child.kill()))
        });
        values.map_err(|error| SimError::Tool {
            program: self.design.simulator.to_string(),
            output: format!(
                "{error}\n{}",
                fs::read_to_string(self.design.folder.path().join("errors")).unwrap_or_default()
            ),
        })
    }
}

impl Drop for External<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Reads one line for each clock. A line starts with `harness::MARK`, and has a number for each of
/// `shapes`.
fn read_outputs(
    reader: &mut impl BufRead,
    shapes: &[Shape],
    clocks: usize,
) -> io::Result<Vec<Option<i128>>> {
    let mut values = Vec::with_capacity(clocks * shapes.len());
    let mut line = String::new();
    for _ in 0..clocks {
        line.clear();
        reader.read_line(&mut line)?;
        let Some(fields) = line.strip_prefix(harness::MARK) else {
            return Err(io::Error::other(format!("it printed {line:?} where outputs were due")));
        };
        let parse = |(field, shape): (&str, &Shape)| {
            u128::from_str_radix(field, 16).ok().map(|bits| shape.wrap(bits as i128))
        };
        values.extend(fields.split_ascii_whitespace().zip(shapes).map(parse));
    }
    Ok(values)
}

fn compile_for_icarus(at: &Path) -> Result<Command, SimError> {
    fs::write(at.join("clock.v"), harness::ICARUS_CLOCK)?;
    let arguments =
        ["-g2005", "-s", "pipefft$clock", "-o", "run.vvp", "clock.v", "harness.v", "core.v"];
    run_tool("iverilog", "iverilog", &arguments, at)?;
    let mut command = Command::new("vvp");
    command.args(["-n", "run.vvp"]);
    Ok(command)
}

fn compile_for_verilator(at: &Path, is_brief: bool) -> Result<Command, SimError> {
    fs::write(at.join("clock.cpp"), harness::VERILATOR_CLOCK)?;
    let arguments = [
        "--cc",
        "--exe",
        "--build",
        "-j",
        "2",
        "-Wno-fatal",
        // Verilator 5.006 miscompiles some gate-level netlists with this optimization.
        "-fno-const-bit-op-tree",
        "--prefix",
        "Vharness",
        "--top-module",
        harness::NAME,
        // The C++ compiler spends a second on the headers of each file, so a brief run uses few
        // files.
        "--output-split",
        if is_brief { "400000" } else { "20000" },
        "-MAKEFLAGS",
        if is_brief { "OPT_FAST=-O0 OPT_GLOBAL=-O0" } else { "OPT_FAST=-O1 OPT_GLOBAL=-O0" },
        "harness.v",
        "core.v",
        "clock.cpp",
    ];
    run_tool("verilator", "verilator g++ make", &arguments, at)?;
    Ok(Command::new(at.join("obj_dir/Vharness")))
}

/// Runs `program` in the folder `at`. `package` names what to install if the program is missing.
fn run_tool(
    program: &'static str,
    package: &'static str,
    arguments: &[&str],
    at: &Path,
) -> Result<(), SimError> {
    match Command::new(program).args(arguments).current_dir(at).stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => Ok(()),
        Ok(output) => Err(SimError::Tool {
            program: program.to_owned(),
            output: String::from_utf8_lossy(&output.stderr).trim_end().to_owned(),
        }),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(SimError::MissingTool { program, package })
        }
        Err(error) => Err(error.into()),
    }
}
