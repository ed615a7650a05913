//! Makes one task of an adder and the logic that is tied to it, if a stage has room for them.

use crate::{
    dsl::graph::{Graph, NodeId, Tie, sources},
    technology::Picoseconds,
};
use std::{collections::BTreeMap, ops::Range};

/// What a form allows.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// The delay of a stage, if a clock is asked for.
    pub asked: Option<Picoseconds>,
    /// A sum's LUT has an input to spare. Otherwise a gate is better off before the next adder.
    pub completes_sums: bool,
}

pub(super) struct Groups {
    /// For each node, the adder whose task it is in, or else the node itself.
    pub leaders: Vec<NodeId>,
    /// For each leader, the delay of its task.
    pub delays: Vec<Picoseconds>,
}

impl Groups {
    /// With no clock asked for, only a gate that completes a sum may make a stage longer than is `natural`.
    pub fn new(
        graph: &Graph,
        live: &[Range<usize>],
        delays: &[Picoseconds],
        room: Room,
        natural: Picoseconds,
    ) -> Groups {
        let is_laid_out = |id: NodeId| !live[id].is_empty() && graph.nodes[id].in_loop.is_none();
        let mut tied: BTreeMap<NodeId, Vec<NodeId>> = BTreeMap::new();
        for (id, node) in graph.nodes.iter().enumerate().filter(|&(id, _)| is_laid_out(id)) {
            let is_wanted = room.completes_sums || !node.completes_sum();
            if let Some(packing) = node.packing.filter(|packing| is_wanted && is_laid_out(packing.adder)) {
                tied.entry(packing.adder).or_insert_with(|| vec![packing.adder]).push(id);
            }
        }
        let mut groups = Groups { leaders: (0..graph.nodes.len()).collect(), delays: delays.to_vec() };
        for (adder, mut members) in tied {
            members.sort_unstable();
            let mut ready: BTreeMap<NodeId, Picoseconds> = BTreeMap::new();
            for &id in &members {
                let read = sources(graph.nodes[id].operands_for(&live[id]).flatten());
                let start = read.filter_map(|(source, _)| ready.get(&source)).max().copied();
                let delay = if graph.nodes[id].tie() == Some(Tie::InSum) { 0 } else { delays[id] };
                ready.insert(id, start.unwrap_or(0) + delay);
            }
            let only_completes = members.iter().all(|&id| id == adder || graph.nodes[id].completes_sum());
            let longest = room.asked.unwrap_or(if only_completes { Picoseconds::MAX } else { natural });
            if let Some(delay) = ready.into_values().max().filter(|&delay| delay <= longest) {
                members.into_iter().for_each(|id| groups.leaders[id] = adder);
                groups.delays[adder] = delay;
            }
        }
        groups
    }
}
