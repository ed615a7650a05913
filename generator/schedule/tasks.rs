//! The graph as a scheduling problem: tasks with delays, and the bits that wait between them.

use super::{
    groups::{Groups, Room},
    timing::Delays,
};
use crate::{
    dsl::graph::{Bit, Graph, Node, NodeId, Op, Pace, sources},
    error::{Result, refuse},
    technology::Picoseconds,
};
use std::{collections::BTreeMap, ops::Range};

/// A node, a whole loop, or the outputs. Tasks stand after the ones that they read.
#[derive(Debug, Default)]
pub(super) struct Task {
    pub delay: Picoseconds,
    pub reads: Vec<usize>,
    pub readers: Vec<usize>,
    pub is_input: bool,
    /// Its result comes from registers of its own, a stage later: a block RAM's, or a loop's, whose task is the loading.
    pub registered: bool,
    /// A loop's cycles.
    pub cycles: Option<usize>,
}

impl Task {
    /// Stages from the task to its result.
    pub fn lag(&self) -> usize {
        usize::from(self.registered)
    }
}

/// Some bits of a node that have the same readers.
#[derive(Debug)]
pub(super) struct Held {
    pub node: NodeId,
    pub task: usize,
    pub bits: Vec<usize>,
    /// Each reader, and how many stages after its own it needs the bits.
    pub readers: Vec<(usize, usize)>,
}

#[derive(Debug)]
pub(super) struct Tasks {
    /// The last one is the outputs.
    pub list: Vec<Task>,
    pub held: Vec<Held>,
    /// About one adder, or the body of a loop.
    pub natural_budget: Picoseconds,
    slowest_loop: Picoseconds,
    task_of: Vec<Option<usize>>,
}

