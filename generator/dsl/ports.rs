//! Where signals begin and end: ports and constants.

use super::{
    Circuit, Signal,
    graph::{Bit, Op, Port},
};
use crate::number::{Fixed, Interval, Real};
use dashu_base::BitTest;

impl Circuit {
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
        self.output_lanes(name, format, std::slice::from_ref(value));
    }

    /// Declares a port that holds several values side by side, the first lowest.
    pub(crate) fn output_lanes(&self, name: &str, format: Fixed, values: &[Signal]) {
        let lane = |value: &Signal| {
            assert!(
                format.range().contains(value.range()) && value.fraction() <= format.fraction,
                "out_{name} is {format}, which cannot hold a {}",
                value.format()
            );
            value.named(name).columns(format.fraction, format.width)
        };
        let bits = values.iter().flat_map(lane).collect();
        self.graph().outputs.push(Port { name: name.to_owned(), format: format.side_by_side(values.len()), bits });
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
