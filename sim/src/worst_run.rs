//! Simulates a core on the worst-case input frames of each of its pipeline stages, to look for a
//! value that overflows its word and wraps.

use pipefft_golden::worst;
use pipefft_hdl::Core;
use pipefft_plan::Plan;

use crate::Result;
use crate::cosim::Run;
use crate::stimulus::{Generator, TestSignal};
use crate::wave::{Selection, WaveFile};

/// Returns `None` if the core passes. Otherwise returns the message of the first failure, and the
/// text of a VCD file of the clocks around that failure.
pub fn failure(plan: &Plan) -> Result<Option<(String, String)>> {
    let (core, mut vcd) = (Core::new(plan)?, Vec::new());
    // `worst::count` is the number of worst-case frames. The 1 is a seed, unused by `Worst`.
    let source =
        || Generator::for_core(plan, TestSignal::Worst, worst::count(&plan.chain) as u64, 1);
    let Some(failure) = Run::new(plan, &core).on(&mut source())?.failure else { return Ok(None) };
    // The run is repeated with tracing. The trace starts one latency and one frame before the
    // failure: `effort()` is the clocks that a frame would take without parallel samples.
    let selection = Selection::around(failure.clock, core.latency + plan.spec.effort());
    let waveform = Some((selection, WaveFile::Vcd(&mut vcd)));
    Run { waveform, ..Run::new(plan, &core) }.on(&mut source())?;
    Ok(Some((failure.message, String::from_utf8_lossy(&vcd).into_owned())))
}
