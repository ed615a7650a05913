//! The delay model.

use super::area::{column_inputs, needs_inverters};
use crate::{
    dsl::graph::{Graph, Node, Op},
    spec::Target,
};
use std::ops::Range;

pub(super) type Picoseconds = u32;

/// Delays of one family of parts, routing included.
#[derive(Clone, Copy, Debug)]
pub(super) struct Delays {
    /// Clock to output, and set-up.
    register: Picoseconds,
    /// One LUT and the wire to it.
    lut: Picoseconds,
    /// Entering and leaving a carry chain.
    adder: Picoseconds,
    /// One bit of a carry chain.
    carry: Picoseconds,
    /// Each doubling of the loads on a control bit.
    fanout: Picoseconds,
    lut_inputs: usize,
}

impl Delays {
    pub fn of(target: Target) -> Delays {
        match target {
            Target::Ice40 => Delays { register: 900, lut: 1350, adder: 1300, carry: 150, fanout: 130, lut_inputs: 4 },
            Target::Ecp5 => Delays { register: 900, lut: 1100, adder: 1500, carry: 40, fanout: 130, lut_inputs: 4 },
            Target::Xc7 => Delays { register: 600, lut: 750, adder: 1100, carry: 30, fanout: 100, lut_inputs: 6 },
        }
    }

    /// The logic delay that fits in a clock period.
    pub fn budget(self, mhz: f64) -> Picoseconds {
        ((1e6 / mhz) as Picoseconds).saturating_sub(self.register)
    }

    pub fn mhz(self, logic: Picoseconds) -> u32 {
        1_000_000 / (logic + self.register)
    }

    pub fn longest_carry_chain(self, budget: Picoseconds) -> usize {
        // One place is kept for the carry out.
        ((budget.saturating_sub(self.adder) / self.carry) as usize).saturating_sub(1).max(2)
    }

    fn broadcast(self, loads: usize) -> Picoseconds {
        self.fanout * loads.max(1).ilog2()
    }

    /// A row of LUTs with a shared control bit, such as the XORs before an adder or a loop's load multiplexer.
    pub fn row(self, width: usize) -> Picoseconds {
        self.lut + self.broadcast(width)
    }

    pub fn carry_chain(self, width: usize) -> Picoseconds {
        self.adder + self.carry * width as u32
    }

    pub fn node(self, graph: &Graph, node: &Node, columns: &Range<usize>) -> Picoseconds {
        let width = columns.len();
        let tree = |inputs: usize| self.lut * (1 + (inputs.max(2) - 1).ilog(self.lut_inputs));
        match &node.op {
            Op::Input | Op::State | Op::Counter => 0,
            Op::Gate(_) => {
                let shared = node.operands_for(columns).any(|operand| operand.iter().all(|&bit| bit == operand[0]));
                if shared { self.row(width) } else { self.lut }
            }
            Op::Select => {
                tree(columns.clone().map(|at| column_inputs(node, at)).max().unwrap_or(0)) + self.broadcast(width)
            }
            Op::Add => self.carry_chain(width) + if needs_inverters(graph, node, columns) > 0 { self.lut } else { 0 },
            Op::Any => tree(node.operands[0].len()),
            Op::Table(_) => {
                let beyond = node.operands[0].len().saturating_sub(self.lut_inputs);
                self.lut * (1 + beyond as u32) + self.broadcast(width << beyond)
            }
        }
    }
}
