//! Finds the columns of adders whose two inputs are one function, which synthesis merges into one net.
//! nextpnr's router can loop for ever on a carry cell that has one net twice.
//!
//! Every bit is reduced to a truth table over earlier bits, and equal tables get one number. So bits that are
//! found equal are equal for every sample; those that only a wide search would prove equal are not found.

use super::Schedule;
use crate::dsl::graph::{Bit, Gate, NodeId, Op};
use dashu_base::BitTest;
use std::collections::HashMap;

/// Logic is looked through while it depends on no more bits than this.
const WIDEST_CONE: usize = 6;

/// A function's number, and whether it is inverted.
type Literal = (usize, bool);
const ZERO: Literal = (0, false);

/// It depends on each of its inputs, which ascend, and is 0 when all of them are.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Function {
    inputs: Vec<usize>,
    truth: Vec<bool>,
}

#[derive(Default)]
struct Functions {
    /// What each number stands for when it is looked through: itself, if it cannot be.
    cones: Vec<Function>,
    numbers: HashMap<Function, usize>,
}

impl Functions {
    fn new() -> Functions {
        Functions { cones: vec![Function { inputs: Vec::new(), truth: vec![false] }], ..Functions::default() }
    }

    fn unknown(&mut self) -> Literal {
        self.cones.push(Function { inputs: vec![self.cones.len()], truth: vec![false, true] });
        (self.cones.len() - 1, false)
    }

    /// `rule` takes the operands' levels as a number, the first lowest. Synthesis does not look into a carry chain,
    /// so its cells are `opaque`.
    fn apply(&mut self, operands: &[Literal], opaque: bool, rule: impl Fn(usize) -> bool) -> Literal {
        let distinct = |mut numbers: Vec<usize>| {
            numbers.sort_unstable();
            numbers.dedup();
            numbers
        };
        let mut inputs = distinct(operands.iter().flat_map(|&(at, _)| self.cones[at].inputs.iter().copied()).collect());
        let looks_through = !opaque && inputs.len() <= WIDEST_CONE;
        if !looks_through {
            inputs = distinct(operands.iter().map(|&(at, _)| at).filter(|&at| at != ZERO.0).collect());
        }
        let mut levels = vec![0; 1 << inputs.len()];
        for (place, &(number, inverted)) in operands.iter().enumerate() {
            let (reads, truth) = match &self.cones[number] {
                cone if looks_through || number == ZERO.0 => (&cone.inputs[..], &cone.truth[..]),
                _ => (&[number][..], &[false, true][..]),
            };
            let places: Vec<usize> = reads.iter().map(|read| inputs.partition_point(|input| input < read)).collect();
            for (row, level) in levels.iter_mut().enumerate() {
                let own_row = places.iter().rev().fold(0, |own, at| own << 1 | row >> at & 1);
                *level |= usize::from(truth[own_row] != inverted) << place;
            }
        }
        let inverted = rule(levels[0]);
        let mut truth: Vec<bool> = levels.into_iter().map(|level| rule(level) != inverted).collect();
        for place in (0..inputs.len()).rev() {
            if (0..truth.len()).all(|row| truth[row] == truth[row ^ 1 << place]) {
                truth = truth.chunks(1 << place).step_by(2).flatten().copied().collect();
                inputs.remove(place);
            }
        }
        if inputs.len() < 2 {
            return (inputs.first().map_or(ZERO.0, |&input| input), inverted);
        }
        let function = Function { inputs, truth };
        if let Some(&number) = self.numbers.get(&function) {
            return (number, inverted);
        }
        let (number, _) = self.unknown();
        if function.inputs.len() <= WIDEST_CONE && !(opaque && function.inputs.len() > 2) {
            self.cones[number] = function.clone();
        }
        self.numbers.insert(function, number);
        (number, inverted)
    }

    fn gate(&mut self, gate: Gate, operands: &[Literal], opaque: bool) -> Literal {
        self.apply(operands, opaque, |levels| gate.apply((0..operands.len()).map(|at| levels >> at & 1 == 1)))
    }

