//! Builds pipefft's own simulator for a core: the JIT in one or several parts, or the interpreter.

use pipefft_hdl::Core;
use pipefft_plan::Pin;
use pipefft_rtl::NodeId;

use super::EngineChoice;
use crate::engine::{self, Engine, Interpreter, JitError, Setup};

pub struct OwnSimulator {
    /// The engines of the circuit's parts, in order.
    pub parts: Vec<Box<dyn Engine>>,
    /// The watch list that the engines were built for.
    watch: Vec<NodeId>,
    /// After a fallback from the JIT to the interpreter, the reason.
    pub fallback: Option<JitError>,
}

impl OwnSimulator {
    pub fn new(choice: EngineChoice, core: &Core, setup: &mut Setup) -> OwnSimulator {
        let (parts, fallback) = match choice {
            EngineChoice::Interpreter => (vec![Box::new(Interpreter::new(setup)) as _], None),
            // Such a core is simulated a few clocks at a time, which parts would only slow down.
            _ if core.fields.contains_key(&Pin::InReady) => {
                let (engine, fallback) = engine::fastest(setup);
                (vec![engine], fallback)
            }
            _ => engine::fastest_in_parts(setup),
        };
        OwnSimulator { parts, watch: setup.watch.clone(), fallback }
    }

    /// Prepares the engines and `setup` for another run.
    pub fn power_up(&mut self, setup: &mut Setup) {
        setup.watch.clone_from(&self.watch);
        self.parts.iter_mut().for_each(|part| part.power_up(setup));
    }
}
