//! One sample at a time: a whole computation as a single loop, in which units take turns by a fixed timetable.
//!
//! Each unit is scheduled on its own, and then copied into the loop. Its operands hold still while it works, so a value
//! needs one register however late it is read, and only the unit's own loops need to be told when to start.

use super::Schedule;
use crate::{
    dsl::{
        Circuit, Signal, Style,
        graph::{Bit, Bits, Gate, Label, Loop, NodeId, Op, Pace, sources},
    },
    number::{Fixed, Interval},
    spec::{Form, Interface},
};
use std::collections::BTreeMap;

/// Hardware that several operations use in turn.
pub(crate) struct SharedUnit {
    /// Tells it from the other shared units.
    pub key: usize,
    pub turns: usize,
    /// They hold the operands of every turn.
    pub formats: Vec<Fixed>,
}

struct Unit {
    /// Its nodes are those from this one on.
    first: NodeId,
    results: Vec<Signal>,
    /// Cycles from its operands to its results.
    latency: usize,
    /// For each turn, the first cycle in which its operands stand.
    starts: Vec<usize>,
    /// Of a shared unit: each operand's register, with its bits in each turn.
    operands: Vec<(NodeId, Vec<Bits>)>,
}

/// When a flag of the timetable is 1.
enum Cue {
    At(usize),
    AfterEachStart { unit: usize, delay: usize },
}

pub(crate) struct TimeSharing {
    circuit: Circuit,
    /// That of each unit.
    form: Form,
    counter: NodeId,
    units: Vec<Unit>,
    /// The place of each shared unit, by its key.
    shared: BTreeMap<usize, usize>,
    cues: Vec<(NodeId, Cue)>,
    /// The first cycle in which a register has its final value.
    ready: BTreeMap<NodeId, usize>,
}

fn named(name: String) -> Label {
    Label { name: Some(name), ..Label::default() }
}

impl TimeSharing {
    /// Opens the loop. Until it is closed, signals may be rewired, but all logic must be made through [`run`](Self::run).
    pub fn open(circuit: &Circuit, form: &Form) -> TimeSharing {
        let mut graph = circuit.graph();
        graph.stop_sharing();
        graph.all_in_loop = true;
        let counter = graph.push(Op::Counter, Vec::new(), 1, "");
        let form = Form { latency: None, bram: false, user_width: 0, interface: Interface::Valid, ..form.clone() };
        let (units, shared, cues, ready) = Default::default();
        TimeSharing { circuit: circuit.clone(), form, counter, units, shared, cues, ready }
    }

    /// It starts at zero.
    fn register(&self, width: usize, label: Label) -> (NodeId, Bits) {
        let mut graph = self.circuit.graph();
        let node = graph.push(Op::State, vec![vec![Bit::ZERO; width]; 2], width, "");
        graph.nodes[node].label = label;
        (node, graph.bits(node))
    }

    fn set_next(&self, register: NodeId, next: Bits) {
        self.circuit.graph().nodes[register].operands[1] = next;
    }

    fn select(&self, flag: Bit, if_set: Bits, if_clear: Bits) -> Bits {
        self.circuit.graph().select(&[flag], &[if_clear, if_set], "next")
    }

    fn gate(&self, gate: Gate, a: Bit, b: Bit) -> Bit {
        self.circuit.graph().gate(gate, &[vec![a], vec![b]], "next")[0]
    }

    /// Whether a counter has one of some values.
    fn is_at(&self, counter: &[Bit], values: impl IntoIterator<Item = usize>) -> Bit {
        let equals = |value: usize| {
            let mut graph = self.circuit.graph();
            let differences = counter.iter().enumerate().map(|(at, bit)| bit.inverted_if(value >> at & 1 == 1));
            let node = graph.share(Op::Any, vec![differences.collect()], 1, "");
            let stem = graph.nodes[counter[0].source().expect("a register").0].label.name.clone().unwrap_or_default();
            graph.nodes[node].label = named(format!("{stem}_is_not_{value}"));
            !graph.bits(node)[0]
        };
        let flags: Bits = values.into_iter().filter(|value| value >> counter.len() == 0).map(equals).collect();
        if flags.len() < 2 {
            return flags.first().copied().unwrap_or(Bit::ZERO);
        }
        let mut graph = self.circuit.graph();
        let any = graph.share(Op::Any, vec![flags], 1, "due");
        graph.bits(any)[0]
    }

