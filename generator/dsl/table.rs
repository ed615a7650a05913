//! Tables of constants.

use super::{Signal, gates::without_idle_bits, graph::Op};
use crate::number::{Fixed, Interval, Real};

/// A smaller table is not worth a block.
const LEAST_RAM_ADDRESS_BITS: usize = 7;

impl Signal {
    /// A constant from each column, for the same index. In block RAM they share a word, and so the blocks.
    pub fn lookup_each(&self, columns: &[Vec<Real>]) -> Vec<Signal> {
        if !self.circuit.style.get().block_ram || self.as_index(columns[0].len()).0.len() < LEAST_RAM_ADDRESS_BITS {
            return columns.iter().map(|column| self.lookup(column)).collect();
        }
        let (mut words, mut fields, mut lowest) = (vec![Real::ZERO; columns[0].len()], Vec::new(), 0);
        for column in columns {
            let range = Interval::around(column);
            let format = Fixed::holding(&range, column.iter().filter_map(Real::fraction).max().unwrap_or(0));
            for (word, value) in words.iter_mut().zip(column) {
                *word = &*word + Real::new(format.bits(value), -lowest);
            }
            fields.push((lowest, format, range));
            lowest += format.width as i32;
        }
        let word = self.lookup(&words).named("row");
        fields
            .iter()
            .map(|(lowest, format, range)| (&word >> (lowest + format.fraction)).wrap(*format).within(range))
            .collect()
    }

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
            let in_ram = self.circuit.style.get().block_ram && index.len() >= LEAST_RAM_ADDRESS_BITS;
            let mut graph = self.circuit.graph();
            let op = if in_ram { Op::Memory(entries) } else { Op::Table(entries) };
            let mut node = graph.share(op, vec![index], width, if in_ram { "ram" } else { "table" });
            graph.nodes[node].label.values = values.into_iter().cloned().collect();
            if in_ram {
                let entry = graph.bits(node);
                node = graph.share(Op::Buffer, vec![entry], width, "entry");
            }
            graph.bits(node)
        })
    }
}
