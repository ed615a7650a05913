//! The delay model.

use super::operands::{column_inputs, needs_inverters};
use crate::{
    dsl::graph::{Gate, Graph, Node, Op, Tie, sources},
    technology::{Picoseconds, SpareInputs, Technology},
};
use std::ops::Range;

/// Placement varies from run to run, so only this much of a period is planned for.
const USED_PERCENT: u32 = 90;

/// The delays of a graph's nodes in one technology.
#[derive(Clone, Copy, Debug)]
pub(super) struct Delays {
    pub technology: &'static Technology,
    /// The logic delay that fits in a period of the clock that is asked for.
    pub asked: Option<Picoseconds>,
}

impl Delays {
    pub fn new(technology: &'static Technology, mhz: Option<f64>) -> Delays {
        let period = |mhz: f64| (1e4 * f64::from(USED_PERCENT) / mhz) as Picoseconds;
        Delays { technology, asked: mhz.map(|mhz| period(mhz).saturating_sub(technology.register.delay)) }
    }

    /// Of a step inside a block. With a stage to itself it lies between the block's own registers, which is faster.
    fn inside_block(self, delay: Picoseconds, registered: Option<Picoseconds>) -> Picoseconds {
        registered.zip(self.asked).map_or(delay, |(least, asked)| delay.min(asked.max(least)))
    }

    pub fn period(self, logic: Picoseconds) -> Picoseconds {
        logic.saturating_add(self.technology.register.delay)
    }

    /// The clock that may be asked of this much logic.
    pub fn mhz(self, logic: Picoseconds) -> u32 {
        10_000 * USED_PERCENT / self.period(logic)
    }

    /// Without and with inverters before it.
    pub fn longest_carry_chain(self, budget: Picoseconds) -> [usize; 2] {
        // One place is kept for the carry out.
        [0, self.inverter()].map(|before| {
            ((budget.saturating_sub(self.technology.carry_chain.delay + before) / self.technology.carry_chain.bit_delay)
                as usize)
                .saturating_sub(1)
                .max(2)
        })
    }

    /// The clock leaves no time from out_ready through a gate and a global buffer to the enable of every register.
    pub fn is_fast(self) -> bool {
        self.asked.is_some_and(|budget| budget < 4 * self.technology.cell.delay)
    }

    /// Before an adder, unless the adder's own LUTs have room for it.
    fn inverter(self) -> Picoseconds {
        let has_room = matches!(self.technology.carry_chain.spare_inputs, SpareInputs::BeforeSum { .. });
        if has_room { 0 } else { self.technology.cell.delay }
    }

    pub fn completes_sums(self) -> bool {
        self.technology.carry_chain.spare_inputs == SpareInputs::AfterSum
    }

    /// The multiplexer that loads a loop's registers, which mostly hides in the LUT before it.
    pub fn reload(self) -> Picoseconds {
        self.technology.cell.delay / 2
    }

    fn broadcast(self, loads: usize) -> Picoseconds {
        self.technology.cell.fanout_delay * loads.max(1).ilog2()
    }

    /// A row of LUTs with a shared control bit, such as the XORs before an adder or a loop's load multiplexer.
    pub fn row(self, width: usize) -> Picoseconds {
        self.technology.cell.delay + self.broadcast(width)
    }

    pub fn carry_chain(self, width: usize) -> Picoseconds {
        self.technology.carry_chain.delay + self.technology.carry_chain.bit_delay * width as u32
    }

    pub fn node(self, graph: &Graph, node: &Node, columns: &Range<usize>) -> Picoseconds {
        let width = columns.len();
        let tree = |inputs: usize| {
            self.technology.cell.delay * (1 + (inputs.max(2) - 1).ilog(self.technology.cell.lut_inputs))
        };
        let Technology { multiplier, ram, .. } = self.technology;
        let half_a_block = self.inside_block(multiplier.delay / 2, multiplier.registered_delay);
        match &node.op {
            _ if node.is_in_block => half_a_block,
            Op::Input | Op::State | Op::Counter | Op::Intake => 0,
            Op::Gate(Gate::Xor) if node.operands.len() > 3 => tree(node.operands.len()),
            // Synthesis packs the layers of a loop's shifters into fewer LUTs.
            Op::Gate(Gate::Xor | Gate::Majority) if node.operands.len() == 3 => self.technology.cell.delay,
            Op::Gate(Gate::And) if node.in_loop.is_some() => self.technology.cell.delay / 4,
            Op::Gate(_) | Op::Select if node.in_loop.is_some() => self.technology.cell.delay * 2 / 3,
            Op::Gate(_) => {
                let shared = node.operands_for(columns).any(|operand| operand.iter().all(|&bit| bit == operand[0]));
                if shared { self.row(width) } else { self.technology.cell.delay }
            }
            // Where it has no room in its sum's LUTs, it is the set or reset of a register, unless the clock is too fast for that.
            Op::Select if node.tie() == Some(Tie::InSum) && (self.completes_sums() || !self.is_fast()) => 0,
            Op::Select => {
                tree(columns.clone().map(|at| column_inputs(node, at)).max().unwrap_or(0)) + self.broadcast(width)
            }
            Op::Add => {
                self.carry_chain(width) + if needs_inverters(graph, node, columns) > 1 { self.inverter() } else { 0 }
            }
            Op::Multiply => multiplier.delay,
            Op::Memory(_) => self.technology.cell.delay,
            Op::Buffer if sources(&node.operands[0]).all(|(it, _)| graph.nodes[it].op == Op::Multiply) => half_a_block,
            Op::Buffer => self.inside_block(ram.delay, ram.registered_delay),
            Op::Any => tree(node.operands[0].len()),
            Op::Table(_) => {
                let beyond = node.operands[0].len().saturating_sub(self.technology.cell.lut_inputs);
                // The tables of a loop are few and simple, and synthesis flattens them.
                let levels = if node.in_loop.is_some() { beyond.div_ceil(4) } else { beyond };
                let delay = self.technology.cell.delay * (1 + levels as u32);
                if node.in_loop.is_some() { delay * 7 / 8 } else { delay + self.broadcast(width << beyond) }
            }
        }
    }
}
