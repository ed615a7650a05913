//! The circuit under construction.

use super::graph::Graph;
use crate::technology::{BlockRam, HardMultiplier};
use std::{
    cell::{Cell, RefCell, RefMut},
    rc::Rc,
};

/// What the wanted form asks of a description as it is run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    /// Steps a cycle, if recurrences are folded into loops.
    pub unroll: Option<usize>,
    /// Longer adders are split, so that registers can go between their parts. The second is for one with an inverted operand.
    pub longest_carry_chain: [usize; 2],
    /// Large tables go into so many of these blocks.
    pub ram: Option<(&'static BlockRam, usize)>,
    /// Hard products are cut to fit so many of these.
    pub multiplier: Option<(&'static HardMultiplier, usize)>,
    /// Of a sum that a hard multiplier makes of its product.
    pub post_adder_bits: usize,
    /// A hard multiplier is two steps, so that a register can go between them.
    pub splits_multipliers: bool,
    /// Sums of many terms are trees of full adders.
    pub compresses: bool,
    /// A choice of four is one LUT, or a stage has time for two.
    pub wide_multiplexers: bool,
}

impl Style {
    /// Steps are laid out, adders and products are whole, and tables are logic.
    pub const PLAIN: Style = Style {
        unroll: None,
        longest_carry_chain: [usize::MAX; 2],
        ram: None,
        multiplier: None,
        post_adder_bits: 0,
        splits_multipliers: false,
        compresses: false,
        wide_multiplexers: false,
    };
}

/// A handle on the circuit being described.
#[derive(Clone, Debug)]
pub struct Circuit {
    graph: Rc<RefCell<Graph>>,
    pub(super) style: Rc<Cell<Style>>,
}

impl Circuit {
    /// Runs a description and returns its graph.
    pub(crate) fn elaborate(style: Style, describe: impl FnOnce(&Circuit)) -> Graph {
        let circuit = Circuit { graph: Rc::default(), style: Rc::new(Cell::new(style)) };
        describe(&circuit);
        let mut graph = circuit.graph.take();
        graph.stop_sharing();
        graph
    }

    pub(crate) fn graph(&self) -> RefMut<'_, Graph> {
        self.graph.borrow_mut()
    }

    /// Runs a part of the description, and puts `prefix` before the names that it gives.
    pub(crate) fn prefixed<T>(&self, prefix: &str, describe: impl FnOnce() -> T) -> T {
        let first = self.graph().nodes.len();
        let result = describe();
        let mut graph = self.graph();
        let names = graph.nodes[first..].iter_mut().filter_map(|node| node.label.name.as_mut());
        names.for_each(|name| name.insert_str(0, prefix));
        result
    }

    pub(crate) fn has_wide_multiplexers(&self) -> bool {
        self.style.get().wide_multiplexers
    }

    pub(crate) fn compresses(&self) -> bool {
        self.style.get().compresses
    }

    /// Asks for one rank of registers more than the fewest, unless the latency is given.
    pub(crate) fn want_spare_rank(&self) {
        self.graph().wants_spare_rank = true;
    }

    /// Gives each stage the time of an adder of so many bits, although the circuit's own may be far shorter.
    pub(crate) fn pace_like_adder(&self, bits: usize) {
        self.graph().least_stage_bits = bits;
    }

    /// From here on, splits adders into carry chains of at most `longest` bits, so that none of them sets the clock.
    pub fn limit_carry_chains(&self, longest: usize) {
        let mut style = self.style.get();
        style.longest_carry_chain = style.longest_carry_chain.map(|limit| limit.min(longest.max(2)));
        self.style.set(style);
    }
}
