//! The registers and logic of a schedule, as a tree that any language can print.

mod block;
mod boundary;
mod control;
mod logic;
mod parts;
mod table;
mod wiring;

use super::{
    pins::Pins,
    tree::{Expr, Item, Loads, Module, Operator, Process, Reset, Signal},
};
use crate::{
    dsl::graph::{NodeId, Op, Pace},
    schedule::{Schedule, Twins},
    spec::{Arch, Form},
};
pub(crate) use boundary::{Padding, plain_ports};
pub(crate) use parts::signal_parts;
use std::collections::BTreeMap;
use wiring::Wiring;

/// `header` holds the lines of the opening comment.
pub(crate) fn module<'a>(name: &str, header: &[String], schedule: &'a Schedule, form: &'a Form) -> Module<'a> {
    let pins = Pins::of_graph(form, &schedule.graph);
    let (wiring, twins) = (Wiring::new(name, schedule), Twins::new(schedule));
    let (items, shared_tables) = Default::default();
    let mut builder = Builder { schedule, form, wiring, twins, reset: pins.reset(), items, shared_tables };
    (0..schedule.graph.loops.len()).for_each(|index| builder.serial_loop(index));
    (0..schedule.ranks.max(1)).for_each(|stage| builder.stage(stage));
    builder.results();
    let datapath = std::mem::take(&mut builder.items);
    if form.arch != Arch::Combinational {
        builder.control();
    }
    Module {
        name: name.to_owned(),
        header: header.to_vec(),
        ports: pins.list().iter().map(|pin| (pin.signal(), pin.is_input)).collect(),
        unused: [boundary::ignored(&pins), builder.wiring.unread()].concat(),
        items: boundary::axis(&pins).into_iter().chain(builder.items).chain(datapath).collect(),
    }
}

fn starts_and_nexts(registers: &[(Signal, [Expr; 2])]) -> [Loads; 2] {
    [0, 1].map(|at| registers.iter().map(|(register, values)| (register.clone(), values[at].clone())).collect())
}

struct Builder<'a> {
    schedule: &'a Schedule,
    form: &'a Form,
    wiring: Wiring<'a>,
    twins: Twins,
    reset: Reset,
    items: Vec<Item<'a>>,
    /// The name of each table with two ports that has been declared.
    shared_tables: BTreeMap<[NodeId; 2], String>,
}

