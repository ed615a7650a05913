//! What the operands of a node mean for its area and its delay.

use crate::dsl::graph::{Graph, Node, Op};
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