impl Tasks {
    pub fn new(graph: &Graph, live: &[Range<usize>], delays: Delays, room: Room) -> Tasks {
        let own_delays: Vec<Picoseconds> = graph
            .nodes
            .iter()
            .zip(live)
            .map(|(node, live)| if live.is_empty() { 0 } else { delays.node(graph, node, live) })
            .collect();
        let natural_budget = natural_budget(graph, live, delays, &own_delays);
        let groups = Groups::new(graph, live, &own_delays, room, natural_budget);
        let nodes = || graph.nodes.iter().enumerate().filter(|&(id, _)| !live[id].is_empty());
        // A loop's task stands where its body ends, after all that it reads.
        let place = |id: NodeId| {
            graph.nodes[id].in_loop.map_or((groups.leaders[id], true), |index| (graph.loops[index].end, false))
        };
        let mut places: Vec<_> = nodes().map(|(id, _)| place(id)).collect();
        places.sort_unstable();
        places.dedup();
        let task_of: Vec<_> = (0..graph.nodes.len()).map(|id| places.binary_search(&place(id)).ok()).collect();
        let mut list: Vec<Task> = (0..=places.len()).map(|_| Task::default()).collect();

        let mut readers: Vec<Vec<Vec<(usize, usize)>>> = vec![Vec::new(); graph.nodes.len()];
        let mut read = |bits: &[Bit], task: usize, later: usize| {
            for (node, index) in sources(bits).filter(|&(node, _)| task_of[node] != Some(task)) {
                readers[node].resize(graph.nodes[node].width, Vec::new());
                if !readers[node][index].contains(&(task, later)) {
                    readers[node][index].push((task, later));
                }
            }
        };
        let mut slowest_loop = 0;
        let mut ready = vec![0; graph.nodes.len()];
        for (id, node) in nodes() {
            let task = task_of[id].expect("a live node");
            let delay = own_delays[id];
            for (position, operand) in node.operands_for(&live[id]).enumerate() {
                let is_start = matches!(node.op, Op::State | Op::Intake) && position == 0;
                let held = node.in_loop.is_some_and(|index| graph.loops[index].pace == Pace::Cycle) && !is_start;
                read(operand, task, usize::from(held));
            }
            if let Some(index) = node.in_loop {
                let load = delays.row(live[id].len());
                let in_body = node.operands_for(&live[id]).flatten().filter_map(|bit| bit.source());
                let in_body = in_body.filter(|&(source, _)| task_of[source] == Some(task));
                ready[id] = delay + in_body.map(|(source, _)| ready[source]).max().unwrap_or(0);
                if graph.loops[index].pace != Pace::Cycle {
                    // It is like an input that comes late, unless it is an accumulator that has logic before it.
                    let folded = &graph.loops[index];
                    let operands = graph.nodes[folded.counter..folded.end].iter().flat_map(|node| &node.operands);
                    let is_input = folded.pace == Pace::Beat
                        || sources(operands.flatten())
                            .all(|(source, _)| source >= folded.counter || graph.nodes[source].op == Op::Input);
                    list[task] = Task { delay: list[task].delay.max(ready[id]), is_input, ..Task::default() };
                    continue;
                }
                slowest_loop = slowest_loop.max(ready[id] + delays.reload());
                // What a loop takes in goes on through its body.
                let folded = &graph.loops[index];
                list[task].delay = list[task].delay.max(if folded.has_intake { ready[id] } else { load });
                (list[task].registered, list[task].cycles) = (true, Some(folded.later_cycles().len()));
            } else if groups.leaders[id] == id {
                list[task] = Task {
                    delay: groups.delays[id],
                    is_input: node.op == Op::Input,
                    registered: matches!(node.op, Op::Memory(_)),
                    ..Task::default()
                };
            }
        }
        graph.outputs.iter().for_each(|port| read(&port.bits, places.len(), 1));

        let held: Vec<Held> =
            readers.into_iter().enumerate().flat_map(|(node, bits)| group(node, task_of[node], bits)).collect();
        let mut edges: Vec<_> =
            held.iter().flat_map(|held| held.readers.iter().map(|&(reader, _)| (held.task, reader))).collect();
        // Each loop has a rank of its own, and all come before the outputs.
        let mut in_order: Vec<usize> = (0..list.len()).filter(|&task| list[task].cycles.is_some()).collect();
        in_order.push(places.len());
        edges.extend(in_order.windows(2).map(|pair| (pair[0], pair[1])));
        edges.sort_unstable();
        edges.dedup();
        for (source, reader) in edges {
            list[source].readers.push(reader);
            list[reader].reads.push(source);
        }
        let mut tasks = Tasks { list, held, natural_budget, slowest_loop, task_of };
        tasks.natural_budget = natural_budget.max(tasks.slowest());
        tasks
    }

    /// The longest delay that no register can break.
    pub fn slowest(&self) -> Picoseconds {
        self.list.iter().map(|task| task.delay).fold(self.slowest_loop, Picoseconds::max)
    }

    pub fn loop_cycles(&self) -> usize {
        self.list.iter().filter_map(|task| task.cycles).sum()
    }

    pub fn node_stages(&self, placed: &[usize]) -> Vec<usize> {
        self.task_of.iter().map(|task| task.map_or(0, |task| placed[task] + self.list[task].lag())).collect()
    }

    /// Ranks of registers needed when every task goes as early as it can.
    pub fn fewest_ranks(&self, budget: Picoseconds) -> usize {
        let mut done: Vec<(usize, Picoseconds)> = Vec::new();
        for task in &self.list {
            let start = task.reads.iter().map(|&source| done[source]).max().unwrap_or((0, 0));
            let (stage, time) = after(start, task.delay, budget);
            done.push(if task.registered { (stage + 1, 0) } else { (stage, time) });
        }
        done[done.len() - 1].0 + 1
    }

