//! The area model, which ranks plans; `synth` measures them.

use super::{
    Schedule,
    mapping::{Tally, tally},
};
use crate::{
    dsl::graph::Op,
    technology::{SpareInputs, Technology},
};
use serde::{Deserialize, Serialize};

/// What a circuit is expected to take.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Resources {
    /// An estimate, in the unit of the technology's cell.
    pub logic: usize,
    pub dsps: usize,
    pub rams: usize,
}

fn area(tally: &Tally, has_enable: bool, Technology { cell, carry_chain, register, .. }: &Technology) -> usize {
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
        (tally.registers, register.each + usize::from(has_enable) * register.enable),
        (tally.lone_registers, register.lone),
        (tally.shift_registers, register.shift_register),
    ];
    priced.into_iter().map(|(count, price)| count * price).sum::<usize>().div_ceil(100)
}

impl Schedule {
    pub fn resources(&self) -> Resources {
        let (technology, nodes) = (self.technology, &self.graph.nodes);
        let of_kind = |op: Op| self.live_nodes().filter(move |&id| nodes[id].op == op);
        let counters: usize = of_kind(Op::Counter).map(|id| self.live[id].len() + 4).sum();
        let valid_bits = if technology.register.lone + technology.register.each > 0 { self.ranks } else { 1 };
        Resources {
            logic: area(&tally(self), self.has_enable, technology) + counters + valid_bits,
            dsps: of_kind(Op::Multiply).count(),
            rams: self.graph.ram_blocks(&technology.ram, |id| self.live[id].clone()),
        }
    }

    /// The estimated area with its blocks, in the unit of the technology's cell.
    pub fn cells(&self) -> usize {
        let (Resources { logic, dsps, rams }, [dsp, ram]) = (self.resources(), self.block_prices);
        logic + dsps * dsp + rams * ram
    }
}
