//! A quick mapping of a schedule's bits to LUTs, which tallies what synthesis will make of them.
//!
//! Going forwards, each bit of logic takes in the logic before it while its inputs fit one LUT. Going backwards, only
//! the bits that something still reads are counted.

use super::{Schedule, operands::needs_inverters};
use crate::{
    dsl::graph::{Bit, Gate, NodeId, Op},
    number::UBig,
    technology::SpareInputs,
};
use dashu_base::BitTest;
use std::collections::{HashMap, HashSet};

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
    /// Flip-flops, and those that share no cell with a LUT.
    pub registers: usize,
    pub lone_registers: usize,
    /// Runs of three flip-flops or more.
    pub shift_registers: usize,
    /// Bits of seven inputs and of eight that synthesis will make in one level.
    pub flattened: [usize; 2],
}

/// A bit of a node, numbered through the whole graph.
type Wire = u32;

/// The inputs of four LUTs of the 7-series and the multiplexers that join them.
const WIDEST_CUT: usize = 8;

/// The inputs of one LUT.
#[derive(Clone, Copy, Default)]
struct Cut {
    wires: [Wire; WIDEST_CUT],
    count: u8,
}

impl Cut {
    /// `None` if more than `most` of the wires differ.
    fn of(wires: impl IntoIterator<Item = Wire>, most: usize) -> Option<Cut> {
        let mut cut = Cut::default();
        for wire in wires {
            if !cut.wires().contains(&wire) {
                *cut.wires[..most].get_mut(usize::from(cut.count))? = wire;
                cut.count += 1;
            }
        }
        Some(cut)
    }

    fn of_one(wire: Wire) -> Cut {
        Cut { wires: [wire; WIDEST_CUT], count: 1 }
    }

    fn into_wires(self) -> impl Iterator<Item = Wire> {
        self.wires.into_iter().take(self.count.into())
    }

    fn wires(&self) -> &[Wire] {
        &self.wires[..usize::from(self.count)]
    }

    fn without(&self, wire: Wire) -> impl Iterator<Item = Wire> {
        self.wires().iter().copied().filter(move |&other| other != wire)
    }
}

#[derive(Clone, Copy, Default)]
struct Mapped {
    node: u32,
    /// The inputs of the bit's LUT, if it is logic that fits one.
    cut: Option<Cut>,
    /// Reads within its own stage, before and after mapping.
    reads: u32,
    uses: u32,
    /// The registers that follow it, and the last of those that are a hard multiplier's own.
    registers: u32,
    absorbed: u32,
}

struct Mapper<'a> {
    schedule: &'a Schedule,
    lut_inputs: usize,
    /// The wire of each node's lowest bit. Wire 0 stands for a loop's load signal or an adder's carry.
    first: Vec<Wire>,
    bits: Vec<Mapped>,
    tally: Tally,
}

pub(super) fn tally(schedule: &Schedule) -> Tally {
    let (mut first, mut bits) = (Vec::new(), vec![Mapped::default()]);
    for (id, last) in schedule.last_reads().iter().enumerate() {
        first.push(bits.len() as Wire);
        let registers = last[..schedule.live[id].end].iter().map(|last| last.saturating_sub(schedule.stage[id]) as u32);
        bits.extend(registers.map(|registers| Mapped { node: id as u32, registers, ..Mapped::default() }));
    }
    let lut_inputs = schedule.technology.cell.lut_inputs;
    let mut mapper = Mapper { schedule, lut_inputs, first, bits, tally: Tally::default() };
    schedule.live_nodes().for_each(|id| mapper.cut_node(id));
    for port in &schedule.graph.outputs {
        mapper.wires(&port.bits).into_iter().for_each(|wire| mapper.read(wire, schedule.ranks));
    }
    // A loop's registers read logic that stands after them.
    let states = schedule.live_nodes().filter(|&id| schedule.graph.nodes[id].op == Op::State);
    states.for_each(|id| mapper.count_loads(id));
    schedule.live_nodes().rev().for_each(|id| mapper.count_node(id));
    if schedule.technology.cell.joined_luts.is_some() {
        mapper.tally.flattened = mapper.flattened().unwrap_or_default();
    }
    mapper.tally
}

