//! A test bench that clocks any circuit in the interpreting simulator, with the circuit's
//! assertions on, and reaches its ports by name.

use pipefft_rtl::{Circuit, Direction};
use pipefft_sim::engine::{Column, Engine, Interpreter, Setup};

pub struct Bench {
    engine: Interpreter,
    /// Each port's name and its place in a row: first the inputs, then the outputs.
    ports: [Vec<(String, Column)>; 2],
    /// The values of the inputs, and of the outputs, packed into 64-bit words.
    rows: [Vec<i64>; 2],
    /// The place in the output row of the first failing assertion's number, from 1, or 0 if all
    /// hold. `None` if the circuit has no assertions.
    violated: Option<Column>,
    /// The message of each assertion.
    faults: Vec<String>,
}

impl Bench {
    pub fn new(circuit: &Circuit) -> Bench {
        let circuit = &circuit.with_assertions().unwrap();
        // The 1 seeds the random power-up contents.
        let setup = Setup::new(circuit, 1);
        let sides = [(Direction::Input, setup.inputs()), (Direction::Output, setup.watched())];
        Bench {
            engine: Interpreter::new(&setup),
            rows: sides.each_ref().map(|(_, layout)| vec![0; layout.words]),
            ports: sides.map(|(direction, layout)| {
                circuit
                    .ports(direction)
                    .into_iter()
                    .map(|port| port.name)
                    .zip(layout.columns)
                    .collect()
            }),
            violated: setup.violation_column(),
            faults: circuit.flat().faults.clone(),
        }
    }

    /// Sets an input for the following clocks. Does nothing if the circuit has no such input.
    pub fn set(&mut self, name: &str, value: impl Into<i128>) {
        if let Some((_, column)) = self.ports[0].iter().find(|(known, _)| known == name) {
            column.set(&mut self.rows[0], column.shape.wrap(value.into()));
        }
    }

    /// Runs one clock. Returns the message of the first assertion that fails, if any.
    pub fn clock(&mut self) -> Option<&str> {
        let [inputs, watched] = &mut self.rows;
        self.engine.run(1, inputs, watched);
        Some(&self.faults[(self.violated?.get(watched) as usize).checked_sub(1)?])
    }

    /// Returns an output as it was before the last clock's edge, or `None` if there is no such
    /// port.
    pub fn get(&self, name: &str) -> Option<i128> {
        let (_, column) = self.ports[1].iter().find(|(known, _)| known == name)?;
        Some(column.get(&self.rows[1]))
    }
}
