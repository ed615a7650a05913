//! The area model, in logic cells of a four-input LUT, a carry and a flip-flop. It ranks plans; `synth` measures them.

use super::Schedule;
use crate::dsl::graph::{Bit, Graph, Node, NodeId, Op};
use dashu_base::BitTest;
use std::{collections::BTreeSet, ops::Range};

/// The distinct wires that one column of a multiplexer reads.
pub(super) fn column_inputs(node: &Node, column: usize) -> usize {
    let options = node.operands[1..].iter().map(|option| &option[column]);
    let mut wires: Vec<_> = node.operands[0].iter().chain(options).filter_map(|bit| bit.source()).collect();
    wires.sort_unstable();
    wires.dedup();
    wires.len()
}

/// A carry chain cannot invert its inputs, though a LUT before it can.
pub(super) fn needs_inverters(graph: &Graph, adder: &Node, columns: &Range<usize>) -> usize {
    let from_lut = |node: usize| matches!(graph.nodes[node].op, Op::Gate(_) | Op::Select | Op::Table(_) | Op::Any);
    let inverted = adder.operands_for(columns).flatten().filter(|bit| bit.is_inverted()).filter_map(|bit| bit.source());
    inverted.filter(|&(node, _)| !from_lut(node)).collect::<BTreeSet<_>>().len()
}

/// What a hard multiplier and 18 kilobits of RAM are worth in cells, once the user has offered them.
const MULTIPLIER: usize = 24;
const RAM_BLOCK: usize = 60;

/// The 18 by 18 multipliers that a product takes.
pub(super) fn multipliers(product: &Node) -> usize {
    product.operands.iter().map(|factor| (factor.len().max(2) - 1).div_ceil(17)).product()
}

fn luts(graph: &Graph, node: &Node, columns: &Range<usize>) -> usize {
    let tree = |inputs: usize| (inputs + 1) / 3;
    match &node.op {
        Op::Input | Op::Buffer => 0,
        Op::Multiply => MULTIPLIER * multipliers(node) + (multipliers(node) - 1) * columns.len() / 2,
        Op::Memory(entries) => RAM_BLOCK * (entries.len().max(512) * columns.len()).div_ceil(18 * 1024),
        Op::Gate(_) | Op::State => columns.len(),
        Op::Counter => columns.len() + 4,
        Op::Select => columns.clone().map(|at| tree(column_inputs(node, at))).sum(),
        Op::Add => {
            columns.len() + usize::from(node.operands[2][0] != Bit::ZERO) + needs_inverters(graph, node, columns)
        }
        Op::Any => tree(node.operands[0].len()),
        Op::Table(entries) => {
            // Columns that are equal or opposite are one function. Each 16 entries that vary cost a LUT,
            // and most of another to join them.
            let column =
                |at: usize| entries.iter().map(|entry| entry.bit(at) != entries[0].bit(at)).collect::<Vec<_>>();
            let functions: BTreeSet<Vec<bool>> = columns.clone().map(column).collect();
            let leaves = |function: &Vec<bool>| function.chunks(16).filter(|leaf| leaf.contains(&!leaf[0])).count();
            let varying = functions.iter().filter(|function| function.contains(&true));
            varying.map(|function| (leaves(function) * 7 / 4).max(1)).sum()
        }
    }
}

impl Schedule {
    /// The columns of a multiplexer that choose between a sum and one of its addends, or of a gate that completes
    /// a sum. The sum's LUT has room for that.
    fn absorbed(&self, id: NodeId) -> usize {
        let node = &self.graph.nodes[id];
        if let Some(adder) = node.completes.filter(|&adder| self.stage[adder] == self.stage[id]) {
            let is_sum = |&at: &usize| node.operands[0][at].source().is_some_and(|(source, _)| source == adder);
            return self.live[id].clone().filter(is_sum).count();
        }
        let (Op::Select, [_, first, second]) = (&node.op, &node.operands[..]) else { return 0 };
        let is_absorbed = |sum: Bit, other: Bit| {
            sum.source().is_some_and(|(source, column)| {
                let adder = &self.graph.nodes[source];
                adder.op == Op::Add
                    && self.stage[source] == self.stage[id]
                    && other.source().is_some()
                    && adder.operands[..2].iter().any(|addend| addend[column].source() == other.source())
            })
        };
        self.live[id]
            .clone()
            .filter(|&at| is_absorbed(first[at], second[at]) || is_absorbed(second[at], first[at]))
            .count()
    }

    /// Estimated logic cells.
    pub fn cells(&self) -> usize {
        let last = self.last_reads();
        let node_cells = |id: usize| {
            let node = &self.graph.nodes[id];
            // The first register after a LUT shares its cell.
            let shared = usize::from(!matches!(node.op, Op::Input | Op::State | Op::Memory(_) | Op::Buffer));
            let registers: usize = last[id].iter().map(|last| last.saturating_sub(self.stage[id] + shared)).sum();
            luts(&self.graph, node, &self.live[id]).saturating_sub(self.absorbed(id)) + registers
        };
        self.live_nodes().map(node_cells).sum::<usize>() + self.ranks
    }
}
