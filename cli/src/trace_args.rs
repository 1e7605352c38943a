//! The waveform flags of `pipefft sim`, and the two files of a waveform: the VCD or FST file, and a
//! `.gtkw` view that arranges its signals in GTKWave.
//!
//! The view ends with a checksum, which shows on the next run whether the user has edited the view.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pipefft_rtl::Circuit;
use pipefft_sim::wave::{self, Selection, Signals, WaveFile};

use super::atomic_file::AtomicFile;
use super::checksum::{self, Owner};
use super::console;

#[derive(clap::Args)]
#[command(next_help_heading = "Waveform")]
pub struct TraceArgs {
    /// Write a waveform, and beside it a .gtkw save file that arranges the signals in GTKWave. The
    /// waveform is a VCD, or in the compressed FST format if FILE ends in .fst
    #[arg(long, value_name = "FILE")]
    pub vcd: Option<PathBuf>,
    /// Which signals the waveform holds: all, ports, or a list of the stages that `pipefft info`
    /// names, such as rotator1,round [default: all]
    #[arg(long, value_name = "WHAT", requires = "vcd", value_delimiter = ',')]
    trace: Vec<String>,
    /// Trace only these clocks, such as 1000..1200 or 5000..
    #[arg(long, value_name = "FROM..TO", requires = "vcd", value_parser = clock_range)]
    trace_clocks: Option<Range<u64>>,
}

impl TraceArgs {
    /// Creates the waveform file, if `--vcd` is given.
    pub fn create_waveform(&self) -> Result<Option<Waveform>> {
        let Some(path) = &self.vcd else { return Ok(None) };
        let signals = if self.trace.is_empty() || self.trace.iter().any(|name| name == "all") {
            Signals::All
        } else {
            // The ports are always traced, so `ports` adds no stage.
            Signals::Stages(self.trace.iter().filter(|name| *name != "ports").cloned().collect())
        };
        let clocks = self.trace_clocks.clone().unwrap_or(0..u64::MAX);
        Waveform::create(path, Selection { signals, clocks }).map(Some)
    }
}

/// Parses the FROM..TO of `--trace-clocks`. Either end may be left out, and TO is not included.
fn clock_range(text: &str) -> Result<Range<u64>, &'static str> {
    let bound = |text: &str, default| if text.is_empty() { Ok(default) } else { text.parse() };
    match text.split_once("..").map(|(from, to)| (bound(from, 0), bound(to, u64::MAX))) {
        Some((Ok(from), Ok(to))) if from < to => Ok(from..to),
        _ => Err("must be FROM..TO, with FROM below TO"),
    }
}

/// A waveform file that is being written.
pub struct Waveform {
    path: PathBuf,
    file: AtomicFile,
    is_fst: bool,
    /// The signals and the clocks that are traced.
    selection: Selection,
}

impl Waveform {
    pub fn create(path: &Path, selection: Selection) -> Result<Waveform> {
        let is_fst = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("fst"));
        // Tested before the file is opened, because opening a pipe waits for its reader.
        if is_fst && path.exists() && !path.is_file() && !path.is_dir() {
            bail!(
                "{} is a pipe or a device, and an FST waveform needs an ordinary file; a VCD does not",
                path.display()
            );
        }
        Ok(Waveform { path: path.to_owned(), file: AtomicFile::create(path)?, is_fst, selection })
    }

    /// Returns what a simulation needs to write this waveform.
    pub fn for_run(&mut self) -> (Selection, WaveFile<'_>) {
        let file = &mut self.file;
        (
            self.selection.clone(),
            if self.is_fst { WaveFile::Fst(file) } else { WaveFile::Vcd(file) },
        )
    }

    pub fn view_path(waveform: &Path) -> PathBuf {
        waveform.with_extension("gtkw")
    }

    /// Gives the waveform its final name, and writes the GTKWave view beside it. `clocks` is the
    /// length of the run.
    pub fn commit(self, circuit: &Circuit, clocks: u64) -> Result<()> {
        let Range { start, end } = self.selection.clocks;
        if start >= clocks {
            console::note(format!("the run ended after {clocks} clocks, before the traced ones"));
        }
        self.file.commit()?;
        // A VCD that went to a pipe or a device gets no view.
        if !self.path.is_file() {
            return Ok(());
        }
        let view_path = Waveform::view_path(&self.path);
        // `Pipefft`: there is no view yet, or the view matches its checksum. `Unsure`: the view
        // starts like those of pipefft releases that write no checksum. `User`: any other file.
        match checksum::VIEW.owner(&view_path) {
            Owner::Pipefft => {}
            Owner::Unsure => checksum::back_up(&view_path)?,
            Owner::User => {
                console::note(format!("{} is your own view, and was kept", view_path.display()));
                return Ok(());
            }
        }
        let [view_name, wave_name] = [&view_path, &self.path]
            .map(|path| path.file_name().unwrap_or_default().to_string_lossy());
        let shown = start.min(clocks)..end.min(clocks);
        // "Save file" is GTKWave's name for a view. The view opens zoomed to the clocks in `shown`.
        let view = wave::save_file(circuit, &self.selection, [&view_name, &wave_name], shown)?;
        AtomicFile::write(&view_path, &checksum::VIEW.with_checksum(&view))
    }
}
