//! The logic between two ranks of registers: wires if it is shallow, and otherwise one block.
//!
//! An event-driven simulator may compute a wire again for every path that leads to it, and the paths multiply with
//! each level of logic. A block computes each value once.

use super::Builder;
use crate::{
    dsl::graph::{NodeId, Op, runs},
    emit::tree::{Block, Expr, Item, Signal},
};
use std::collections::{BTreeMap, BTreeSet};

/// Logic stays wires up to this many paths to its average node.
const MOST_PATHS: usize = 8;

struct Assignment {
    node: NodeId,
    value: Expr,
    remark: Option<String>,
    sources: BTreeSet<NodeId>,
}

impl Builder<'_> {
    /// Declares nodes of one stage, and computes those that are logic.
    pub(super) fn logic(&mut self, nodes: impl Iterator<Item = NodeId>) {
        let mut assignments = Vec::new();
        for node in nodes {
            match self.schedule.graph.nodes[node].op {
                Op::Input | Op::Counter => {}
                Op::State => {
                    let register = self.wiring.signal(node, self.schedule.stage[node]);
                    self.items.push(Item::Register(register, self.remark(node, Vec::new())));
                }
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
            self.items.push(Item::Wire(self.wiring.signal(node, self.schedule.stage[node]), Some(value), remark));
        }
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
        let mut wakers = Vec::new();
        // Registers start unknown, so loading them wakes a block. A port may have its value from the very start.
        if stage == 0 {
            wakers.extend(sources.iter().map(|&source| self.wiring.signal(source, stage)));
            if self.schedule.ranks > 0 {
                wakers.push(self.reset.signal.clone());
            } else {
                let awake = Signal::flag(&self.wiring.names.claim("awake"));
                self.items.push(Item::wire(&awake, Expr::number(1, 1)));
                wakers.push(awake);
            }
        }
        let wire = |Assignment { node, value, remark, .. }| (self.wiring.signal(node, stage), value, remark);
        let wires = assignments.into_iter().map(wire).collect();
        self.items.push(Item::Block(Block { wires, wakers }));
    }
}
