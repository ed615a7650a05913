//! Asks ABC whether a wire can ever be high. It gives inputs that raise it, or proves that none do.

use super::logic::{Logic, Wire};
use crate::{
    error::{Error, Result},
    flow::tool::{Seconds, Tool, scratch},
    technology::Program,
};
use std::collections::HashMap;

pub(super) const ABC: Program =
    Program { names: &["yosys-abc", "berkeley-abc"], setting: "SHIFTADD_ABC", install: "apt-get install berkeley-abc" };

/// The levels of the free wires that matter, cycle by cycle.
pub(super) type Stimulus = Vec<HashMap<Wire, bool>>;

#[derive(Clone, Copy)]
pub(super) struct Solver<'a> {
    pub abc: &'a Tool,
    pub limit: Seconds,
}

impl Solver<'_> {
    /// `None` if the wire is proved to stay low.
    pub fn raise(self, logic: &Logic, wire: Wire) -> Result<Option<Stimulus>> {
        self.ask("pdr", "Property proved", logic, wire)
    }

    /// Likewise for logic without registers.
    pub fn satisfy(self, logic: &Logic, wire: Wire) -> Result<Option<Stimulus>> {
        self.ask("&get; &glucose", "UNSATISFIABLE", logic, wire)
    }

    /// `never` is what the engine prints if the wire cannot be high.
    fn ask(self, engine: &str, never: &str, logic: &Logic, wire: Wire) -> Result<Option<Stimulus>> {
        if wire == Wire::LOW {
            return Ok(None);
        }
        let (folder, free) = (scratch(&[("problem.aig", &logic.aiger(wire))])?, logic.free_wires(&[wire]));
        let script = &format!("read problem.aig; {engine}; write_cex -a inputs.txt");
        let said = self.abc.succeed(folder.path(), &["-s", "-c", script], self.limit)?;
        if said.contains(never) {
            return Ok(None);
        }
        // The first line is the registers' state, and a comment ends the last.
        let lines = std::fs::read_to_string(folder.path().join("inputs.txt")).unwrap_or_default();
        let cycle = |line: &str| free.iter().copied().zip(line.bytes().map(|level| level == b'1')).collect();
        let stimulus: Stimulus = lines.lines().skip(1).filter(|line| !line.starts_with('#')).map(cycle).collect();
        if stimulus.is_empty() {
            let last = said.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default();
            return Err(Error::Tool(format!("ABC gave neither a proof nor a counterexample: {last}")));
        }
        Ok(Some(stimulus))
    }
}