    /// One more where a flag is set.
    fn counted(&self, count: &[Bit], flag: Bit) -> Bits {
        self.circuit.graph().add(count, &vec![Bit::ZERO; count.len()], flag, Style::PLAIN)
    }

    fn cue(&mut self, name: String, cue: Cue) -> Bit {
        let (node, bits) = self.register(1, named(name));
        self.cues.push((node, cue));
        bits[0]
    }

    fn ready(&self, signals: &[Signal]) -> usize {
        let bits: Bits = signals.iter().flat_map(Signal::wires).collect();
        let of = |(node, _): (NodeId, usize)| if node < self.counter { 0 } else { self.ready[&node] };
        sources(&bits).map(of).max().unwrap_or(0)
    }

    /// The results of a description of some operands. A shared unit is described only in its first turn.
    pub fn run(
        &mut self,
        name: &str,
        shared: Option<SharedUnit>,
        operands: &[Signal],
        describe: &dyn Fn(&Circuit, &[Signal]) -> Vec<Signal>,
    ) -> Vec<Signal> {
        let ready = self.ready(operands);
        let Some(SharedUnit { key, turns, formats }) = shared.filter(|it| it.turns > 1) else {
            let unit = self.unit(name, operands, describe);
            self.units.push(Unit { starts: vec![ready], ..unit });
            return self.final_results(self.units.len() - 1);
        };
        if !self.shared.contains_key(&key) {
            let first = self.circuit.graph().nodes.len();
            let operand = |(at, &format): (usize, &Fixed)| {
                let (node, bits) =
                    self.register(format.width, Label { format: Some(format), ..named(format!("{name}_operand{at}")) });
                ((node, Vec::new()), Signal::new(&self.circuit, bits, format.fraction, format.range()))
            };
            let (registers, held): (Vec<_>, Vec<_>) = formats.iter().enumerate().map(operand).unzip();
            let unit = self.unit(name, &held, describe);
            self.shared.insert(key, self.units.len());
            self.units.push(Unit { first, operands: registers, ..unit });
        }
        let (place, unit) = (self.shared[&key], &mut self.units[self.shared[&key]]);
        // The multiplexers switch a cycle before the start, in which the last turn's results are taken.
        let start = 1 + unit.starts.last().map_or(ready, |last| ready.max(last + unit.latency));
        unit.starts.push(start);
        for (((_, options), operand), format) in unit.operands.iter_mut().zip(operands).zip(formats) {
            options.push(operand.widened(format).wires());
        }
        if unit.starts.len() == turns {
            return self.final_results(place);
        }
        let (end, results) = (start + unit.latency, unit.results.clone());
        let is_done = self.cue(format!("{name}_done"), Cue::At(end));
        let kept = |result: &Signal| {
            let format = result.format();
            let (node, bits) =
                self.register(format.width, Label { format: Some(format), ..named(format!("{name}_kept")) });
            self.set_next(node, self.select(is_done, result.wires(), bits.clone()));
            self.ready.insert(node, end + 1);
            Signal::new(&self.circuit, bits, format.fraction, result.range().clone())
        };
        results.iter().map(kept).collect()
    }

    /// After its last turn, a unit's own registers keep its results.
    fn final_results(&mut self, place: usize) -> Vec<Signal> {
        let Unit { first, results, latency, starts, .. } = &self.units[place];
        let bits: Bits = results.iter().flat_map(Signal::wires).collect();
        let own = sources(&bits).map(|(node, _)| node).filter(|node| node >= first);
        self.ready.extend(own.map(|node| (node, starts[starts.len() - 1] + latency)));
        results.clone()
    }

