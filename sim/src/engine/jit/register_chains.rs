//! Finds chains of registers in which each register only copies the one before, under the circuit's
//! most used clock enable.
//!
//! The JIT stores such chains side by side in a window of its state, and slides the window by one
//! word on each enabled clock. A whole chain then costs one store per clock, however long it is.

use std::collections::BTreeSet;

use pipefft_rtl::{Flat, NodeId, Op, Register, Shift, State};

use crate::engine::Column;

/// Returns each chain as a list of indices into `flat.sources`, from its input to its output. A
/// chain may start with the read register of a RAM or ROM.
pub fn find(flat: &Flat, main_enable: NodeId) -> Vec<Vec<usize>> {
    let moves_with_window = |index: usize| {
        let source = &flat.sources[index];
        let enable = match &source.state {
            Some(
                State::Register(Register { enable, reset: None, .. })
                | State::Shift(Shift { enable, .. }),
            ) => Some(*enable),
            Some(State::Ram(ram)) => Some(ram.enable),
            Some(State::Rom(rom)) => Some(rom.enable),
            Some(State::Register(_)) | None => None,
        };
        // The window moves by one 64-bit word, so a wider value cannot be in it.
        enable == Some(main_enable) && !Column::is_wide(flat.nodes[source.node].shape)
    };
    let mut heads =
        BTreeSet::from_iter((0..flat.sources.len()).filter(|&it| moves_with_window(it)));
    // For each source, the next source in its chain. `heads` keeps the sources that follow none.
    let mut followers = vec![None; flat.sources.len()];
    for index in heads.clone() {
        if let Some(
            State::Register(Register { next: input, .. }) | State::Shift(Shift { input, .. }),
        ) = flat.sources[index].state
            && let Op::Net(before) = flat.nodes[input].op
            && moves_with_window(before)
            && followers[before].is_none()
        {
            followers[before] = Some(index);
            heads.remove(&index);
        }
    }
    let chains = heads
        .iter()
        .map(|&head| Vec::from_iter(std::iter::successors(Some(head), |&at| followers[at])));
    chains
        .filter(|chain| {
            chain.len() > 1 || matches!(flat.sources[chain[0]].state, Some(State::Shift(_)))
        })
        .collect()
}
