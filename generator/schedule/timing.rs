//! The delay model.

use super::area::{column_inputs, multipliers, needs_inverters};
use crate::{
    dsl::graph::{Gate, Graph, Node, Op, Tie},
    spec::{Form, Target},
};
use std::ops::Range;

pub(super) type Picoseconds = u32;

/// Placement varies from run to run, so only this much of a period is planned for.
const USED_PERCENT: u32 = 90;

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
    /// A hard multiplier.
    multiplier: Picoseconds,
    /// How much later than a register a block RAM gives its output.
    ram: Picoseconds,
    lut_inputs: usize,
}

impl Delays {
    /// The iCE40 and ECP5 figures are fitted to nextpnr's results; those of the 7-series are estimates.
    pub fn of(form: &Form) -> Delays {
        let ([register, lut, adder, carry, fanout, multiplier, ram], lut_inputs) = match form.target {
            // The iCE40 with multipliers is the slower UltraPlus.
            Target::Ice40 if form.dsp => ([2400, 3400, 3300, 350, 330, 11000, 2000], 4),
            Target::Ice40 => ([900, 1350, 1300, 150, 130, 5000, 1700], 4),
            Target::Ecp5 => ([900, 1100, 1500, 40, 130, 5500, 5500], 4),
            Target::Xc7 => ([600, 750, 1100, 30, 100, 4200, 2000], 6),
        };
        Delays { register, lut, adder, carry, fanout, multiplier, ram, lut_inputs }
    }

    /// The logic delay that fits in a clock period.
    pub fn budget(self, mhz: f64) -> Picoseconds {
        ((1e4 * f64::from(USED_PERCENT) / mhz) as Picoseconds).saturating_sub(self.register)
    }

    pub fn period(self, logic: Picoseconds) -> Picoseconds {
        logic.saturating_add(self.register)
    }

    /// The clock that may be asked of this much logic.
    pub fn mhz(self, logic: Picoseconds) -> u32 {
        10_000 * USED_PERCENT / self.period(logic)
    }

    /// Without and with inverters before it.
    pub fn longest_carry_chain(self, budget: Picoseconds) -> [usize; 2] {
        // One place is kept for the carry out.
        [0, self.lut]
            .map(|before| ((budget.saturating_sub(self.adder + before) / self.carry) as usize).saturating_sub(1).max(2))
    }

    /// From out_ready through a gate and a global buffer to the enable of every register.
    pub fn stall(self) -> Picoseconds {
        4 * self.lut
    }

    /// The multiplexer that loads a loop's registers, which mostly hides in the LUT before it.
    pub fn reload(self) -> Picoseconds {
        self.lut / 2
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
            Op::Input | Op::State | Op::Counter | Op::Intake => 0,
            Op::Gate(Gate::Xor) if node.operands.len() > 3 => tree(node.operands.len()),
            // Synthesis packs the layers of a loop's shifters into fewer LUTs.
            Op::Gate(Gate::Xor | Gate::Majority) if node.operands.len() == 3 => self.lut,
            Op::Gate(Gate::And) if node.in_loop.is_some() => self.lut / 4,
            Op::Gate(_) | Op::Select if node.in_loop.is_some() => self.lut * 2 / 3,
            Op::Gate(_) => {
                let shared = node.operands_for(columns).any(|operand| operand.iter().all(|&bit| bit == operand[0]));
                if shared { self.row(width) } else { self.lut }
            }
            // Where it has no room in its sum's LUTs, it is the set or reset of a register.
            Op::Select if node.tie() == Some(Tie::InSum) => 0,
            Op::Select => {
                tree(columns.clone().map(|at| column_inputs(node, at)).max().unwrap_or(0)) + self.broadcast(width)
            }
            Op::Add => self.carry_chain(width) + if needs_inverters(graph, node, columns) > 1 { self.lut } else { 0 },
            Op::Multiply if multipliers(node) > 1 => {
                self.multiplier + self.carry_chain(width) * multipliers(node).ilog2()
            }
            Op::Multiply => self.multiplier,
            Op::Memory(_) => self.lut,
            Op::Buffer => self.ram,
            Op::Any => tree(node.operands[0].len()),
            Op::Table(_) => {
                let beyond = node.operands[0].len().saturating_sub(self.lut_inputs);
                // The tables of a loop are few and simple, and synthesis flattens them.
                let levels = if node.in_loop.is_some() { beyond.div_ceil(4) } else { beyond };
                let delay = self.lut * (1 + levels as u32);
                if node.in_loop.is_some() { delay * 7 / 8 } else { delay + self.broadcast(width << beyond) }
            }
        }
    }
}
