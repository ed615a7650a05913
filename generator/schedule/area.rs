//! The area model, which ranks plans; `synth` measures them.

use super::{
    Schedule,
    mapping::{Tally, tally},
    operands::multipliers,
};
use crate::{
    dsl::graph::{Node, Op},
    technology::{SpareInputs, Technology},
};

fn area(tally: &Tally, Technology { cell, carry_chain, register, .. }: &Technology) -> usize {
    let [logic_before, tied_logic] = match carry_chain.spare_inputs {
        SpareInputs::BeforeSum { logic, tied_logic } => [logic, tied_logic],
        SpareInputs::None | SpareInputs::AfterSum => [0, 0],
    };
    let [seven_inputs, eight_inputs] = cell.joined_luts.unwrap_or_default();
    let priced = [
        (tally.luts, cell.lut),
        (tally.tree_luts, cell.tree_lut),
        (tally.table_leaves, cell.table_leaf),
        (tally.table_joins, cell.table_join),
        (tally.flattened[0], seven_inputs),
        (tally.flattened[1], eight_inputs),
        (tally.adders, carry_chain.adder),
        (tally.full_columns, carry_chain.full_column),
        (tally.half_columns, carry_chain.half_column),
        (tally.inverters, carry_chain.inverter),
        (tally.after_sums, carry_chain.logic_after),
        (tally.before_sums, logic_before),
        (tally.tied_addends, tied_logic),
        (tally.lone_registers, register.lone),
        (tally.shift_registers, register.shift_register),
    ];
    priced.into_iter().map(|(count, price)| count * price).sum::<usize>().div_ceil(100)
}

/// What a node takes that is not mapped to LUTs bit by bit.
fn whole(node: &Node, width: usize, Technology { multiplier, ram, .. }: &Technology) -> usize {
    match &node.op {
        Op::Multiply => {
            let count = multipliers(node, multiplier);
            multiplier.worth * count + (count - 1) * width / 2
        }
        Op::Memory(entries) => ram.worth_of(entries.len(), width),
        Op::Counter => width + 4,
        _ => 0,
    }
}

impl Schedule {
    /// The estimated area, in the unit of the technology's cell.
    pub fn cells(&self) -> usize {
        let technology = self.technology;
        let blocks: usize =
            self.live_nodes().map(|id| whole(&self.graph.nodes[id], self.live[id].len(), technology)).sum();
        let valid_bits = if technology.register.lone > 0 { self.ranks } else { 1 };
        area(&tally(self), technology) + blocks + valid_bits
    }
}
