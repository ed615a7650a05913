//! The dataflow graph. Nodes are hardware; shifts, slices and inversions are only wiring between them.

pub(crate) use super::bit::{Bit, Bits, NodeId, Run, inverted, runs, sign_extended, sources};
use super::{
    Part,
    probe::{Claims, Probe, Row},
};
use crate::number::{Fixed, Real, UBig};
use foldhash::HashMap;
use std::{ops::Range, sync::Arc};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    And,
    Or,
    Xor,
    /// Of three operands.
    Majority,
}

impl Gate {
    pub fn apply(self, inputs: impl ExactSizeIterator<Item = bool>) -> bool {
        let count = inputs.len();
        let ones = inputs.filter(|&input| input).count();
        match self {
            Gate::And => ones == count,
            Gate::Or => ones > 0,
            Gate::Xor => ones % 2 == 1,
            Gate::Majority => ones >= 2,
        }
    }
}

/// What a node computes from its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Input,
    /// Column by column, over all operands.
    Gate(Gate),
    /// An index, then one operand for each of its values.
    Select,
    /// Two addends and a carry, modulo the node's width.
    Add,
    /// The product of two signed operands, modulo the node's width, in a hard multiplier.
    Multiply,
    /// Whether any bit of the operand is 1.
    Any,
    /// The entry that the operand addresses.
    Table(Arc<[UBig]>),
    /// A table in block RAM. Its entry appears a stage later.
    Memory(Arc<[UBig]>),
    /// The operand itself, as slow as the way out of the block RAM or hard multiplier that makes it.
    Buffer,
    /// A loop's register: its start and its next value.
    State,
    /// The cycle that a loop is in.
    Counter,
    /// The operand itself, which a loop reads straight from the stage before. Only its first cycle may depend on it.
    Intake,
}

/// How a node appears in the emitted text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Label {
    pub name: Option<String>,
    /// Stands after the name of the node's reader, if it has no name of its own.
    pub role: &'static str,
    /// The position of the node's lowest bit in the signal that it is named for.
    pub offset: usize,
    pub format: Option<Fixed>,
    pub note: Option<String>,
    /// What a table's entries stand for.
    pub values: Vec<Real>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub operands: Vec<Bits>,
    pub width: usize,
    pub label: Label,
    /// Adders on the longest path from an input.
    pub depth: u32,
    /// The loop in which the node changes from cycle to cycle.
    pub in_loop: Option<usize>,
    /// The part whose scope the node was made in.
    pub part: Option<Part>,
    /// The statement of a formula that it was made for.
    pub statement: Option<&'static str>,
    pub packing: Option<PackingConstraint>,
    /// It is an adder inside a hard multiplier, or a product that goes on inside its block.
    pub is_in_block: bool,
}

/// Logic that is to stay in the stage of an adder.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PackingConstraint {
    pub adder: NodeId,
    pub tie: Tie,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tie {
    /// It makes an addend, or runs beside the adder.
    SameStage,
    /// It changes the sum by a flag that is known before the sum is, and so takes no time in the sum's LUTs.
    InSum,
    /// It changes the sum by the sum's own sign.
    AfterSign,
}

impl Node {
    pub fn tie(&self) -> Option<Tie> {
        self.packing.map(|packing| packing.tie)
    }

    /// Whether it is a gate for which the LUTs of a sum have room on iCE40.
    pub fn completes_sum(&self) -> bool {
        matches!(self.tie(), Some(Tie::InSum | Tie::AfterSign))
    }