    /// Builds the unit that is to take the next place.
    fn unit(&mut self, name: &str, operands: &[Signal], describe: &dyn Fn(&Circuit, &[Signal]) -> Vec<Signal>) -> Unit {
        let mut results = Vec::new();
        let mut draft = |form: &Form| {
            Schedule::draft(form, |inner| {
                let input = |operand: &Signal| match operand.as_constant() {
                    Some(constant) => inner.constant(constant.clone()),
                    None => inner.input("", operand.format()).within(operand.range()),
                };
                results = describe(inner, &operands.iter().map(input).collect::<Vec<_>>());
                results.iter().for_each(|result| inner.output(name, result.format(), result));
            })
        };
        // If a unit is too slow for the clock, the schedule of the whole will say so.
        let form = self.form.with_share_of_blocks(self.circuit.graph().multipliers(), 1);
        let schedule = draft(&form).or_else(|_| draft(&Form { mhz: None, ..form.clone() }));
        let (schedule, first) = (schedule.expect("a form without limits").retimed(), self.circuit.graph().nodes.len());
        let mut copy = Copy::new(&schedule, operands);
        copy.logic(self);
        copy.loops(self);
        let ports = &schedule.graph.outputs;
        let latency = sources(ports.iter().flat_map(|port| &port.bits)).map(|(node, _)| copy.ready(node)).max();
        let result = |(inner, port): (&Signal, &crate::dsl::graph::Port)| match inner.as_constant() {
            Some(constant) => self.circuit.constant(constant.clone()),
            None => Signal::new(
                &self.circuit,
                copy.read(self, &port.bits, usize::MAX),
                port.format.fraction,
                inner.range().clone(),
            ),
        };
        let results = results.iter().zip(ports).map(result).collect();
        Unit { first, results, latency: latency.unwrap_or(0), starts: Vec::new(), operands: Vec::new() }
    }

    /// Ends the loop as soon as these values stand, and writes the timetable.
    pub fn close(self, name: &str, results: &[Signal]) {
        let cycles = self.ready(results).max(2);
        let format = Fixed::holding(&Interval::new(0, cycles as i32 - 1), 0);
        let counter = {
            let mut graph = self.circuit.graph();
            graph.nodes[self.counter].width = format.width;
            graph.nodes[self.counter].label = Label { format: Some(format), ..named(format!("{name}_cycle")) };
            graph.bits(self.counter)
        };
        for (register, cue) in &self.cues {
            let cycles: Vec<usize> = match *cue {
                Cue::At(at) => vec![at],
                Cue::AfterEachStart { unit, delay } => self.units[unit].starts.iter().map(|it| it + delay).collect(),
            };
            self.circuit.graph().nodes[*register].operands[0] = vec![Bit::Const(cycles.contains(&0))];
            self.set_next(*register, vec![self.is_at(&counter, cycles.iter().filter_map(|at| at.checked_sub(1)))]);
        }
        for Unit { starts, operands, first, .. } in self.units.iter().filter(|unit| unit.starts.len() > 1) {
            let stem = self.circuit.graph().nodes[*first].label.name.clone().unwrap_or_default();
            let width = starts.len().next_power_of_two().ilog2() as usize;
            let (register, turn) = self.register(width, named(stem.replace("operand0", "turn")));
            // The operands' registers take a cycle, and so does this one.
            let moves_on = self.is_at(&counter, starts[1..].iter().map(|start| start - 2));
            self.set_next(register, self.counted(&turn, moves_on));
            for (register, options) in operands {
                let options: Vec<Bits> = (0..1 << width).map(|at| options[at.min(options.len() - 1)].clone()).collect();
                let chosen = self.circuit.graph().select(&turn, &options, "next");
                self.set_next(*register, chosen);
            }
        }
        let mut graph = self.circuit.graph();
        let end = graph.nodes.len();
        graph.loops.push(Loop {
            name: name.to_owned(),
            cycles,
            counter: self.counter,
            end,
            pace: Pace::Cycle,
            has_intake: false,
        });
        graph.stop_sharing();
        graph.all_in_loop = false;
    }
}

/// A unit's graph on its way into the loop.
struct Copy<'a> {
    schedule: &'a Schedule,
    /// For each of its nodes the bits in the loop, and those of the register after it if it has one.
    wires: Vec<Bits>,
    held: Vec<Option<Bits>>,
}

