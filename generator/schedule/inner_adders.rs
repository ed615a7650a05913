//! Finds the adders that synthesis moves into hard multipliers, by the patterns of Yosys's `xilinx_dsp`.

use crate::{
    dsl::graph::{Bit, Graph, NodeId, Op, sources},
    technology::HardMultiplier,
};
use std::ops::Range;

pub(super) fn mark(graph: &mut Graph, live: &[Range<usize>], block: &HardMultiplier) {
    if block.registered_delay.is_none() || graph.multipliers() == 0 {
        return;
    }
    let nodes = || (0..live.len()).filter(|&id| !live[id].is_empty());
    let mut readers = vec![Vec::new(); live.len()];
    let reads = nodes().flat_map(|id| graph.nodes[id].operands.iter().map(move |operand| (Some(id), operand)));
    for (reader, bits) in reads.chain(graph.outputs.iter().map(|port| (None, &port.bits))) {
        sources(bits).for_each(|(node, _)| readers[node].push(reader));
    }
    let only_reader = |id: NodeId| readers[id][0].filter(|_| readers[id].iter().all(|&it| it == readers[id][0]));
    let is_plain_sum =
        |graph: &Graph, id: NodeId| graph.nodes[id].op == Op::Add && graph.nodes[id].operands[2][0] == Bit::ZERO;
    for product in nodes() {
        if graph.nodes[product].op != Op::Multiply {
            continue;
        }
        let factors = graph.nodes[product].operands.clone();
        let wider = &factors[usize::from(factors[1].len() > factors[0].len())];
        if let Some((sum, 0)) = wider[0].source().filter(|_| block.has_pre_adder && !wider[0].is_inverted()) {
            let is_whole = graph.nodes[sum].width <= wider.len() && only_reader(sum) == Some(product);
            graph.nodes[sum].is_in_block |= is_plain_sum(graph, sum) && is_whole;
        }
        let Some(next) = only_reader(product) else { continue };
        let is_post_adder = is_plain_sum(graph, next) && graph.nodes[next].operands[0][0] == graph.bits(product)[0];
        graph.nodes[next].is_in_block |= is_post_adder;
        graph.nodes[product].is_in_block = is_post_adder || graph.nodes[next].op == Op::Buffer;
    }
}
