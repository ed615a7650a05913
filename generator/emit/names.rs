//! Gives every live node a name of its own.

use super::simplify::Table;
use crate::{
    dsl::graph::{NodeId, Op},
    schedule::Schedule,
    spec::is_keyword,
};
use std::collections::HashSet;

/// Hands out identifiers that differ from each other and from every keyword.
pub(super) struct Names {
    taken: HashSet<String>,
}

impl Names {
    pub fn new(module: &str, schedule: &Schedule) -> Names {
        let graph = &schedule.graph;
        let inputs = graph.inputs.iter().map(|port| format!("in_{}", port.name));
        let outputs =
            graph.outputs.iter().flat_map(|port| ["out", "spare"].map(|prefix| format!("{prefix}_{}", port.name)));
        let fixed = [module, "in_valid", "in_ready", "out_valid", "out_ready"].map(str::to_owned);
        Names { taken: inputs.chain(outputs).chain(fixed).collect() }
    }

    pub fn claim(&mut self, wanted: &str) -> String {
        let mut stem = wanted.replace('-', "m").replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        if !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
            stem.insert(0, 's');
        }
        let lettered = ('b'..='z').map(|letter| format!("{stem}_{letter}"));
        let numbered = (27..).map(|number| format!("{stem}_{number}"));
        let mut options = [stem.clone()].into_iter().chain(lettered).chain(numbered);
        let name = options.find(|name| !self.taken.contains(name) && !is_keyword(name)).expect("endless options");
        self.taken.insert(name.clone());
        name
    }

    /// A node that the description left unnamed is named for what it is to the nearest named reader.
    pub fn of_nodes(&mut self, schedule: &Schedule) -> Vec<String> {
        let nodes = &schedule.graph.nodes;
        let mut reader: Vec<&str> = vec!["value"; nodes.len()];
        for id in schedule.live_nodes().rev() {
            let name = nodes[id].label.name.as_deref().unwrap_or(reader[id]);
            let sources = nodes[id].operands_for(&schedule.live[id]).flatten().filter_map(|bit| bit.source());
            sources.for_each(|(source, _)| reader[source] = name);
        }
        let mut names = vec![String::new(); nodes.len()];
        for (id, node) in nodes.iter().enumerate() {
            names[id] = match &node.label.name {
                Some(name) if node.op == Op::Input => name.clone(),
                _ if schedule.live[id].is_empty() => continue,
                Some(name) => self.claim(name),
                None => self.claim(&format!("{}_{}", reader[id], role(schedule, id))),
            };
        }
        names
    }
}

/// What an unnamed node is to its reader.
fn role(schedule: &Schedule, id: NodeId) -> &'static str {
    let node = &schedule.graph.nodes[id];
    match (&node.op, node.label.role) {
        (Op::Table(_), _) if Table::of(schedule, id).index.is_empty() => "constant",
        // A shift that needs no multiplexer leaves its role on the adder before it.
        (Op::Add, "shifted") => "sum",
        (_, role) => role,
    }
}
