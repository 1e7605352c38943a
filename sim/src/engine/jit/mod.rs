//! The fast simulator, which compiles a circuit to machine code with Cranelift.
//!
//! The code is a loop over clocks that updates the state in place. The loop has one body for the
//! clocks on which the most used clock enable is high, and a much shorter one for the others. A
//! body also branches on other enables that many registers share, and on counter bits that force
//! many adder operands to zero, because a processor predicts such branches well.
//!
//! A circuit can also be divided into parts that feed one another, each with its own loop. A part's
//! code and state fit the processor's caches better, and several threads can share the parts.
//!
//! The state is one vector of 64-bit words, which `Storage` lays out. Chains of registers lie in a
//! *sliding window* of that vector. Moving the window down one word shifts all chains.

mod branches;
mod clock;
mod expression;
mod facts;
mod idioms;
mod machine_code;
mod part;
mod partition;
mod register_chains;
mod schedule;
mod storage;
mod tables;

use cranelift_codegen::ir::{self, AbiParam, InstBuilder, types::I64};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use pipefft_rtl::NodeId;

use super::{Engine, JitError, Setup};
use expression::{Emitter, Pointers};
use machine_code::{MachineCode, Rows};
use part::Part;
use storage::Storage;

/// Simulates a whole circuit, or one part of it.
pub struct Jit {
    part: Part,
    code: MachineCode,
}

impl Jit {
    pub fn new(setup: &Setup) -> Result<Jit, JitError> {
        Jit::of_part(setup, part::whole(setup))
    }

    /// Divides the circuit into parts of about `part_nodes` nodes. To simulate some clocks, run each
    /// part in turn on the same rows. The values that pass between the parts are added to the watch
    /// list of `setup`. The first part has only the state that the watched node `leading` depends on.
    pub fn in_parts(
        setup: &mut Setup,
        part_nodes: usize,
        leading: Option<NodeId>,
    ) -> Result<Vec<Jit>, JitError> {
        let owners = partition::owners(setup.circuit.flat(), part_nodes, leading);
        let parts = part::split(setup, &owners);
        parts.into_iter().map(|part| Jit::of_part(setup, part)).collect()
    }

    fn of_part(setup: &Setup, part: Part) -> Result<Jit, JitError> {
        let (storage, state) = Storage::new(setup, &part);
        let rows =
            Rows { inputs: setup.inputs(), watched: setup.watched(), traced: setup.traced() };
        let code = MachineCode::new(state, storage.window, rows, |function, isa, rows| {
            emit_loop(function, isa, &part, &storage, rows)
        })?;
        Ok(Jit { part, code })
    }
}

impl Engine for Jit {
    fn power_up(&mut self, setup: &Setup) {
        self.code.load(&Storage::new(setup, &self.part).1);
    }

    fn run(&mut self, clocks: usize, inputs: &[i64], watched: &mut [i64]) {
        self.code.run(clocks, inputs, watched, None);
    }

    fn trace(&mut self, clocks: usize, inputs: &[i64], watched: &mut [i64], traced: &mut [i64]) {
        self.code.run(clocks, inputs, watched, Some(traced));
    }
}

/// Emits the loop over clocks, as a function that obeys the rules in `machine_code.rs`.
fn emit_loop(
    function: &mut ir::Function,
    isa: &dyn TargetIsa,
    part: &Part,
    storage: &Storage,
    rows: &Rows,
) {
    function.signature.params = vec![AbiParam::new(I64); 6];
    function.signature.returns = vec![AbiParam::new(I64)];
    let mut context = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(function, &mut context);
    let [entry, test, choose, advance, exit] = [(); 5].map(|()| b.create_block());
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    let &[state, first_window, inputs, watched, traced, clocks] = b.block_params(entry) else {
        unreachable!("six parameters")
    };
    b.ins().jump(test, &[first_window, inputs, watched, traced, clocks].map(Into::into));

    // `left` counts the clocks that remain. The others are addresses.
    let [window, inputs, watched, traced, left] = [(); 5].map(|()| b.append_block_param(test, I64));
    let next_window = b.append_block_param(advance, I64);
    b.switch_to_block(test);
    b.ins().brif(left, choose, &[], exit, &[]);

    let pointers = Pointers { state, window, inputs, watched };
    b.switch_to_block(choose);
    if rows.traced.words > 0 {
        Emitter::new(&mut b, part, storage, pointers, &[]).report(&part.trace, traced);
    }
    let bodies = match storage.main_enable {
        None => vec![(choose, None)],
        Some(enable) => {
            let ([enabled, paused], is_high) = (
                [(); 2].map(|()| b.create_block()),
                Emitter::new(&mut b, part, storage, pointers, &[]).value(enable),
            );
            b.ins().brif(is_high, enabled, &[], paused, &[]);
            vec![(paused, Some((enable, 0))), (enabled, Some((enable, 1)))]
        }
    };
    for (block, assumption) in bodies {
        if block != choose {
            b.switch_to_block(block);
        }
        let moved = Emitter::new(&mut b, part, storage, pointers, assumption.as_slice()).clock();
        b.ins().jump(advance, &[moved.into()]);
    }

    b.switch_to_block(advance);
    let steps = [
        (inputs, 8 * rows.inputs.step() as i64),
        (watched, 8 * rows.watched.step() as i64),
        (traced, 8 * rows.traced.step() as i64),
        (left, -1),
    ];
    let next = steps.map(|(value, step)| {
        let step = b.ins().iconst(I64, step);
        b.ins().iadd(value, step).into()
    });
    b.ins().jump(test, &[&[next_window.into()], &next[..]].concat());

    // The result is the number of words by which the sliding window has moved down.
    b.switch_to_block(exit);
    let (bytes, log2_word) = (b.ins().isub(first_window, window), b.ins().iconst(I64, 3));
    let words = b.ins().ushr(bytes, log2_word);
    b.ins().return_(&[words]);
    b.seal_all_blocks();
    b.finalize(isa.frontend_config());
}
