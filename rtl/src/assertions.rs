//! Statements about a module that are checked in simulation or proved, and leave no trace in the hardware.

use crate::{Assertion, Builder, Circuit, Module, Signal};

/// An assertion of one instance.
#[derive(Clone, Debug)]
pub struct PlacedAssertion {
    /// The path to its wire from the top module, with dots.
    pub wire: String,
    pub topic: String,
    pub fault: String,
}

impl Builder {
    /// `holds` must be high on every clock outside reset. `fault` says what has happened otherwise.
    pub fn assert(&self, topic: impl ToString, holds: Signal, fault: impl Into<String>) {
        self.expect_bit(holds, "an assertion");
        if holds.value() != Some(1) {
            let (topic, holds) = (topic.to_string(), self.own(holds));
            self.module.borrow_mut().assertions.push(Assertion {
                topic,
                holds,
                fault: fault.into(),
            });
        }
    }

    /// The nets that `build` declares and the modules that it places are ghosts: only assertions may
    /// read them. It gets a name that no other net has.
    pub fn ghost<T>(&self, build: impl FnOnce(&str) -> T) -> T {
        let name = format!("ghost{}", self.module.borrow().nets.len());
        let before = self.makes_ghosts.replace(true);
        let built = build(&name);
        self.makes_ghosts.set(before);
        built
    }
}

impl Circuit {
    pub fn assertions(&self) -> Vec<PlacedAssertion> {
        assertions(self.top(), "")
    }
}

fn assertions(module: &Module, path: &str) -> Vec<PlacedAssertion> {
    let own = module.assertions.iter().enumerate().map(|(index, assertion)| PlacedAssertion {
        wire: format!("{path}{}", module.assertion_wire(index)),
        topic: assertion.topic.clone(),
        fault: assertion.fault.clone(),
    });
    let inner = module
        .instances
        .iter()
        .flat_map(|it| assertions(&it.module, &format!("{path}{}.", it.name)));
    own.chain(inner).collect()
}
