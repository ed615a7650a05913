//! Finds the bits that an output depends on.

use crate::dsl::graph::{Bit, Graph, Op, Pace, sources};
use std::ops::Range;

/// For each node, the span from its lowest to its highest live bit.
pub(super) fn live_bits(graph: &Graph) -> Vec<Range<usize>> {
    let mut live = vec![0..0; graph.nodes.len()];
    graph.outputs.iter().for_each(|port| mark(&mut live, &port.bits));
    // Loops read backwards, so it can take several sweeps to settle.
    loop {
        let before = live.clone();
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            if live[id].is_empty() {
                continue;
            }
            match node.op {
                Op::Add => live[id].start = 0,
                Op::Multiply => live[id] = 0..node.width,
                Op::State => {
                    // The control needs the counter of a loop that it has to end.
                    let folded = &graph.loops[node.in_loop.expect("a loop")];
                    if folded.pace == Pace::Cycle {
                        mark(&mut live, &graph.bits(folded.counter));
                    }
                }
                _ => {}
            }
            let columns = live[id].clone();
            node.operands_for(&columns).for_each(|operand| mark(&mut live, operand));
        }
        for &[first, second] in &graph.dual_ports {
            if !live[first].is_empty() && !live[second].is_empty() {
                let both = live[first].start.min(live[second].start)..live[first].end.max(live[second].end);
                (live[first], live[second]) = (both.clone(), both);
            }
        }
        if graph.loops.is_empty() || live == before {
            return live;
        }
    }
}

fn mark(live: &mut [Range<usize>], bits: &[Bit]) {
    for (node, index) in sources(bits) {
        let span = &mut live[node];
        *span = if span.start == span.end { index..index + 1 } else { span.start.min(index)..span.end.max(index + 1) };
    }
}
