//! The vectors of a module, and expressions that read bits from them.

use crate::{
    dsl::graph::{Bit, Bits, NodeId, Op, Run, runs},
    emit::{
        names::Names,
        tree::{Expr, Signal},
    },
    schedule::Schedule,
};
use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

/// A node's value in one stage: its own wire, or a register further down.
struct Vector {
    name: String,
    span: Range<usize>,
    read: Vec<bool>,
}

pub(super) struct Wiring<'a> {
    schedule: &'a Schedule,
    pub names: Names,
    /// By stage and node.
    vectors: BTreeMap<(usize, NodeId), Vector>,
    running: Vec<String>,
    idle: Vec<String>,
    stepping: Vec<String>,
    /// The opposite of a skid buffer's valid bit.
    pub has_room: Signal,
    /// The nodes read since this was last emptied.
    pub sources: BTreeSet<NodeId>,
}

impl<'a> Wiring<'a> {
    pub fn new(module: &str, schedule: &'a Schedule) -> Wiring<'a> {
        let mut names = Names::new(module, schedule);
        let [running, idle, stepping] = ["running", "idle", "steps"].map(|state| {
            schedule.graph.loops.iter().map(|folded| names.claim(&format!("{}_{state}", folded.name))).collect()
        });
        let (last, has_room) = (schedule.last_reads(), Signal::flag(&names.claim("has_room")));
        let mut vectors = BTreeMap::new();
        for (id, name) in names.of_nodes(schedule).into_iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            let (node, born) = (&schedule.graph.nodes[id], schedule.stage[id]);
            let vector = |name: String, span: Range<usize>| Vector { name, span, read: vec![false; node.width] };
            // A vector of one bit has no range to say which bit it is.
            let stem = |span: &Range<usize>| match span.len() {
                1 if node.width > 1 => format!("{name}_bit{}", span.start + node.label.offset),
                _ => name.clone(),
            };
            for stage in born + 1.. {
                let mut needed = (0..node.width).filter(|&bit| last[id][bit] >= stage);
                let Some(low) = needed.next() else { break };
                let span = low..needed.next_back().unwrap_or(low) + 1;
                vectors.insert((stage, id), vector(names.claim(&format!("{}_q{}", stem(&span), stage - born)), span));
            }
            let span = if node.op == Op::Input { 0..node.width } else { schedule.live[id].clone() };
            let own = stem(&span);
            vectors.insert((born, id), vector(if own == name { own } else { names.claim(&own) }, span));
        }
        Wiring { schedule, names, vectors, running, idle, stepping, has_room, sources: BTreeSet::new() }
    }

    pub fn signal(&self, node: NodeId, stage: usize) -> Signal {
        let Vector { name, span, .. } = &self.vectors[&(stage, node)];
        let offset = self.schedule.graph.nodes[node].label.offset;
        Signal::new(name, span.start + offset..span.end + offset)
    }

    /// The stage and node of every vector.
    pub fn held(&self) -> impl Iterator<Item = (usize, NodeId)> {
        self.vectors.keys().copied()
    }

    /// The flag that is 1 while a loop steps.
    pub fn running(&self, index: usize) -> Signal {
        Signal::flag(&self.running[index])
    }

    /// The opposite flag, as a register of its own. It saves LUTs on xc7 and costs a cell on iCE40, so only a core that
    /// is all one large loop has it.
    pub fn idle(&self, index: usize) -> Option<Signal> {
        let graph = &self.schedule.graph;
        (graph.may_end_in_loop && !graph.loops[index].has_intake).then(|| Signal::flag(&self.idle[index]))
    }

    /// The flag that is 1 while a loop with an intake runs, and as a sample arrives.
    pub fn stepping(&self, index: usize) -> Signal {
        Signal::flag(&self.stepping[index])
    }

    /// `next` while a loop steps, otherwise `start`.
    pub fn stepped(&self, index: usize, next: Expr, start: Expr) -> Expr {
        match self.idle(index) {
            Some(idle) => idle.whole().choose(start, next),
            None => self.running(index).whole().choose(next, start),
        }
    }

    /// The nodes that a rank of registers holds, with their bits.
    pub fn registered_at(&self, rank: usize) -> Vec<(NodeId, Bits)> {
        let vectors =
            self.vectors.range((rank, 0)..(rank + 1, 0)).filter(|((_, node), _)| self.schedule.stage[*node] < rank);
        vectors
            .map(|(&(_, node), vector)| (node, self.schedule.graph.bits(node)[vector.span.clone()].to_vec()))
            .collect()
    }

    fn slice(&self, node: NodeId, stage: usize, bits: Range<usize>) -> Expr {
        let offset = self.schedule.graph.nodes[node].label.offset;
        self.signal(node, stage).part(bits.start + offset..bits.end + offset)
    }

    /// An expression for some bits as they are in a stage.
    pub fn read(&mut self, bits: &[Bit], stage: usize) -> Expr {
        let part = |(_, length, run): (usize, usize, Run)| match run {
            Run::Constant(value) => Expr::Literal(value, length),
            Run::Wires { node, low, count, inverted } => {
                self.sources.insert(node);
                self.vectors.get_mut(&(stage, node)).expect("a value that has reached this stage").read
                    [low..low + count]
                    .fill(true);
                let slice = self.slice(node, stage, low..low + count);
                if inverted { Expr::Inverted(slice.into()) } else { slice }.repeated(length / count)
            }
        };
        Expr::concat(runs(bits).into_iter().rev().map(part).collect())
    }

    /// The bits that were declared and never read, such as the low end of a sum that only passes on its carry.
    pub fn unread(&self) -> Vec<Expr> {
        let mut slices = Vec::new();
        for (&(stage, node), vector) in &self.vectors {
            let unread: Vec<usize> = vector.span.clone().filter(|&bit| !vector.read[bit]).collect();
            let runs = unread.chunk_by(|a, b| a + 1 == *b);
            slices.extend(runs.map(|run| self.slice(node, stage, run[0]..run[0] + run.len())));
        }
        slices
    }
}
