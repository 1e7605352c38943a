//! Owns the machine code into which the JIT compiles a circuit, and calls it. All of pipefft's
//! `unsafe` is here.
//!
//! The code simulates `clocks` clocks. `state` holds the circuit's registers and memories. Each
//! clock reads one row of 64-bit words from `inputs`, and writes one row of results to `watched`.
//! A second function does the same, and also writes a row to `traced`.
//!
//! The call is sound if each compiled function keeps to these rules:
//!
//! 1. It takes `(state, window, inputs, watched, traced, clocks)` as six 64-bit integers, and returns
//!    by how many words it has moved `window` down: at most one on each clock.
//! 2. It reads and writes `state` only within the vector given to [`MachineCode::new`]. Offsets
//!    come from the `Storage` that made that vector, and every run-time index is masked to the
//!    size of its memory just before use. From `window` it reaches only [`SlidingWindow`]'s words.
//! 3. It reads `inputs`, and reads and writes `watched` and `traced`, only within `clocks` rows of
//!    the layouts that it was built for.
//! 4. It keeps no pointer and calls nothing.
//!
//! [`MachineCode::run`] checks that the slices hold that many rows, and that the window has room.
#![allow(unsafe_code)]

use std::mem::{self, ManuallyDrop};

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::JitError;
use crate::engine::RowLayout;

type EntryPoint =
    unsafe extern "C" fn(*mut i64, *mut i64, *const i64, *mut i64, *mut i64, usize) -> usize;

/// The part of the state vector that holds the register chains. The window starts at the end of the
/// vector, and moves down by one word on each enabled clock, which shifts all chains at once. A
/// window that has reached `lowest` is copied back to the end.
#[derive(Clone, Copy)]
pub struct SlidingWindow {
    /// The lowest index in the state vector that `start` may reach.
    lowest: usize,
    /// The index in the state vector of the window's first word.
    start: usize,
    /// The window's length in words.
    words: usize,
}

impl SlidingWindow {
    /// Appends free room to `state`, followed by a window that holds `words`.
    pub fn append(state: &mut Vec<i64>, words: &[i64]) -> SlidingWindow {
        // With more room the window is copied back less often, but occupies more of the cache.
        let (lowest, room) = (state.len(), (words.len() / 4).max(256));
        state.resize(lowest + room, 0);
        state.extend(words);
        SlidingWindow { lowest, start: lowest + room, words: words.len() }
    }
}

/// The layout of each kind of row.
#[derive(Clone)]
pub struct Rows {
    pub inputs: RowLayout,
    pub watched: RowLayout,
    pub traced: RowLayout,
}

/// The room that one kind of row takes, in words.
#[derive(Clone, Copy)]
struct Footprint {
    /// From the start of one row to the start of the next.
    step: usize,
    /// From the start of a row to its end.
    extent: usize,
}

impl Footprint {
    fn of(layout: &RowLayout) -> Footprint {
        Footprint { step: layout.step(), extent: layout.extent() }
    }

    /// Whether `words` has room for the rows from 0 to `last`.
    #[inline(always)]
    fn fits(self, last: usize, words: &[i64]) -> bool {
        last as u128 * self.step as u128 + self.extent as u128 <= words.len() as u128
    }
}

pub struct MachineCode {
    module: ManuallyDrop<JITModule>,
    /// The function that does not trace, and the one that does, each with the footprints of
    /// its rows of inputs, watched values and traced values.
    functions: [(EntryPoint, [Footprint; 3]); 2],
    state: Vec<i64>,
    window: SlidingWindow,
}

fn fail(reason: impl ToString) -> JitError {
    JitError(reason.to_string())
}

fn host_isa() -> Result<OwnedTargetIsa, JitError> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", "false"),
        ("is_pic", "false"),
        // A large core's stack frame spans several pages. Each page must be touched in turn, or the
        // frame could skip the guard page, which catches overflows and on Windows grows the stack.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(fail)?;
    }
    cranelift_native::builder().map_err(fail)?.finish(settings::Flags::new(flags)).map_err(fail)
}