    fn select(&mut self, index: &[Literal], options: &[Literal]) -> Literal {
        let Some((&flag, rest)) = index.split_last() else { return options[0] };
        let (if_clear, if_set) = options.split_at(options.len() / 2);
        let operands = [self.select(rest, if_clear), self.select(rest, if_set), flag];
        self.apply(&operands, false, |levels| levels >> (levels >> 2) & 1 == 1)
    }
}

/// The function of every live bit of a schedule.
pub(crate) struct Twins {
    literals: Vec<Vec<Literal>>,
}

impl Twins {
    pub fn new(schedule: &Schedule) -> Twins {
        // Registers of a loop that load the same are merged, which can make further ones load the same.
        let mut merged = HashMap::new();
        loop {
            let twins = Twins::with_merged(schedule, &merged);
            let (known, mut first) = (merged.len(), HashMap::new());
            for id in schedule.live_nodes().filter(|&id| schedule.graph.nodes[id].op == Op::State) {
                let node = &schedule.graph.nodes[id];
                for at in schedule.live[id].clone() {
                    let loads = [0, 1].map(|which| twins.literal(node.operands[which][at]));
                    let earlier = *first.entry((node.in_loop, loads)).or_insert((id, at));
                    if earlier != (id, at) {
                        merged.insert((id, at), earlier);
                    }
                }
            }
            if merged.len() == known {
                return twins;
            }
        }
    }

    fn with_merged(schedule: &Schedule, merged: &HashMap<(NodeId, usize), (NodeId, usize)>) -> Twins {
        let mut functions = Functions::new();
        let mut twins = Twins { literals: schedule.graph.nodes.iter().map(|node| vec![ZERO; node.width]).collect() };
        for id in schedule.live_nodes() {
            let (node, columns) = (&schedule.graph.nodes[id], &schedule.live[id]);
            let read = |bits: &[Bit]| bits.iter().map(|&bit| twins.literal(bit)).collect();
            let operands: Vec<Vec<Literal>> = node.operands_for(columns).map(read).collect();
            let mut carry = if node.op == Op::Add { operands[2][0] } else { ZERO };
            for (place, at) in columns.clone().enumerate() {
                let column = |rows: &[Vec<Literal>]| rows.iter().map(|row| row[place]).collect::<Vec<_>>();
                twins.literals[id][at] = match &node.op {
                    Op::Input | Op::Counter | Op::Multiply | Op::State | Op::Intake => match merged.get(&(id, at)) {
                        Some(&(other, column)) => twins.literals[other][column],
                        None => functions.unknown(),
                    },
                    Op::Buffer => operands[0][place],
                    Op::Gate(gate) => functions.gate(*gate, &column(&operands), false),
                    Op::Select => functions.select(&operands[0], &column(&operands[1..])),
                    Op::Any => operands[0].iter().fold(ZERO, |any, &bit| functions.gate(Gate::Or, &[any, bit], false)),
                    Op::Table(entries) | Op::Memory(entries) => {
                        functions.apply(&operands[0], false, |index| entries[index].bit(at))
                    }
                    Op::Add => {
                        let cell = [operands[0][place], operands[1][place], carry];
                        carry = functions.gate(Gate::Majority, &cell, true);
                        functions.gate(Gate::Xor, &cell, true)
                    }
                };
            }
        }
        twins
    }

    fn literal(&self, bit: Bit) -> Literal {
        let Some((node, index)) = bit.source() else { return (ZERO.0, bit == Bit::ONE) };
        let (number, inverted) = self.literals[node][index];
        (number, inverted != bit.is_inverted())
    }

    /// The columns in which two addends are wires of the same value, which may be a constant that a register hides.
    /// There the sum is the carry in, and the carry out is either addend, so the chain can be cut.
    pub fn columns(&self, a: &[Bit], b: &[Bit]) -> Vec<usize> {
        let are_wires = |at: usize| a[at].source().and(b[at].source()).is_some();
        (0..a.len()).filter(|&at| are_wires(at) && self.literal(a[at]) == self.literal(b[at])).collect()
    }

    /// The bit as a constant, if it is one.
    pub fn resolved(&self, bit: Bit) -> Bit {
        let (number, level) = self.literal(bit);
        if number == ZERO.0 { Bit::Const(level) } else { bit }
    }
}
