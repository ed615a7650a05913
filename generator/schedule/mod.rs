//! Passes over the graph: drop dead bits, then place registers by a delay model.
//!
//! Stage `s` is the logic between register rank `s` and rank `s + 1`; the inputs are rank 0. A loop is a rank whose
//! registers step for several cycles while the values that pass it by hold still.

mod area;
mod groups;
mod inner_adders;
mod liveness;
mod mapping;
mod min_cut;
mod operands;
mod retime;
mod tasks;
mod time_sharing;
mod timing;
mod twins;

use crate::{
    dsl::{
        Circuit, Style,
        graph::{Graph, NodeId, Op, Pace, sources},
    },
    error::{Result, refuse},
    spec::{Arch, Form, Interface},
    technology::{Picoseconds, Technology},
};
pub(crate) use area::Resources;
use groups::Room;
use std::ops::Range;
use tasks::Tasks;
pub(crate) use time_sharing::{SharedUnit, TimeSharing};
use timing::Delays;
pub(crate) use twins::Twins;

/// A graph with every live node in a stage.
#[derive(Debug)]
pub(crate) struct Schedule {
    pub graph: Graph,
    /// The bits of each node that an output depends on.
    pub live: Vec<Range<usize>>,
    /// The stage in which each node's value appears.
    pub stage: Vec<usize>,
    /// Ranks of registers; 0 if combinational.
    pub ranks: usize,
    technology: &'static Technology,
    /// What a hard multiplier and a block of RAM count for, in units of area.
    block_prices: [usize; 2],
    has_enable: bool,
    tasks: Tasks,
    placed: Vec<usize>,
    /// The logic delay allowed in a stage.
    budget: Picoseconds,
    /// The clock period that the model expects.
    pub period: Picoseconds,
    /// The requested clock is too fast for logic to drive a global enable or reset within a cycle.
    pub is_fast: bool,
}

/// Whether all logic is in the last loop or leads to it, so that the stage after it would be empty.
fn ends_in_loop(graph: &Graph, live: &[Range<usize>]) -> bool {
    let Some(last) = graph.loops.last().filter(|last| last.pace == Pace::Cycle) else { return false };
    let is_held = |(node, _): (NodeId, usize)| match graph.nodes[node].op {
        Op::State => node > last.counter,
        Op::Input => true,
        _ => false,
    };
    !live[last.counter].is_empty() && graph.outputs.iter().all(|port| sources(&port.bits).all(is_held))
}

impl Schedule {
    /// Runs a description in the wanted form and puts every node as late as it can go: a quick, valid schedule.
    pub fn draft(form: &Form, describe: impl FnOnce(&Circuit)) -> Result<Schedule> {
        let Technology { cell, multiplier, ram, carry_chain, .. } = form.technology();
        let delays = Delays::new(form.technology(), form.mhz.filter(|_| form.arch != Arch::Combinational));
        let (asked, most) = (delays.asked, |limit: Option<usize>| limit.unwrap_or(usize::MAX));
        let style = Style {
            unroll: (form.arch == Arch::Iterative).then_some(form.unroll),
            longest_carry_chain: asked.map_or([usize::MAX; 2], |budget| delays.longest_carry_chain(budget)),
            ram: (form.bram && form.arch != Arch::Combinational).then_some((ram, most(form.max_rams))),
            multiplier: Some((multiplier, most(form.max_dsps))),
            post_adder_bits: multiplier.post_adder_bits,
            splits_multipliers: multiplier.registered_delay.and(asked).is_some_and(|budget| budget < multiplier.delay),
            compresses: carry_chain.prefers_compressors,
            wide_multiplexers: cell.lut_inputs >= 6 || form.dsp && asked.is_none(),
        };
        let mut graph = Circuit::elaborate(style, |circuit| {
            describe(circuit);
            form.side_bands().for_each(|(name, format)| circuit.output(name, format, &circuit.input(name, format)));
        });
        if form.arch == Arch::Combinational && !graph.loops.is_empty() {
            refuse!("a serial input or an accumulator needs a clock; use --arch pipelined");
        }
        let live = liveness::live_bits(&graph);
        inner_adders::mark(&mut graph, &live, multiplier);
        let tasks = Tasks::new(&graph, &live, delays, Room { asked, completes_sums: delays.completes_sums() });

        let spared = usize::from(graph.may_end_in_loop && ends_in_loop(&graph, &live));
        let (budget, ranks) = match (form.arch, form.latency, asked) {
            (Arch::Combinational, ..) => (Picoseconds::MAX, 0),
            (_, Some(latency), _) => tasks.fit_latency(latency, spared)?,
            (.., Some(budget)) if budget < tasks.slowest() => {
                let best = delays.mhz(tasks.slowest());
                let mend = match (tasks.loop_cycles(), form.unroll) {
                    (0, _) => "lower --mhz",
                    (_, 1) => "lower --mhz, or use --arch pipelined",
                    _ => "lower --mhz or --unroll, or use --arch pipelined",
                };
                refuse!("this core reaches about {best} MHz on {}; {mend}", form.target);
            }
            (.., asked) => {
                let budget = asked.unwrap_or(tasks.natural_budget);
                (budget, tasks.fewest_ranks(budget) + usize::from(graph.wants_spare_rank))
            }
        };
        let placed = tasks.latest(budget, ranks.max(1));
        let (stage, ranks) = (tasks.node_stages(&placed), ranks - spared);
        Ok(Schedule {
            graph,
            live,
            stage,
            ranks,
            technology: form.technology(),
            block_prices: form.block_prices(),
            has_enable: form.stalls() || form.clock_enable,
            tasks,
            placed,
            budget,
            period: delays.period(budget),
            is_fast: delays.is_fast(),
        })
    }

