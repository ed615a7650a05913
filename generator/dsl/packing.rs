//! Ties logic to an adder, so that no register comes between them and synthesis can put it into the adder's LUTs.
//!
//! The scheduler makes one task of them, which stands where the adder does. So tied logic may read nothing else that is
//! made after the adder, and nothing else before the adder may read it.

use super::{
    Signal,
    graph::{Node, NodeId, Op, PackingConstraint, Tie, sources},
};
use crate::number::Real;
use std::collections::BTreeSet;

/// A LUT of the 7-series takes one addend and so many inputs that make the other.
const MOST_ADDEND_INPUTS: usize = 5;

impl Signal {
    /// The adder that makes this sum, if all that has been made since is tied to it.
    fn fresh_adder(&self) -> Option<NodeId> {
        let (graph, (adder, _)) = (self.circuit.graph(), self.top_bit().source()?);
        let is_tied = |node: &Node| node.packing.is_some_and(|packing| packing.adder == adder);
        let is_free = graph.nodes[adder].op == Op::Add && graph.nodes[adder].packing.is_none();
        (is_free && graph.nodes[adder + 1..].iter().all(is_tied)).then_some(adder)
    }

    /// Ties what `build` makes to the adder that has just made this sum.
    fn tied<T>(&self, tie: Tie, build: impl FnOnce() -> T) -> T {
        let (adder, first_new) = (self.fresh_adder(), self.circuit.graph().nodes.len());
        let built = build();
        if let Some(adder) = adder {
            self.circuit.graph().nodes[first_new..]
                .iter_mut()
                .for_each(|node| node.packing = Some(PackingConstraint { adder, tie }));
        }
        built
    }

    /// A sum, complemented unless it is negative. An iCE40 does that in the adder's own LUTs.
    pub(crate) fn reflected_below_zero(&self, fraction: i32) -> Signal {
        self.tied(Tie::AfterSign, || self.below_zero(fraction))
    }

    /// A sum, complemented where a flag is 1 that was known long before.
    pub(crate) fn complemented_in_sum(&self, flag: &Signal, fraction: i32) -> Signal {
        self.tied(Tie::InSum, || self.complement_if(flag, fraction))
    }

    /// A sum, or a constant where a flag is 1 that was known long before.
    pub(crate) fn replaced_in_sum(&self, flag: &Signal, constant: &Real) -> Signal {
        self.tied(Tie::InSum, || flag.select(&self.circuit.constant(constant.clone()), self))
    }

    /// What `build` makes without reading this sum, in the sum's own stage.
    pub(crate) fn beside_sum<T>(&self, build: impl FnOnce() -> T) -> T {
        self.tied(Tie::SameStage, build)
    }

    /// This sum, just made, in one stage with those of its `addends` that are one LUT a bit and have no other reader yet.
    /// The 7-series then makes one addend in the adder's own LUTs.
    pub(crate) fn in_stage_with(self, addends: &[&Signal]) -> Signal {
        let Some(adder) = self.fresh_adder() else { return self };
        let bits = |addend: &&Signal| addend.columns(addend.fraction(), addend.format().width);
        let makers: BTreeSet<NodeId> = addends.iter().flat_map(bits).filter_map(|bit| Some(bit.source()?.0)).collect();
        let mut graph = self.circuit.graph();
        for maker in makers.into_iter().filter(|&maker| maker < adder) {
            let Node { op, operands, packing, .. } = &graph.nodes[maker];
            let is_small = match op {
                Op::Select | Op::Table(_) => operands[0].len() <= MOST_ADDEND_INPUTS,
                _ => matches!(op, Op::Gate(_)),
            };
            let reads = |node: &Node| sources(node.operands.iter().flatten()).any(|(read, _)| read == maker);
            if is_small && packing.is_none() && !graph.nodes[maker..adder].iter().any(reads) {
                graph.nodes[maker].packing = Some(PackingConstraint { adder, tie: Tie::SameStage });
            }
        }
        drop(graph);
        self
    }
}