    /// The operands, cut to what the node's `columns` depend on.
    pub fn operands_for(&self, columns: &Range<usize>) -> impl Iterator<Item = &[Bit]> {
        let columns = columns.clone();
        self.operands.iter().enumerate().map(move |(place, operand)| match (&self.op, place) {
            (Op::Gate(_) | Op::State | Op::Buffer | Op::Intake, _) | (Op::Select, 1..) => &operand[columns.clone()],
            (Op::Add, 0 | 1) => &operand[..columns.end],
            _ => &operand[..],
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub name: String,
    pub format: Fixed,
    pub bits: Bits,
}

impl Port {
    /// Transfers that one value takes: more than one on a serial port.
    pub fn beats(&self) -> usize {
        self.format.width / self.bits.len()
    }
}

/// A recurrence folded into registers that a counter steps.
#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub name: String,
    pub cycles: usize,
    pub counter: NodeId,
    /// The first node after the loop's body.
    pub end: NodeId,
    pub pace: Pace,
    /// Its registers wait at constants, and its first cycle is that in which a sample arrives. So it needs no multiplexer
    /// to load them, but a cycle to clear them.
    pub has_intake: bool,
}

impl Loop {
    /// The cycles after that in which a sample arrives.
    pub fn later_cycles(&self) -> Range<usize> {
        usize::from(self.has_intake)..self.cycles
    }
}

/// When a loop steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    Cycle,
    /// With each transfer on the serial port, starting afresh for every sample. It stands in the first stage.
    Beat,
    /// With each sample that leaves its stage, starting afresh only at a reset.
    Sample,
}

/// Nodes stand after what they read, except for the next values of loop registers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub loops: Vec<Loop>,
    /// The outputs need no registers of their own if they are a loop's.
    pub may_end_in_loop: bool,
    /// One rank more than the fewest lets many registers share the cells of their logic.
    pub wants_spare_rank: bool,
    /// Unless a clock or a latency is given, a stage has time for an adder of at least so many bits.
    pub least_stage_bits: usize,
    /// The value that the serial port has brought, once it is whole.
    pub serial: Option<Bits>,
    /// Tables that are the two ports of one block RAM.
    pub dual_ports: Vec<[NodeId; 2]>,
    /// While set, every new node belongs to the open loop, whatever it reads.
    pub all_in_loop: bool,
    /// The steps of all recurrences, if they are being followed.
    pub(super) trace: Option<Vec<Row<Probe>>>,
    pub(super) claims: Claims,
    /// The part that new nodes belong to.
    pub(super) part: Option<Part>,
    shared: HashMap<(Op, Vec<Bits>, usize), NodeId>,
}

impl Graph {
    /// Adds a node that is like no other.
    pub fn push(&mut self, op: Op, operands: Vec<Bits>, width: usize, role: &'static str) -> NodeId {
        let read = || sources(operands.iter().flatten()).map(|(node, _)| &self.nodes[node]);
        let depth = read().map(|node| node.depth).max().unwrap_or(0) + u32::from(matches!(op, Op::Add | Op::Multiply));
        let open_loop = self.loops.len();
        let varies = matches!(op, Op::State | Op::Counter | Op::Intake)
            || self.all_in_loop
            || read().any(|node| node.in_loop == Some(open_loop));
        let label = Label { role, ..Label::default() };
        self.nodes.push(Node {
            op,
            operands,
            width,
            label,
            depth,
            in_loop: varies.then_some(open_loop),
            part: self.part,
            statement: None,
            packing: None,
            is_in_block: false,
        });
        self.nodes.len() - 1
    }

    /// Adds a node, or finds the one that already computes the same.
    pub fn share(&mut self, op: Op, operands: Vec<Bits>, width: usize, role: &'static str) -> NodeId {
        let key = (op, operands, width);
        if let Some(&node) = self.shared.get(&key) {
            return node;
        }
        let node = self.push(key.0.clone(), key.1.clone(), width, role);
        self.shared.insert(key, node);
        node
    }

    /// Whether some of these bits come straight from full adders.
    pub fn reads_compressor(&self, bits: &[Bit]) -> bool {
        sources(bits)
            .map(|(node, _)| &self.nodes[node])
            .any(|node| node.op == Op::Gate(Gate::Xor) && node.operands.len() == 3)
    }

    /// What an accumulator's register adds with each sample.
    pub fn summed_input(&self, register: NodeId) -> &[Bit] {
        let (adder, _) = self.nodes[register].operands[1][0].source().expect("an accumulator's adder");
        &self.nodes[adder].operands[1]
    }

    pub fn serial_wire(&self) -> Option<Bit> {
        self.inputs.iter().find(|port| port.beats() > 1).map(|port| port.bits[0])
    }

    /// Transfers that one sample takes.
    pub fn beats(&self) -> usize {
        self.inputs.iter().map(Port::beats).max().unwrap_or(1)
    }

    /// Keeps later nodes apart from earlier ones, at the edges of a loop.
    pub fn stop_sharing(&mut self) {
        self.shared.clear();
    }

    pub fn bits(&self, node: NodeId) -> Bits {
        let wire = |index| Bit::Wire { node: node as u32, index: index as u32, inverted: false };
        (0..self.nodes[node].width).map(wire).collect()
    }
}
