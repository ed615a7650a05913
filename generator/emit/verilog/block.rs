//! The logic between two ranks of registers: wires if it is shallow, and otherwise one `always` block.
//!
//! An event-driven simulator may compute a wire again for every path that leads to it, and the paths multiply with
//! each level of logic. A block computes each value once.

use super::Writer;
use crate::dsl::graph::{NodeId, Op, runs};
use std::collections::{BTreeMap, BTreeSet};

/// Logic stays wires up to this many paths to its average node.
const MOST_PATHS: usize = 8;

struct Assignment {
    node: NodeId,
    value: String,
    remark: Option<String>,
    sources: BTreeSet<NodeId>,
}

impl Writer<'_> {
    /// Declares nodes of one stage, and computes those that are logic.
    pub(super) fn logic(&mut self, nodes: impl Iterator<Item = NodeId>) {
        let mut assignments = Vec::new();
        for node in nodes {
            match self.schedule.graph.nodes[node].op {
                Op::Input | Op::Counter => {}
                Op::State => self.variable(node, self.remark(node, Vec::new())),
                _ => {
                    self.wiring.sources.clear();
                    let mut notes = Vec::new();
                    let value = self.expression(node, &mut notes);
                    let sources = std::mem::take(&mut self.wiring.sources);
                    assignments.push(Assignment { node, value, remark: self.remark(node, notes), sources });
                }
            }
        }
        let own: BTreeSet<NodeId> = assignments.iter().map(|assignment| assignment.node).collect();
        let sources: BTreeSet<NodeId> = assignments.iter().flat_map(|each| &each.sources - &own).collect();
        // A block that reads nothing would never run.
        if self.paths(&own) > MOST_PATHS * own.len() && !sources.is_empty() {
            return self.block(assignments, &sources);
        }
        for Assignment { node, value, remark, .. } in assignments {
            let declaration = self.wiring.declare(node, self.schedule.stage[node]);
            self.statement(&format!("wire {declaration} = {value};"), remark);
        }
    }

    fn variable(&mut self, node: NodeId, remark: Option<String>) {
        self.statement(&format!("reg  {};", self.wiring.declare(node, self.schedule.stage[node])), remark);
    }

    /// The paths that lead from outside some nodes to any one of them.
    fn paths(&self, nodes: &BTreeSet<NodeId>) -> usize {
        let mut paths: BTreeMap<NodeId, usize> = BTreeMap::new();
        for &id in nodes {
            let operands = self.schedule.graph.nodes[id].operands_for(&self.schedule.live[id]);
            let sources = operands.flat_map(|bits| runs(bits).into_iter().filter_map(|(at, ..)| bits[at].source()));
            let count = sources.map(|(source, _)| *paths.get(&source).unwrap_or(&1)).fold(0, usize::saturating_add);
            paths.insert(id, count);
        }
        paths.into_values().fold(0, usize::saturating_add)
    }

    fn block(&mut self, assignments: Vec<Assignment>, sources: &BTreeSet<NodeId>) {
        let stage = self.schedule.stage[assignments[0].node];
        assignments.iter().for_each(|assignment| self.variable(assignment.node, None));
        // Registers start unknown, so loading them wakes a block. A port may have its value from the very start.
        if stage == 0 {
            let waker = self.reset.clone().unwrap_or_else(|| {
                let awake = self.wiring.names.claim("awake");
                self.statement(&format!("wire {awake} = 1'b1;"), None);
                awake
            });
            let names: Vec<&str> = sources.iter().map(|&source| self.wiring.name(source, stage)).collect();
            let why = format!("{waker} runs the block even if no input ever changes");
            self.statement(&format!("always @({} or {waker}) begin", names.join(" or ")), Some(why));
        } else {
            self.statement("always @* begin", None);
        }
        for Assignment { node, value, remark, .. } in assignments {
            self.statement(&format!("  {} = {value};", self.wiring.name(node, stage)), remark);
        }
        self.statement("end", None);
    }
}