impl Builder<'_> {
    fn heading(&mut self, title: &str) {
        self.items.pop_if(|item| matches!(item, Item::Heading(_)));
        self.items.push(Item::Heading(title.to_owned()));
    }

    /// A stage's logic, and the rank of registers after it.
    fn stage(&mut self, stage: usize) {
        let schedule = self.schedule;
        self.heading(&if schedule.ranks == 0 { "Datapath".to_owned() } else { format!("Stage {}", stage + 1) });
        let is_memory = |node: &NodeId| matches!(schedule.graph.nodes[*node].op, Op::Memory(_));
        let nodes_of = |stage: usize| schedule.live_nodes().filter(move |&node| schedule.stage[node] == stage);
        let pace = |node: &NodeId| schedule.graph.nodes[*node].in_loop.map(|index| schedule.graph.loops[index].pace);
        let is_plain = |node: &NodeId| matches!(pace(node), None | Some(Pace::Sample)) && !is_memory(node);
        self.logic(nodes_of(stage).filter(is_plain));
        schedule.accumulators(stage).for_each(|node| self.accumulator(node, stage));
        if schedule.ranks == 0 {
            return;
        }
        let folded = schedule.loops().find(|&(_, rank)| rank == stage + 1).map(|(index, _)| index);
        let enable = Expr::all([self.advance(), folded.map(|index| !self.wiring.running(index).whole())]);
        nodes_of(stage + 1).filter(is_memory).for_each(|node| self.memory(node, enable.clone()));
        let mut loads = Vec::new();
        for (node, bits) in self.wiring.registered_at(stage + 1) {
            let register = self.wiring.signal(node, stage + 1);
            self.items.push(Item::Register(register.clone(), None));
            loads.push((register, self.wiring.read(&bits, stage)));
        }
        self.clocked(enable, loads);
        if let Some(index) = folded {
            self.loop_body(index, stage + 1);
        }
    }

    /// Builds a loop's logic, and returns each register with its start and next value.
    fn body(&mut self, index: usize, start_stage: usize, stage: usize) -> Vec<(Signal, [Expr; 2])> {
        let schedule = self.schedule;
        let body = || schedule.live_nodes().filter(|&node| schedule.graph.nodes[node].in_loop == Some(index));
        self.logic(body());
        let register = |id: NodeId| {
            let operands: Vec<_> = schedule.graph.nodes[id].operands_for(&schedule.live[id]).collect();
            let values = [self.wiring.read(operands[0], start_stage), self.wiring.read(operands[1], stage)];
            (self.wiring.signal(id, stage), values)
        };
        body().filter(|&node| schedule.graph.nodes[node].op == Op::State).map(register).collect()
    }

    fn loop_body(&mut self, index: usize, rank: usize) {
        let folded = &self.schedule.graph.loops[index];
        self.heading(&format!("Loop {}: {} cycles", folded.name, folded.cycles));
        let registers = self.body(index, rank - 1, rank);
        if folded.has_intake {
            return self.step_or_clear(index, registers);
        }
        let load = |(register, [start, next]): (Signal, [Expr; 2])| {
            (register, if next == start { next } else { self.wiring.stepped(index, next, start) })
        };
        let loads = registers.into_iter().map(load).collect();
        self.clocked(self.advance(), loads);
    }

    /// The registers of a loop with an intake, each with its start and next value. They return to their starts when idle.
    fn step_or_clear(&mut self, index: usize, registers: Vec<(Signal, [Expr; 2])>) {
        let [starts, nexts] = starts_and_nexts(&registers);
        let rests = Expr::all([self.advance(), Some(!self.wiring.stepping(index).whole())]);
        let (reset, steps) = (self.reset.clone(), (self.advance(), nexts));
        self.items.push(if reset.is_at_once {
            Item::with_reset(reset, starts.clone(), vec![(rests, starts), steps])
        } else {
            let clears = rests.map(|rests| reset.active().with(Operator::Either, rests));
            Item::Process(Process { reset: None, branches: vec![(clears, starts), steps] })
        });
    }

    /// An accumulator's register, which steps as a sample leaves its stage.
    fn accumulator(&mut self, id: NodeId, stage: usize) {
        let operands: Vec<_> = self.schedule.graph.nodes[id].operands_for(&self.schedule.live[id]).collect();
        let [start, next] =
            [0, 1].map(|at| vec![(self.wiring.signal(id, stage), self.wiring.read(operands[at], stage))]);
        let steps = match stage {
            0 => Some(Expr::flag("accept")),
            _ => Expr::all([self.advance(), Some(self.valid().bit(stage))]),
        };
        self.items.push(Item::with_reset(self.reset.clone(), start, vec![(steps, next)]));
    }

    /// A loop that follows the serial input. It starts afresh as the last bit's result moves on,
    /// so that the next sample can follow at once.
    fn serial_loop(&mut self, index: usize) {
        let schedule = self.schedule;
        let folded = &schedule.graph.loops[index];
        if folded.pace != Pace::Beat
            || !schedule.live_nodes().any(|node| schedule.graph.nodes[node].in_loop == Some(index))
        {
            return;
        }
        let span = &schedule.live[folded.counter];
        self.heading(&format!("Loop {}: a step with each bit", folded.name));
        if !span.is_empty() {
            self.items.push(Item::wire(&self.wiring.signal(folded.counter, 0), self.beat().part(span.clone())));
        }
        let registers = self.body(index, 0, 0);
        if registers.is_empty() {
            return;
        }
        let [starts, nexts] = starts_and_nexts(&registers);
        let [accept, take] = ["accept", "take"].map(|name| Some(Expr::flag(name)));
        let branches = vec![(accept, starts.clone()), (take, nexts)];
        self.items.push(Item::with_reset(self.reset.clone(), starts, branches));
    }

    fn results(&mut self) {
        let schedule = self.schedule;
        let ports = schedule.graph.outputs.iter();
        let results: Vec<_> =
            ports.map(|port| (&port.name[..], self.wiring.read(&port.bits, schedule.ranks))).collect();
        if schedule.skids(self.form) {
            return self.skid_buffer(results);
        }
        self.items.push(Item::Blank);
        for (name, value) in results {
            self.items.push(Item::Assign(Signal::new(&format!("out_{name}"), 0..value.width()), value));
        }
    }

    fn clocked(&mut self, enable: Option<Expr>, loads: Loads) {
        if !loads.is_empty() {
            self.items.push(Item::clocked(enable, loads));
        }
    }
}
