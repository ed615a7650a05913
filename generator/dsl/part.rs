//! The part of a core that each node belongs to, by which `synth` breaks down the area.

use super::{
    Circuit, Signal,
    graph::{Graph, Op, sources},
};
use crate::choice::choice;
use serde::{Deserialize, Serialize};

choice! {
    /// What some hardware is for, in the order in which a sample meets it.
    Part {
        /// Unpacks and normalises the inputs, reduces their range, and makes the start of the steps
        Reduction = "reduction",
        /// Tables outside any other part
        Tables = "tables",
        /// Recurrences
        Steps = "steps",
        /// Multipliers outside any other part
        Products = "products",
        /// What follows the steps
        Tail = "tail",
        /// Other logic, which neither leads to steps nor follows them
        Arithmetic = "arithmetic",
        /// Rounds, packs and saturates the outputs
        Rounding = "rounding",
        /// What options wrap around any method
        Layers = "layers",
        /// Registers that only copy a register or an input
        Delay = "delay registers",
        /// Valid bits, the control of loops, and the skid buffer
        Handshake = "handshake",
        /// The registers that `synth` adds to measure a core
        Ports = "port registers",
        /// Logic that synthesis made to serve several parts
        Shared = "shared",
        /// What nextpnr adds: the ends of carry chains, and constants
        Packing = "packing",
        /// What cannot be traced to the core's signals
        #[default] Unattributed = "unattributed",
    }
}

/// A row of the breakdown of a core's area. The logic of a formula is listed by its statements.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Owner {
    Part(Part),
    Statement(String),
}

impl Default for Owner {
    fn default() -> Owner {
        Owner::Part(Part::default())
    }
}

impl std::fmt::Display for Owner {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Owner::Part(part) => part.fmt(out),
            Owner::Statement(name) => out.write_str(name),
        }
    }
}

/// New nodes belong to one part until this is dropped.
#[must_use]
pub(crate) struct Scope {
    circuit: Circuit,
    outer: Option<Part>,
}

impl Drop for Scope {
    fn drop(&mut self) {
        self.circuit.graph().part = self.outer;
    }
}

impl Circuit {
    /// Opens a part, unless one is open: the steps of a range reduction count as reduction.
    pub(crate) fn part(&self, part: Part) -> Scope {
        let outer = self.graph().part;
        self.scope(outer.or(Some(part)))
    }

    /// Runs the description of a formula's statement.
    pub(crate) fn in_statement<T>(&self, statement: Option<&'static str>, describe: impl FnOnce() -> T) -> T {
        let first = self.graph().nodes.len();
        let result = describe();
        self.graph().nodes[first..].iter_mut().for_each(|node| node.statement = statement);
        result
    }

    /// Leaves the open part for a while.
    pub(crate) fn outside_parts(&self) -> Scope {
        self.scope(None)
    }

    fn scope(&self, part: Option<Part>) -> Scope {
        Scope { circuit: self.clone(), outer: std::mem::replace(&mut self.graph().part, part) }
    }
}

impl Signal {
    /// As [`Circuit::part`].
    pub(crate) fn part(&self, part: Part) -> Scope {
        self.circuit.part(part)
    }
}

impl Graph {
    /// The part of each node. One that was made outside any scope is placed by where it stands to the steps.
    pub fn parts(&self) -> Vec<Part> {
        let read = |id: usize| sources(self.nodes[id].operands.iter().flatten()).map(|(source, _)| source);
        let mut follows: Vec<bool> = self.nodes.iter().map(|node| node.part == Some(Part::Steps)).collect();
        let mut leads = follows.clone();
        for id in 0..self.nodes.len() {
            follows[id] |= read(id).any(|source| follows[source]);
        }
        for id in (0..self.nodes.len()).rev() {
            if leads[id] {
                read(id).for_each(|source| leads[source] = true);
            }
        }
        let placed = |id: usize| match self.nodes[id].op {
            Op::Table(_) | Op::Memory(_) | Op::Buffer => Part::Tables,
            Op::Multiply => Part::Products,
            _ if follows[id] => Part::Tail,
            _ if leads[id] => Part::Reduction,
            _ => Part::Arithmetic,
        };
        self.nodes.iter().enumerate().map(|(id, node)| node.part.unwrap_or_else(|| placed(id))).collect()
    }
}