impl Mapper<'_> {
    fn wire(&self, bit: Bit) -> Option<Wire> {
        bit.source().map(|(node, index)| self.first[node] + index as Wire)
    }

    fn wires(&self, bits: &[Bit]) -> Vec<Wire> {
        bits.iter().filter_map(|&bit| self.wire(bit)).collect()
    }

    /// The wire, unless `stage` reads it from a register.
    fn local(&self, wire: Wire, stage: usize) -> Option<&Mapped> {
        Some(&self.bits[wire as usize]).filter(|bit| wire != 0 && self.schedule.stage[bit.node as usize] == stage)
    }

    fn read(&mut self, wire: Wire, stage: usize) {
        self.bits[wire as usize].uses += u32::from(self.local(wire, stage).is_some());
    }

    /// The wires that one column of a node reads, with repeats.
    fn column(&self, id: NodeId, at: usize) -> impl Iterator<Item = Wire> {
        let node = &self.schedule.graph.nodes[id];
        let operands = node.operands.iter().enumerate().flat_map(move |(place, operand)| match (&node.op, place) {
            (Op::Gate(_) | Op::State | Op::Buffer | Op::Intake, _) | (Op::Select, 1..) | (Op::Add, 0 | 1) => {
                &operand[at..=at]
            }
            (Op::Add, _) if at > 0 => &[],
            _ => &operand[..],
        });
        operands.filter_map(|&bit| self.wire(bit))
    }

    /// `cut`, with the logic behind as many of its wires as fit.
    fn widened(&self, cut: Cut, stage: usize) -> Cut {
        cut.wires().iter().fold(cut, |cut, &wire| self.taking_in(cut, wire, stage).unwrap_or(cut))
    }

    fn taking_in(&self, cut: Cut, wire: Wire, stage: usize) -> Option<Cut> {
        let behind = self.local(wire, stage)?.cut?;
        Cut::of(cut.without(wire).chain(behind.wires().iter().copied()), self.lut_inputs)
    }

    fn cut_node(&mut self, id: NodeId) {
        let (node, stage) = (&self.schedule.graph.nodes[id], self.schedule.stage[id]);
        let mut wires = Vec::new();
        for at in self.schedule.live[id].clone() {
            wires.clear();
            wires.extend(self.column(id, at));
            for &wire in &wires {
                self.bits[wire as usize].reads += u32::from(node.op == Op::State || self.local(wire, stage).is_some());
            }
            if matches!(node.op, Op::Gate(_) | Op::Select | Op::Any | Op::Table(_)) {
                // A gate that completes a sum stays small enough for that sum's LUT.
                let grown = |cut| if node.completes_sum() { cut } else { self.widened(cut, stage) };
                let cut = Cut::of(wires.iter().copied(), self.lut_inputs).map(grown);
                self.bits[self.first[id] as usize + at].cut = cut;
            }
        }
    }

    /// Whether a wire comes from a LUT that nothing else needs, whose cell so has a free flip-flop.
    fn is_private(&self, wire: Wire, stage: usize) -> bool {
        self.local(wire, stage).is_some_and(|bit| bit.reads == 1 && bit.registers == 0 && self.is_logic(bit))
    }

    fn is_logic(&self, bit: &Mapped) -> bool {
        let op = &self.schedule.graph.nodes[bit.node as usize].op;
        matches!(op, Op::Gate(_) | Op::Select | Op::Any | Op::Table(_) | Op::Add)
    }

    /// Whether the LUT of a sum that `cut` reads has room for all of it, as for a choice between the sum and an addend.
    fn fits_a_sum(&self, cut: Cut, stage: usize) -> bool {
        cut.wires().iter().any(|&wire| {
            let adder = self.bits[wire as usize].node as usize;
            self.schedule.graph.nodes[adder].op == Op::Add && self.is_private(wire, stage) && {
                let addends = self.column(adder, (wire - self.first[adder]) as usize);
                Cut::of(cut.without(wire).chain(addends), 3).is_some()
            }
        })
    }

    fn count_lut(&mut self, cut: Cut, stage: usize) {
        match cut.count {
            0 | 1 => {}
            _ if self.fits_a_sum(cut, stage) => self.tally.after_sums += 1,
            _ => self.tally.luts += 1,
        }
        cut.wires().iter().for_each(|&wire| self.read(wire, stage));
    }

    /// A flip-flop's own set or reset loads a constant.
    fn count_reset(&mut self, data: Wire, stage: usize) {
        self.tally.lone_registers += usize::from(!self.is_private(data, stage));
        self.read(data, stage);
    }

    /// A loop's register takes its start from the stage before.
    fn count_loads(&mut self, id: NodeId) {
        let (node, stage) = (&self.schedule.graph.nodes[id], self.schedule.stage[id]);
        let before = stage.saturating_sub(1);
        self.tally.registers += self.schedule.live[id].len();
        for at in self.schedule.live[id].clone() {
            match [0, 1].map(|place| self.wire(node.operands[place][at])) {
                [Some(start), Some(next)] if start != next => {
                    let cut = Cut::of([0, next, start], self.lut_inputs).expect("three inputs");
                    let cut = self.widened(self.widened(cut, stage), before);
                    self.count_lut(cut, stage);
                    cut.wires().iter().for_each(|&wire| self.read(wire, before));
                }
                [Some(start), _] => self.count_reset(start, before),
                [None, Some(next)] => self.count_reset(next, stage),
                [None, None] => {}
            }
        }
    }

    /// The flag and the data of a column that only forces its data to a constant, along with its neighbours.
    fn forced(&self, id: NodeId, at: usize) -> Option<[Wire; 2]> {
        let node = &self.schedule.graph.nodes[id];
        let is_flag = |operand: &[Bit]| operand.len() > 1 && operand[0] == operand[1];
        let bits = match (&node.op, &node.operands[..]) {
            (Op::Select, [flag, a, b]) if a[at].source().is_none() => [flag[0], b[at]],
            (Op::Select, [flag, a, b]) if b[at].source().is_none() => [flag[0], a[at]],
            (Op::Gate(Gate::And | Gate::Or), [a, b]) if is_flag(a) => [a[at], b[at]],
            (Op::Gate(Gate::And | Gate::Or), [a, b]) if is_flag(b) => [b[at], a[at]],
            _ => return None,
        };
        Some([self.wire(bits[0])?, self.wire(bits[1]).filter(|_| !bits[1].is_inverted())?])
    }

    fn count_node(&mut self, id: NodeId) {
        let schedule = self.schedule;
        let (node, stage, first) = (&schedule.graph.nodes[id], schedule.stage[id], self.first[id] as usize);
        let is_needed =
            |at: &usize| node.op == Op::Add || self.bits[first + at].uses + self.bits[first + at].registers > 0;
        let mut columns: Vec<usize> = schedule.live[id].clone().filter(is_needed).collect();
        if let Op::Table(entries) = &node.op {
            columns = self.count_table(entries, &columns);
        }
        if node.op == Op::Multiply || node.is_in_block {
            return self.count_block(id);
        }
        if node.op == Op::Add {
            self.tally.adders += 1;
            self.tally.inverters += needs_inverters(&schedule.graph, node, &schedule.live[id]);
        }
        for at in columns {
            let bit = self.bits[first + at];
            self.count_registers(&bit);
            let forced = self.forced(id, at).filter(|_| bit.uses == 0 && !schedule.is_fast);
            match (&node.op, forced, bit.cut) {
                (Op::State, ..) => {}
                (Op::Intake, ..) => {
                    self.wires(&node.operands[0][at..=at]).iter().for_each(|&it| self.read(it, stage - 1))
                }
                (Op::Add, ..) => self.count_sum(id, at),
                (_, Some([flag, data]), _) => {
                    self.count_reset(data, stage);
                    self.read(flag, stage);
                }
                (Op::Table(_), _, Some(cut)) => cut.wires().iter().for_each(|&wire| self.read(wire, stage)),
                (.., Some(cut)) => self.count_lut(cut, stage),
                (op, ..) => {
                    let mut wires: Vec<Wire> = self.column(id, at).collect();
                    wires.sort_unstable();
                    wires.dedup();
                    if matches!(op, Op::Gate(_) | Op::Select | Op::Any) {
                        self.tally.tree_luts += (wires.len() - 1).div_ceil(self.lut_inputs - 1);
                    }
                    wires.into_iter().for_each(|wire| self.read(wire, stage));
                }
            }
        }
    }

    /// A block that takes in registers has two before each factor, and one before its addend.
    fn count_block(&mut self, id: NodeId) {
        let (schedule, first) = (self.schedule, self.first[id] as usize);
        let (node, stage) = (&schedule.graph.nodes[id], schedule.stage[id]);
        let own = schedule.technology.multiplier.registered_delay.map_or(0, |_| 1 + u32::from(node.op == Op::Multiply));
        for wire in self.wires(&node.operands.concat()) {
            self.read(wire, stage);
            let bit = &mut self.bits[wire as usize];
            if schedule.stage[bit.node as usize] + bit.registers as usize == stage {
                bit.absorbed = own.min(bit.registers);
            }
        }
        self.tally.inverters += needs_inverters(&schedule.graph, node, &schedule.live[id]);
        schedule.live[id].clone().for_each(|at| self.count_registers(&self.bits[first + at].clone()));
    }

    fn count_registers(&mut self, bit: &Mapped) {
        // A flip-flop shares a cell only with a LUT that feeds nothing else.
        let shares = self.is_logic(bit) && bit.uses == 0;
        self.tally.lone_registers += (bit.registers as usize).saturating_sub(usize::from(shares));
        self.tally.shift_registers += usize::from(bit.registers - bit.absorbed >= 3);
        self.tally.registers += bit.registers as usize;
    }

    fn count_sum(&mut self, id: NodeId, at: usize) {
        let stage = self.schedule.stage[id];
        let mut cut = Cut::of(self.column(id, at), self.lut_inputs).expect("three inputs");
        *if cut.count > 1 { &mut self.tally.full_columns } else { &mut self.tally.half_columns } += 1;
        if matches!(self.schedule.technology.carry_chain.spare_inputs, SpareInputs::BeforeSum { .. }) && cut.count > 1 {
            // The chain takes one addend as it is, and the LUT before it can make the other.
            let taken = cut.wires().iter().rev().find_map(|&wire| Some((wire, self.taking_in(cut, wire, stage)?)));
            if let Some((wire, wider)) = taken {
                // A description that ties an addend to its adder also sees to it that Yosys takes the other for the chain.
                let maker = &self.schedule.graph.nodes[self.bits[wire as usize].node as usize];
                *if maker.packing.is_some() { &mut self.tally.tied_addends } else { &mut self.tally.before_sums } += 1;
                cut = wider;
            }
        }
        cut.wires().iter().for_each(|&wire| self.read(wire, stage));
    }

    /// Yosys maps for the least depth first. If all logic can be one level of joined LUTs, it makes it so, whatever the
    /// area. Gives the bits that then have seven inputs, and eight.
    fn flattened(&self) -> Option<[usize; 2]> {
        let (schedule, mut wide) = (self.schedule, [0; 2]);
        let mut supports: Vec<Option<Cut>> = vec![None; self.bits.len()];
        for id in schedule.live_nodes() {
            let (op, stage) = (&schedule.graph.nodes[id].op, schedule.stage[id]);
            for at in schedule.live[id].clone().filter(|_| self.is_logic(&self.bits[self.first[id] as usize])) {
                let behind = |wire: Wire| self.local(wire, stage).and(supports[wire as usize]);
                let leaves =
                    self.column(id, at).flat_map(|wire| behind(wire).unwrap_or(Cut::of_one(wire)).into_wires());
                let (support, wire) = (Cut::of(leaves, WIDEST_CUT)?, self.first[id] as usize + at);
                let is_made = *op == Op::Add || self.bits[wire].registers > 0 && !matches!(op, Op::Table(_));
                if let Some(beyond) = usize::from(support.count).checked_sub(7).filter(|_| is_made) {
                    wide[beyond] += 1;
                }
                supports[wire] = (*op != Op::Add).then_some(support);
            }
        }
        Some(wide)
    }

    /// Counts a table as a decision diagram over LUTs, in which equal or opposite functions are made once.
    /// Returns the columns that are neither constant nor a repeat.
    fn count_table(&mut self, entries: &[UBig], columns: &[usize]) -> Vec<usize> {
        let size = entries.len().min(1 << self.lut_inputs);
        let variable = |place: u32| (0..size).fold(0, |truth, at| truth | (at as u64 >> place & 1) << at);
        let mut functions: HashMap<(bool, u64), u64> = HashMap::from([((false, 0), 0)]);
        functions.extend((0..size.ilog2()).map(|place| ((false, variable(place)), u64::from(place) + 1)));
        // A function is a number, doubled, and odd if it is the opposite of the one that is made.
        let mut made = |is_join: bool, key: u64, count: &mut usize| {
            let next = functions.len() as u64;
            2 * *functions.entry((is_join, key)).or_insert_with(|| {
                *count += 1;
                next
            })
        };
        let (mut seen, mut distinct) = (HashSet::from([0, 1]), Vec::new());
        let Tally { luts, table_leaves, table_joins, .. } = &mut self.tally;
        let leaves = if size == entries.len() { luts } else { table_leaves };
        for &at in columns {
            let leaf = |chunk: &[UBig]| {
                let is_opposite = chunk[0].bit(at);
                let truth =
                    chunk.iter().rev().fold(0, |truth, entry| truth << 1 | u64::from(entry.bit(at) != is_opposite));
                made(false, truth, leaves) | u64::from(is_opposite)
            };
            let mut level: Vec<u64> = entries.chunks(size).map(leaf).collect();
            while level.len() > 1 {
                let join = |pair: &[u64]| match (pair[0], pair[1], pair[0] & 1) {
                    (low, high, _) if low == high => low,
                    (low, high, odd) => made(true, (low ^ odd) << 32 | (high ^ odd), table_joins) | odd,
                };
                level = level.chunks(2).map(join).collect();
            }
            distinct.extend(seen.insert(level[0]).then_some(at));
        }
        distinct
    }
}
