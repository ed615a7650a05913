//! What the handshake template needs to know of a schedule.

use super::wiring::{Wiring, literal};
use crate::schedule::Schedule;
use serde_json::{Value, json};

pub(super) fn values(schedule: &Schedule, wiring: &mut Wiring) -> Value {
    let arrives = |rank: usize| if rank == 1 { "accept".to_owned() } else { format!("valid[{}]", rank - 1) };
    // What is true in each cycle of a sample's way through the core, from the first cycle after it was taken.
    let mut timeline = Vec::new();
    let mut loops = Vec::new();
    // The next value of the valid bits, lowest first; a run of plain ranks is one slice.
    let mut next_valid: Vec<String> = Vec::new();
    let mut run_start = None;
    for rank in 1..=schedule.ranks {
        if let Some((index, _)) = schedule.loops().find(|&(_, at)| at == rank) {
            let folded = &schedule.graph.loops[index];
            let counter = wiring.read(&schedule.graph.bits(folded.counter), rank);
            let count = |cycle: usize| literal(&cycle.into(), schedule.graph.nodes[folded.counter].width);
            let (running, last) =
                (wiring.running(index).to_owned(), wiring.names.claim(&format!("{}_last", folded.name)));
            timeline.extend((0..folded.cycles).map(|cycle| format!("{running} && {counter} == {}", count(cycle))));
            next_valid.push(last.clone());
            run_start = None;
            loops.push(json!({
                "running": running, "last": last, "starts": arrives(rank), "ends": timeline.last(),
                "counter": counter, "declaration": wiring.declare(folded.counter, rank), "zero": count(0), "one": count(1),
            }));
        } else if let Some(start) = run_start {
            *next_valid.last_mut().expect("the run") = format!("valid[{}:{start}]", rank - 1);
        } else {
            next_valid.push(arrives(rank));
            run_start = (rank > 1).then(|| rank - 1);
        }
        timeline.push(format!("valid[{rank}]"));
    }
    next_valid.reverse();

    // A new sample must wait until it would no longer catch up with the last one in the longest loop.
    let wait = schedule.longest_loop();
    let waits_for_first_loop =
        schedule.loops().next().filter(|&(index, rank)| rank == 1 && schedule.graph.loops[index].cycles == wait);
    let beats = schedule.graph.beats();
    let beat_bits = (beats.max(2) - 1).ilog2() as usize + 1;
    let beat = |count: usize| literal(&count.into(), beat_bits);
    json!({
        "ranks": schedule.ranks,
        "next_valid": if next_valid.len() == 1 { next_valid.remove(0) } else { format!("{{{}}}", next_valid.join(", ")) },
        "loops": loops,
        "beats": (beats > 1).then(|| json!({"top": beat_bits - 1, "zero": beat(0), "one": beat(1), "last": beat(beats - 1)})),
        "busy": (wait > 0).then(|| waits_for_first_loop.map_or("busy", |(index, _)| wiring.running(index))),
        "wait_ends": (wait > 0 && waits_for_first_loop.is_none()).then(|| &timeline[wait - 1]),
    })
}
