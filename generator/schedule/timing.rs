//! The delay model.

use super::operands::{column_inputs, multipliers, needs_inverters};
use crate::{
    dsl::graph::{Gate, Graph, Node, Op, Tie},
    technology::{Picoseconds, Technology},
};
use std::ops::Range;

/// Placement varies from run to run, so only this much of a period is planned for.
const USED_PERCENT: u32 = 90;

/// The delays of a graph's nodes in one technology.
#[derive(Clone, Copy, Debug)]
pub(super) struct Delays(pub &'static Technology);

impl Delays {
    /// The logic delay that fits in a clock period.
    pub fn budget(self, mhz: f64) -> Picoseconds {
        ((1e4 * f64::from(USED_PERCENT) / mhz) as Picoseconds).saturating_sub(self.0.register.delay)
    }

    pub fn period(self, logic: Picoseconds) -> Picoseconds {
        logic.saturating_add(self.0.register.delay)
    }

    /// The clock that may be asked of this much logic.
    pub fn mhz(self, logic: Picoseconds) -> u32 {
        10_000 * USED_PERCENT / self.period(logic)
    }

    /// Without and with inverters before it.
    pub fn longest_carry_chain(self, budget: Picoseconds) -> [usize; 2] {
        // One place is kept for the carry out.
        [0, self.0.cell.delay].map(|before| {
            ((budget.saturating_sub(self.0.carry_chain.delay + before) / self.0.carry_chain.bit_delay) as usize)
                .saturating_sub(1)
                .max(2)
        })
    }

    /// From out_ready through a gate and a global buffer to the enable of every register.
    pub fn stall(self) -> Picoseconds {
        4 * self.0.cell.delay
    }

    /// The multiplexer that loads a loop's registers, which mostly hides in the LUT before it.
    pub fn reload(self) -> Picoseconds {
        self.0.cell.delay / 2
    }

    fn broadcast(self, loads: usize) -> Picoseconds {
        self.0.cell.fanout_delay * loads.max(1).ilog2()
    }

    /// A row of LUTs with a shared control bit, such as the XORs before an adder or a loop's load multiplexer.
    pub fn row(self, width: usize) -> Picoseconds {
        self.0.cell.delay + self.broadcast(width)
    }

    pub fn carry_chain(self, width: usize) -> Picoseconds {
        self.0.carry_chain.delay + self.0.carry_chain.bit_delay * width as u32
    }

    pub fn node(self, graph: &Graph, node: &Node, columns: &Range<usize>) -> Picoseconds {
        let width = columns.len();
        let tree = |inputs: usize| self.0.cell.delay * (1 + (inputs.max(2) - 1).ilog(self.0.cell.lut_inputs));
        match &node.op {
            Op::Input | Op::State | Op::Counter | Op::Intake => 0,
            Op::Gate(Gate::Xor) if node.operands.len() > 3 => tree(node.operands.len()),
            // Synthesis packs the layers of a loop's shifters into fewer LUTs.
            Op::Gate(Gate::Xor | Gate::Majority) if node.operands.len() == 3 => self.0.cell.delay,
            Op::Gate(Gate::And) if node.in_loop.is_some() => self.0.cell.delay / 4,
            Op::Gate(_) | Op::Select if node.in_loop.is_some() => self.0.cell.delay * 2 / 3,
            Op::Gate(_) => {
                let shared = node.operands_for(columns).any(|operand| operand.iter().all(|&bit| bit == operand[0]));
                if shared { self.row(width) } else { self.0.cell.delay }
            }
            // Where it has no room in its sum's LUTs, it is the set or reset of a register.
            Op::Select if node.tie() == Some(Tie::InSum) => 0,
            Op::Select => {
                tree(columns.clone().map(|at| column_inputs(node, at)).max().unwrap_or(0)) + self.broadcast(width)
            }
            Op::Add => {
                self.carry_chain(width) + if needs_inverters(graph, node, columns) > 1 { self.0.cell.delay } else { 0 }
            }
            Op::Multiply if multipliers(node, &self.0.multiplier) > 1 => {
                self.0.multiplier.delay + self.carry_chain(width) * multipliers(node, &self.0.multiplier).ilog2()
            }
            Op::Multiply => self.0.multiplier.delay,
            Op::Memory(_) => self.0.cell.delay,
            Op::Buffer => self.0.ram.delay,
            Op::Any => tree(node.operands[0].len()),
            Op::Table(_) => {
                let beyond = node.operands[0].len().saturating_sub(self.0.cell.lut_inputs);
                // The tables of a loop are few and simple, and synthesis flattens them.
                let levels = if node.in_loop.is_some() { beyond.div_ceil(4) } else { beyond };
                let delay = self.0.cell.delay * (1 + levels as u32);
                if node.in_loop.is_some() { delay * 7 / 8 } else { delay + self.broadcast(width << beyond) }
            }
        }
    }
}