impl MachineCode {
    /// Compiles the functions that `emit` builds for the given layouts of rows. `state` holds the
    /// power-up contents.
    pub(super) fn new(
        state: Vec<i64>,
        window: SlidingWindow,
        rows: Rows,
        emit: impl Fn(&mut Function, &dyn TargetIsa, &Rows),
    ) -> Result<MachineCode, JitError> {
        if cfg!(not(all(target_pointer_width = "64", target_endian = "little"))) {
            return Err(fail("it needs a 64-bit little-endian machine"));
        }
        // The code addresses the state and the rows with signed 32-bit offsets.
        let extents = [&rows.inputs, &rows.watched, &rows.traced].map(RowLayout::extent);
        if extents.into_iter().fold(state.len(), usize::max) > i32::MAX as usize / 8 {
            return Err(fail("the circuit holds more than 2 GiB"));
        }
        let isa = host_isa()?;
        let mut module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
        let mut compile = |rows: Rows| {
            let mut context = module.make_context();
            emit(&mut context.func, module.isa(), &rows);
            let id = module.declare_anonymous_function(&context.func.signature).map_err(fail)?;
            module.define_function(id, &mut context).map_err(fail)?;
            module.finalize_definitions().map_err(fail)?;
            let code = module.get_finalized_function(id);
            let footprints = [&rows.inputs, &rows.watched, &rows.traced].map(Footprint::of);
            // SAFETY: by rule 1 the function has this signature, in the host's calling convention.
            Ok((unsafe { mem::transmute::<*const u8, EntryPoint>(code) }, footprints))
        };
        let plain = compile(Rows { traced: RowLayout::new([], 1), ..rows.clone() })?;
        let tracing = if rows.traced.words > 0 { compile(rows)? } else { plain };
        let functions = [plain, tracing];
        Ok(MachineCode { module: ManuallyDrop::new(module), functions, state, window })
    }

    /// Replaces the contents of the state, whose size never changes.
    pub fn load(&mut self, state: &[i64]) {
        self.state.copy_from_slice(state);
        self.window.start = state.len() - self.window.words;
    }

    /// Simulates `clocks` clocks, and traces them if there are rows for that.
    #[inline]
    pub fn run(
        &mut self,
        clocks: usize,
        inputs: &[i64],
        watched: &mut [i64],
        traced: Option<&mut [i64]>,
    ) {
        let (entry, [input_row, watched_row, traced_row]) =
            self.functions[usize::from(traced.is_some())];
        let traced = traced.unwrap_or_default();
        let Some(last) = clocks.checked_sub(1) else { return };
        assert!(
            input_row.fits(last, inputs)
                && watched_row.fits(last, watched)
                && traced_row.fits(last, traced),
            "too few rows"
        );
        let mut done = 0;
        while done < clocks {
            let SlidingWindow { lowest, start, words } = &mut self.window;
            if start == lowest {
                *start = self.state.len() - *words;
                self.state.copy_within(*lowest..*lowest + *words, *start);
            }
            let count = (clocks - done).min(*start - *lowest);
            let inputs = inputs[done * input_row.step..].as_ptr();
            let watched = watched[done * watched_row.step..].as_mut_ptr();
            let traced = traced[done * traced_row.step..].as_mut_ptr();
            let state = self.state.as_mut_ptr();
            // SAFETY: by rules 1 to 4 and the checks above, the code stays within these four buffers,
            // which the borrows keep apart. The code lives as long as `self.module`.
            *start -= unsafe { entry(state, state.add(*start), inputs, watched, traced, count) };
            done += count;
        }
    }
}

impl Drop for MachineCode {
    fn drop(&mut self) {
        // SAFETY: `functions` has the only pointers into the code, and neither field is used again.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::Context;
    use cranelift_codegen::cursor::{Cursor, FuncCursor};
    use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind};

    use super::*;

    /// Compiles an empty function with a stack frame of `frame_bytes`, checks that it calls
    /// nothing, and returns its size in bytes.
    fn code_size(frame_bytes: u32) -> usize {
        let mut context = Context::new();
        // The slot is aligned to 2^3 bytes.
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, frame_bytes, 3);
        context.func.create_sized_stack_slot(slot);
        let block = context.func.dfg.make_block();
        let mut cursor = FuncCursor::new(&mut context.func);
        cursor.insert_block(block);
        cursor.ins().return_(&[]);
        let code = context.compile(&*host_isa().unwrap(), &mut Default::default()).unwrap();
        assert!(code.buffer.relocs().is_empty());
        code.code_buffer().len()
    }

    #[test]
    fn each_page_of_a_large_stack_frame_gets_its_own_probe() {
        let [one, two, three] = [1, 2, 3].map(|pages| code_size(4096 * pages));
        assert!(one < two && two < three, "{one}, {two}, {three}");
    }
}
