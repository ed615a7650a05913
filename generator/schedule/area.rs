//! The area model, which ranks plans; `synth` measures them. On iCE40 it counts logic cells of a four-input LUT, a
//! carry and a flip-flop. On the other targets flip-flops are plentiful, and it counts LUTs.

use super::{Schedule, mapping::tally};
use crate::{
    dsl::graph::{Graph, Node, Op},
    spec::Target,
};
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

/// What a circuit is made of, once it is mapped to a target's LUTs.
#[derive(Debug, Default)]
pub(super) struct Tally {
    /// Logic that fits one LUT.
    pub luts: usize,
    /// The least LUTs for wider logic.
    pub tree_luts: usize,
    /// Logic that would fit into the LUT of the sum before it, and of the sum after it.
    pub after_sums: usize,
    pub before_sums: usize,
    /// Logic that is known to go into the LUT of the sum after it. Its price makes that column one whole LUT.
    pub tied_addends: usize,
    pub adders: usize,
    /// Columns of adders with two wires or more, and with fewer.
    pub full_columns: usize,
    pub half_columns: usize,
    pub inverters: usize,
    /// The LUTs that hold the entries of larger tables, and the two-way choices between those.
    pub table_leaves: usize,
    pub table_joins: usize,
    /// Flip-flops that share no cell with a LUT.
    pub lone_registers: usize,
    /// Runs of three flip-flops or more.
    pub shift_registers: usize,
    /// Bits of seven inputs and of eight that synthesis for the 7-series will make in one level.
    pub flattened: [usize; 2],
}

impl Tally {
    /// The prices are in hundredths. Those for iCE40 follow from its cell. The others come from a least-squares fit to
    /// Yosys's results for cores of 8 to 16 bits, since its mapping there trades area for depth; for the 7-series, those
    /// of tables, of flattened bits and of tied addends are chosen rather than fitted.
    fn area(&self, target: Target) -> usize {
        let priced = [
            // On iCE40, ECP5 and the 7-series.
            (self.luts, [100, 108, 102]),
            (self.tree_luts, [100, 150, 313]),
            (self.after_sums, [0, 115, 117]),
            (self.before_sums, [0, 0, 27]),
            (self.tied_addends, [0, 0, 15]),
            (self.adders, [100, 448, 86]),
            (self.full_columns, [100, 78, 85]),
            (self.half_columns, [100, 34, 0]),
            (self.inverters, [100, 0, 22]),
            (self.table_leaves, [100, 40, 70]),
            (self.table_joins, [100, 95, 50]),
            (self.lone_registers, [100, 0, 0]),
            (self.shift_registers, [0, 0, 75]),
            (self.flattened[0], [0, 0, 50]),
            (self.flattened[1], [0, 0, 220]),
        ];
        let price = |[ice40, ecp5, xc7]: [usize; 3]| match target {
            Target::Ice40 => ice40,
            Target::Ecp5 => ecp5,
            Target::Xc7 => xc7,
        };
        priced.into_iter().map(|(count, prices)| count * price(prices)).sum::<usize>().div_ceil(100)
    }
}

/// What a node takes that is not mapped to LUTs bit by bit.
fn whole(node: &Node, width: usize) -> usize {
    match &node.op {
        Op::Multiply => MULTIPLIER * multipliers(node) + (multipliers(node) - 1) * width / 2,
        Op::Memory(entries) => RAM_BLOCK * (entries.len().max(512) * width).div_ceil(18 * 1024),
        Op::Counter => width + 4,
        _ => 0,
    }
}

impl Schedule {
    /// The estimated area: logic cells on iCE40, and LUTs on the other targets.
    pub fn cells(&self) -> usize {
        let blocks: usize = self.live_nodes().map(|id| whole(&self.graph.nodes[id], self.live[id].len())).sum();
        let valid_bits = if self.target == Target::Ice40 { self.ranks } else { 1 };
        tally(self).area(self.target) + blocks + valid_bits
    }
}