    /// The stage of each task when all go as late as they can.
    pub fn latest(&self, budget: Picoseconds, ranks: usize) -> Vec<usize> {
        // Stages and time are counted backwards from the outputs.
        let mut begun = vec![(0, 0); self.list.len()];
        for (index, task) in self.list.iter().enumerate().rev() {
            let end = task.readers.iter().map(|&reader| begun[reader]).max().unwrap_or((0, 0));
            begun[index] = after(if task.registered { (end.0 + 1, 0) } else { end }, task.delay, budget);
        }
        self.list
            .iter()
            .zip(begun)
            .map(|(task, (stage, _))| if task.is_input { 0 } else { ranks - 1 - stage })
            .collect()
    }

    /// The least delay a stage with which the whole takes `latency` cycles, and the ranks that it then has.
    /// The last `spared` ranks will not be built, and take no time.
    pub fn fit_latency(&self, latency: usize, spared: usize) -> Result<(Picoseconds, usize)> {
        let (mut low, mut high) = (self.slowest(), Picoseconds::MAX);
        let least = self.fewest_ranks(high) + self.loop_cycles() - spared;
        if latency < least {
            refuse!(
                "--latency {latency} is impossible: this core needs at least {least} cycles; raise --latency, or --unroll if it is iterative"
            );
        }
        let ranks = latency + spared - self.loop_cycles();
        while low < high {
            let middle = low + (high - low) / 2;
            if self.fewest_ranks(middle) <= ranks { high = middle } else { low = middle + 1 }
        }
        Ok((low, ranks))
    }

    /// The tasks that `from` reaches only through more delay than fits in a stage; the nearest on each path.
    pub fn out_of_reach(&self, from: usize, budget: Picoseconds) -> Vec<usize> {
        let mut found = Vec::new();
        let mut frontier = BTreeMap::from([(from, 0)]);
        while let Some((index, start)) = frontier.pop_first() {
            let task = &self.list[index];
            let (stages, end) = after((0, start), task.delay, budget);
            if stages > 0 {
                found.push(index);
            } else if !task.registered {
                for &reader in &task.readers {
                    frontier.entry(reader).and_modify(|start| *start = end.max(*start)).or_insert(end);
                }
            }
        }
        found
    }
}

/// The longest step outside loops. Before an adder stands a row of LUTs, which shares a control bit unless it is a compressor.
fn natural_budget(graph: &Graph, live: &[Range<usize>], delays: Delays, own_delays: &[Picoseconds]) -> Picoseconds {
    let step = |(id, node): (NodeId, &Node)| {
        let after_compressor = || node.operands.iter().any(|operand| graph.reads_compressor(operand));
        let row = || delays.row(if after_compressor() { 1 } else { node.width + 1 });
        match node.op {
            Op::Multiply => delays.technology.multiplier.delay,
            Op::Add if !node.is_in_block => own_delays[id].max(row() + delays.carry_chain(live[id].len())),
            _ => own_delays[id],
        }
    };
    let laid_out = graph.nodes.iter().enumerate().filter(|(id, node)| !live[*id].is_empty() && node.in_loop.is_none());
    let paced = Some(graph.least_stage_bits)
        .filter(|&bits| bits > 0)
        .map(|bits| delays.row(bits + 1) + delays.carry_chain(bits));
    laid_out.map(step).chain(paced).fold(delays.technology.register.least_stage, Picoseconds::max)
}

/// The stage and time at which a delay ends, moving to the next stage if it does not fit.
fn after((stage, time): (usize, Picoseconds), delay: Picoseconds, budget: Picoseconds) -> (usize, Picoseconds) {
    let end = time.saturating_add(delay);
    if end > budget { (stage + 1, delay) } else { (stage, end) }
}

fn group(node: NodeId, task: Option<usize>, readers: Vec<Vec<(usize, usize)>>) -> impl Iterator<Item = Held> {
    let mut groups: BTreeMap<Vec<(usize, usize)>, Vec<usize>> = BTreeMap::new();
    for (bit, readers) in readers.into_iter().enumerate().filter(|(_, readers)| !readers.is_empty()) {
        groups.entry(readers).or_default().push(bit);
    }
    groups.into_iter().map(move |(readers, bits)| Held { node, task: task.expect("a live node"), bits, readers })
}