    /// Moves nodes between stages until no legal placement has fewer registers.
    pub fn retimed(mut self) -> Schedule {
        if self.ranks > 1 {
            retime::minimise_registers(&self.tasks, self.budget, &mut self.placed);
            self.stage = self.tasks.node_stages(&self.placed);
        }
        self
    }

    /// Whether a skid buffer stands between out_ready and the rest.
    pub fn skids(&self, form: &Form) -> bool {
        form.interface == Interface::Axis || form.stalls() && self.is_fast
    }

    pub fn live_nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        (0..self.live.len()).filter(|&node| !self.live[node].is_empty())
    }

    /// The live loops that are a rank of registers, as indices into the graph's, each with its rank.
    pub fn loops(&self) -> impl Iterator<Item = (usize, usize)> {
        let counters = self.graph.loops.iter().map(|folded| folded.counter).enumerate();
        counters
            .filter(|&(index, counter)| !self.live[counter].is_empty() && self.graph.loops[index].pace == Pace::Cycle)
            .map(|(index, counter)| (index, self.stage[counter]))
    }

    /// The registers of the accumulators in a stage.
    pub fn accumulators(&self, stage: usize) -> impl Iterator<Item = NodeId> {
        let registers = self.graph.loops.iter().filter(|it| it.pace == Pace::Sample).map(|it| it.counter + 1);
        registers.filter(move |&node| !self.live[node].is_empty() && self.stage[node] == stage)
    }

    /// For each bit of each node, the last stage that reads it.
    pub fn last_reads(&self) -> Vec<Vec<usize>> {
        let mut last: Vec<Vec<usize>> =
            self.graph.nodes.iter().zip(&self.stage).map(|(node, &stage)| vec![stage; node.width]).collect();
        for held in &self.tasks.held {
            let stage = held.readers.iter().map(|&(task, later)| self.placed[task] + later).max().unwrap_or(0);
            held.bits.iter().for_each(|&bit| last[held.node][bit] = stage.min(self.ranks));
        }
        last
    }

    /// Clock edges from taking a sample to handing over its result.
    pub fn latency(&self) -> usize {
        self.ranks + self.tasks.loop_cycles()
    }

    /// The cycles of the longest loop. It loads the next sample in the cycle after them, which hands on its result.
    pub fn longest_loop(&self) -> usize {
        self.loops().map(|(index, _)| self.graph.loops[index].cycles).max().unwrap_or(0)
    }

    /// Clock edges between samples.
    pub fn interval(&self) -> usize {
        self.graph.beats().max(1 + self.longest_loop())
    }
}
