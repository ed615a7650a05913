//! Follows one sample through the recurrences of a description, step by step.

use super::{
    Circuit, Signal, Step, Style,
    graph::Graph,
    probe::{Probe, Row},
};
use crate::number::{Real, UBig};

impl Signal {
    pub(super) fn probe(&self) -> Probe {
        let format = self.format();
        (self.columns(format.fraction, format.width), format)
    }
}

fn probe(name: &str, value: &Signal) -> (String, Probe) {
    (name.to_owned(), value.probe())
}

impl Circuit {
    /// Whether steps are being followed. What is a tree when laid out then runs as its recurrence, with the same result.
    pub(crate) fn is_traced(&self) -> bool {
        self.graph().trace.is_some()
    }

    pub(super) fn trace_registers(&self, recurrence: &str, number: Option<i32>, names: &[&str], state: &[Signal]) {
        if let Some(rows) = &mut self.graph().trace {
            let registers = names.iter().zip(state).map(|(name, value)| probe(name, value)).collect();
            rows.push(Row { recurrence: recurrence.to_owned(), number, registers, digits: Vec::new() });
        }
    }
}

impl Step {
    /// Tells `eval --steps` of a digit that this step chooses. It adds no logic.
    pub(crate) fn chooses(&self, name: &str, digit: &Signal) {
        if let Some(row) = digit.circuit.graph().trace.as_mut().and_then(|rows| rows.last_mut()) {
            row.digits.push(probe(name, digit));
        }
    }
}

/// A description laid out with a probe on every step.
pub(crate) struct Tracer(Graph);

impl Tracer {
    pub fn new(describe: impl FnOnce(&Circuit)) -> Tracer {
        Tracer(Circuit::elaborate(Style::PLAIN, |circuit| {
            circuit.graph().trace = Some(Vec::new());
            describe(circuit);
        }))
    }

    pub fn rows(&self, inputs: &[UBig]) -> Vec<Row<Real>> {
        let run = self.0.run(inputs);
        let read =
            |probes: &[(String, Probe)]| probes.iter().map(|(name, probe)| (name.clone(), run.value(probe))).collect();
        let row = |row: &Row<Probe>| Row {
            recurrence: row.recurrence.clone(),
            number: row.number,
            registers: read(&row.registers),
            digits: read(&row.digits),
        };
        self.0.trace.iter().flatten().map(row).collect()
    }
}
