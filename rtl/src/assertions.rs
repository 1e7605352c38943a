//! Adds assertions to a module, and lists the assertions of a whole circuit.
//!
//! Assertions are checked in simulation or proved formally, and are not synthesized. They may read
//! *ghost* logic: nets and instances that exist only for verification.

use crate::{Assertion, Builder, Circuit, Module, Signal};

/// An assertion in one particular instance of its module.
#[derive(Clone, Debug)]
pub struct PlacedAssertion {
    /// The dotted path from the top module to the wire that is high while the assertion holds.
    pub wire: String,
    pub topic: String,
    /// The failure message.
    pub message: String,
}

impl Builder {
    /// Asserts that `holds` is high on every clock after the first reset, except during a reset.
    pub fn assert(&self, topic: impl ToString, holds: Signal, message: impl Into<String>) {
        self.expect_bit(holds, "an assertion");
        // An assertion of the constant 1 cannot fail, so it is left out.
        if holds.value() != Some(1) {
            // `own` checks that the signal belongs to this module, and returns its node's index.
            let (topic, holds) = (topic.to_string(), self.own(holds));
            self.module.borrow_mut().assertions.push(Assertion {
                topic,
                holds,
                message: message.into(),
            });
        }
    }

    /// Runs `build`, and marks the nets and instances that it creates as ghosts, which only
    /// assertions may read. `build` is passed a fresh name to use for a net.
    pub fn ghost<T>(&self, build: impl FnOnce(&str) -> T) -> T {
        let name = format!("ghost{}", self.module.borrow().nets.len());
        let before = self.makes_ghosts.replace(true);
        let built = build(&name);
        self.makes_ghosts.set(before);
        built
    }
}

impl Circuit {
    /// Lists the assertions of every instance in the hierarchy.
    pub fn assertions(&self) -> Vec<PlacedAssertion> {
        assertions(self.top(), "")
    }
}

/// `path` is the instance path of `module` with a trailing dot, or empty for the top module.
fn assertions(module: &Module, path: &str) -> Vec<PlacedAssertion> {
    let own = module.assertions.iter().enumerate().map(|(index, assertion)| PlacedAssertion {
        wire: format!("{path}{}", module.assertion_wire(index)),
        topic: assertion.topic.clone(),
        message: assertion.message.clone(),
    });
    let inner = module
        .instances
        .iter()
        .flat_map(|it| assertions(&it.module, &format!("{path}{}.", it.name)));
    own.chain(inner).collect()
}
