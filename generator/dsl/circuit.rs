//! The circuit under construction, and its ports.

use super::{
    Signal,
    graph::{Bit, Graph, Op, Port},
};
use crate::number::{Fixed, Interval, Real};
use dashu_base::BitTest;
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
    /// Large tables go into block RAM.
    pub block_ram: bool,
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

    pub(super) fn graph(&self) -> RefMut<'_, Graph> {
        self.graph.borrow_mut()
    }

    /// Declares the port `in_<name>`.
    pub fn input(&self, name: &str, format: Fixed) -> Signal {
        let mut graph = self.graph();
        let node = graph.push(Op::Input, Vec::new(), format.width, "");
        graph.nodes[node].label.name = Some(format!("in_{name}"));
        let bits = graph.bits(node);
        graph.inputs.push(Port { name: name.to_owned(), format, bits: bits.clone() });
        Signal::new(self, bits, format.fraction, format.range())
    }

    /// Declares the port `out_<name>`.
    ///
    /// # Panics
    /// If the format cannot hold every value of the signal: round and saturate or wrap it first.
    pub fn output(&self, name: &str, format: Fixed, value: &Signal) {
        assert!(
            format.range().contains(value.range()) && value.fraction() <= format.fraction,
            "out_{name} is {format}, which cannot hold a {}",
            value.format()
        );
        let bits = value.named(name).columns(format.fraction, format.width);
        self.graph().outputs.push(Port { name: name.to_owned(), format, bits });
    }

    /// From here on, splits adders into carry chains of at most `longest` bits, so that none of them sets the clock.
    pub fn limit_carry_chains(&self, longest: usize) {
        let style = self.style.get();
        self.style.set(Style {
            longest_carry_chain: style.longest_carry_chain.map(|limit| limit.min(longest.max(2))),
            ..style
        });
    }

    /// A constant.
    pub fn constant(&self, value: impl Into<Real>) -> Signal {
        let value = value.into();
        // Zero takes any binary point; a coarse one lets the other operand decide.
        let fraction = value.fraction().unwrap_or(Signal::COARSEST);
        let range = Interval::point(value.clone());
        let format = Fixed::holding(&range, fraction);
        let code = format.bits(&value);
        Signal::new(self, (0..format.width).map(|index| Bit::Const(code.bit(index))).collect(), fraction, range)
    }

    pub(super) fn flag(&self, bit: Bit) -> Signal {
        match bit {
            Bit::Const(level) => self.constant(i32::from(level)),
            wire => Signal::new(self, vec![wire], 0, Interval::new(0, 1)),
        }
    }
}
