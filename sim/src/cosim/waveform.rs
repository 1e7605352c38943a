//! The stages that take the traced clocks of each batch into a waveform file.

use std::io::Write;
use std::mem;

use super::batch::Batch;
use super::relay::Stage;
use super::runner::TraceWindow;
use crate::Result;
use crate::engine::Setup;
use crate::wave::{Declarations, FstWriter, Selection, VcdFormatter, WaveFile, vcd_header};

pub enum Waveform<'a> {
    Vcd(VcdFormatter, &'a mut (dyn Write + Send)),
    Fst(Box<FstWriter<'a>>),
}

impl<'a> Waveform<'a> {
    /// Writes the file's header, and makes `setup` trace the selected signals.
    pub fn start(
        selection: Selection,
        file: WaveFile<'a>,
        setup: &mut Setup,
    ) -> Result<(Waveform<'a>, TraceWindow)> {
        let declarations = Declarations::new(setup.circuit, &selection.scope(setup.circuit)?);
        setup.trace.clone_from(&declarations.nodes);
        let layout = setup.traced();
        let window = TraceWindow { clocks: selection.clocks, words: layout.words };
        let waveform = match file {
            WaveFile::Vcd(out) => {
                out.write_all(&vcd_header(&declarations)?)?;
                Waveform::Vcd(VcdFormatter::new(layout), out)
            }
            WaveFile::Fst(out) => Waveform::Fst(FstWriter::new(out, &declarations, layout)?.into()),
        };
        Ok((waveform, window))
    }

    pub fn stages(&mut self) -> Vec<Stage<'_, Batch>> {
        match self {
            // Writing a VCD takes as long as formatting it, so each is a stage of its own.
            Waveform::Vcd(formatter, out) => vec![
                Box::new(|batch| {
                    let mut text = mem::take(&mut batch.vcd_text);
                    formatter.format(batch.first_clock, batch.traced(), &mut text)?;
                    batch.vcd_text = text;
                    Ok(())
                }),
                Box::new(|batch| Ok(out.write_all(batch.vcd_text.bytes())?)),
            ],
            Waveform::Fst(writer) => {
                vec![Box::new(|batch| Ok(writer.write(batch.first_clock, batch.traced())?))]
            }
        }
    }

    /// Completes the file.
    pub fn finish(self) -> Result<()> {
        match self {
            Waveform::Vcd(..) => Ok(()),
            Waveform::Fst(writer) => Ok(writer.finish()?),
        }
    }
}
