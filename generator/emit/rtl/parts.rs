//! The part of the core that each signal of the module belongs to.

use super::wiring::Wiring;
use crate::{
    dsl::{Owner, Part, graph::Op},
    schedule::Schedule,
};

const HANDSHAKE: [&str; 11] = [
    "valid",
    "advance",
    "accept",
    "take",
    "busy",
    "beat",
    "last_beat",
    "spare_valid",
    "has_room",
    "in_ready",
    "out_valid",
];

/// Signals stand before those that read them, so the first of several names for one net says where it is made.
pub(crate) fn signal_parts(name: &str, schedule: &Schedule) -> Vec<(String, Owner)> {
    let (wiring, graph) = (Wiring::new(name, schedule), &schedule.graph);
    let (parts, mut signals) = (graph.parts(), Vec::new());
    let control = HANDSHAKE.map(str::to_owned).into_iter();
    let running = schedule.loops().flat_map(|(index, _)| [wiring.running(index).name, wiring.stepping(index).name]);
    signals.extend(control.chain(running).map(|name| (name, Owner::Part(Part::Handshake))));
    for (stage, node) in wiring.held() {
        let part = match (&graph.nodes[node].op, stage - schedule.stage[node]) {
            (Op::Input, 0) => continue,
            (Op::Counter, _) => Owner::Part(Part::Handshake),
            (_, 2..) | (Op::Input | Op::State, 1) => Owner::Part(Part::Delay),
            _ => graph.nodes[node].statement.map_or(Owner::Part(parts[node]), |name| Owner::Statement(name.to_owned())),
        };
        signals.push((wiring.signal(node, stage).name, part));
    }
    // An output is a net of its own only behind a skid buffer.
    for prefix in ["spare", "out"] {
        signals
            .extend(graph.outputs.iter().map(|port| (format!("{prefix}_{}", port.name), Owner::Part(Part::Handshake))));
    }
    signals
}
