//! Simulates a core on the worst-case input frames of each of its stages, to look for a word that
//! wraps.

use pipefft_golden::worst;
use pipefft_hdl::Core;
use pipefft_plan::Plan;

use crate::Result;
use crate::cosim::Run;
use crate::stimulus::{Generator, TestSignal};
use crate::wave::Selection;

/// Returns `None` if the core passes. Otherwise returns the message of the first failure, and the
/// text of a VCD file of the clocks around that failure.
pub fn failure(plan: &Plan) -> Result<Option<(String, String)>> {
    let (core, mut waveform) = (Core::new(plan)?, Vec::new());
    let source =
        || Generator::for_core(plan, TestSignal::Worst, worst::count(&plan.chain) as u64, 1);
    let Some(failure) = Run::new(plan, &core).on(&mut source())?.failure else { return Ok(None) };
    let selection = Selection::around(failure.clock, core.latency + plan.spec.effort());
    let vcd = Some((selection, &mut waveform as _));
    Run { vcd, ..Run::new(plan, &core) }.on(&mut source())?;
    Ok(Some((failure.message, String::from_utf8_lossy(&waveform).into_owned())))
}