impl<'a> Copy<'a> {
    fn new(schedule: &'a Schedule, operands: &[Signal]) -> Copy<'a> {
        let count = schedule.graph.nodes.len();
        let mut wires = vec![Vec::new(); count];
        for (port, operand) in schedule.graph.inputs.iter().zip(operands.iter().filter(|it| it.as_constant().is_none()))
        {
            wires[port.bits[0].source().expect("an input").0] = operand.wires();
        }
        Copy { schedule, wires, held: vec![None; count] }
    }

    /// Cycles from the unit's start until the logic of a stage has its final operands.
    fn time(&self, stage: usize) -> usize {
        let before = self.schedule.loops().filter(|&(_, rank)| rank <= stage);
        stage + before.map(|(index, _)| self.schedule.graph.loops[index].cycles).sum::<usize>()
    }

    fn is_register(&self, node: NodeId) -> bool {
        matches!(self.schedule.graph.nodes[node].op, Op::Input | Op::State | Op::Counter)
    }

    /// Cycles until a register holds a node's final value.
    fn ready(&self, node: NodeId) -> usize {
        self.time(self.schedule.stage[node]) + usize::from(!self.is_register(node))
    }

    /// Some bits as a stage reads them.
    fn read(&mut self, into: &TimeSharing, bits: &[Bit], stage: usize) -> Bits {
        let copied = |&bit: &Bit| {
            let Some((node, index)) = bit.source() else { return bit };
            let Some(&wire) = self.wires[node].get(index) else { return Bit::ZERO };
            if self.is_register(node) || self.schedule.stage[node] >= stage {
                return wire.inverted_if(bit.is_inverted());
            }
            let held = self.held[node].get_or_insert_with(|| {
                let own = &self.schedule.graph.nodes[node].label;
                let name = own.name.as_ref().map(|name| format!("{name}_held"));
                let label = Label { name, role: "held", offset: own.offset, format: own.format, ..Label::default() };
                let (register, bits) = into.register(self.wires[node].len(), label);
                into.set_next(register, self.wires[node].clone());
                bits
            });
            held[index].inverted_if(bit.is_inverted())
        };
        bits.iter().map(copied).collect()
    }

    fn logic(&mut self, into: &TimeSharing) {
        let schedule = self.schedule;
        for id in schedule.live_nodes() {
            let (node, stage) = (&schedule.graph.nodes[id], schedule.stage[id]);
            self.wires[id] = match node.op {
                Op::Input => continue,
                Op::State | Op::Counter => into.register(node.width, node.label.clone()).1,
                Op::Intake => self.read(into, &node.operands[0], stage),
                _ => {
                    let operands = node.operands.iter().map(|operand| self.read(into, operand, stage)).collect();
                    let mut graph = into.circuit.graph();
                    let copy = graph.push(node.op.clone(), operands, node.width, "");
                    (graph.nodes[copy].label, graph.nodes[copy].part) = (node.label.clone(), node.part);
                    graph.bits(copy)
                }
            };
        }
    }

    /// Gives each of the unit's loops the control that a rank of the pipeline would have.
    fn loops(&mut self, into: &mut TimeSharing) {
        let schedule = self.schedule;
        for (index, rank) in schedule.loops() {
            let Loop { name, cycles, counter, end, .. } = &schedule.graph.loops[index];
            let loads = into.cue(
                format!("{name}_loads"),
                Cue::AfterEachStart { unit: into.units.len(), delay: self.time(rank - 1) },
            );
            let (flag, runs) = into.register(1, named(format!("{name}_runs")));
            let (count, runs) = (self.wires[*counter].clone(), runs[0]);
            let node = |bits: &[Bit]| bits[0].source().expect("a register").0;
            let goes_on = !into.is_at(&count, [cycles - 1]);
            into.set_next(flag, vec![into.gate(Gate::Or, loads, into.gate(Gate::And, runs, goes_on))]);
            let zero = vec![Bit::ZERO; count.len()];
            into.set_next(node(&count), into.select(runs, into.counted(&count, Bit::ONE), zero));

            let changes = into.gate(Gate::Or, loads, runs);
            for id in
                (*counter..*end).filter(|&id| schedule.graph.nodes[id].op == Op::State && !schedule.live[id].is_empty())
            {
                let operands = &schedule.graph.nodes[id].operands;
                let (start, next) = (self.read(into, &operands[0], rank - 1), self.read(into, &operands[1], rank));
                let changed = into.select(runs, next, start);
                into.set_next(node(&self.wires[id]), into.select(changes, changed, self.wires[id].clone()));
            }
        }
    }
}
