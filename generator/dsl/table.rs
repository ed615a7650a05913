//! Tables of constants.

use super::{Signal, gates::without_idle_bits, graph::Op};
use crate::number::{Fixed, Interval, Real};

impl Signal {
    /// The constant that this whole number indexes.
    pub fn lookup(&self, values: &[Real]) -> Signal {
        let (index, reached) = self.as_index(values.len());
        let padded: Vec<&Real> =
            (0..1 << index.len()).map(|at| &values[at.clamp(*reached.start(), *reached.end())]).collect();
        let (index, values) = without_idle_bits(&index, &padded);
        let fraction = values.iter().filter_map(|value| value.fraction()).max().unwrap_or(0);
        let range = Interval::around(values.iter().copied());
        let format = Fixed::holding(&range, fraction);
        self.derive(fraction, range, |width| {
            let entries = values.iter().map(|value| format.bits(value)).collect();
            let mut graph = self.circuit.graph();
            let node = graph.share(Op::Table(entries), vec![index], width, "constant");
            graph.nodes[node].label.values = values.into_iter().cloned().collect();
            graph.bits(node)
        })
    }
}
