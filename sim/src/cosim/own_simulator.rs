//! Builds pipefft's own simulator for a core: the JIT in one or several parts, or the interpreter.

use pipefft_hdl::Core;
use pipefft_plan::Pin;
use pipefft_rtl::{Direction, NodeId};

use super::EngineChoice;
use crate::engine::{self, Engine, Interpreter, JitError, Setup};

pub struct OwnSimulator {
    /// The engines of the circuit's parts, in order. The first gives the ready port, if there is one.
    pub parts: Vec<Box<dyn Engine>>,
    /// The watch list that the engines were built for.
    watch: Vec<NodeId>,
    /// After a fallback from the JIT to the interpreter, the reason.
    pub fallback: Option<JitError>,
}

impl OwnSimulator {
    pub fn new(choice: EngineChoice, core: &Core, setup: &mut Setup) -> OwnSimulator {
        let ports = setup.circuit.ports(Direction::Output);
        let ready = core.fields.get(&Pin::InReady);
        let ready = ready.and_then(|field| ports.iter().find(|port| port.name == field.port));
        let (parts, fallback) = match choice {
            EngineChoice::Interpreter => (vec![Box::new(Interpreter::new(setup)) as _], None),
            _ => engine::fastest_in_parts(setup, ready.map(|port| port.node)),
        };
        OwnSimulator { parts, watch: setup.watch.clone(), fallback }
    }

    /// Prepares the engines and `setup` for another run.
    pub fn power_up(&mut self, setup: &mut Setup) {
        setup.watch.clone_from(&self.watch);
        self.parts.iter_mut().for_each(|part| part.power_up(setup));
    }
}
