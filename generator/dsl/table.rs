//! Tables of constants.

use super::{
    Signal, Style,
    gates::without_idle_bits,
    graph::{Bit, Bits, Graph, NodeId, Op},
};
use crate::{
    number::{Fixed, Interval, Real, UBig},
    technology::BlockRam,
};
use dashu_base::BitTest;
use std::{ops::Range, sync::Arc};

/// A smaller table is not worth a block.
const LEAST_RAM_ADDRESS_BITS: usize = 7;

impl Signal {
    /// A constant from each column, for the same index. In block RAM they share a word, and so the blocks.
    pub fn lookup_each(&self, columns: &[Vec<Real>]) -> Vec<Signal> {
        if self.circuit.style.get().ram.is_none() || self.as_index(columns[0].len()).0.len() < LEAST_RAM_ADDRESS_BITS {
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
            let entries: Arc<[UBig]> = values.iter().map(|value| format.bits(value)).collect();
            let wires: Vec<Option<Bit>> = (0..width).map(|column| as_wire(&entries, column, &index)).collect();
            let mut graph = self.circuit.graph();
            let wired = wires.iter().flatten().filter(|bit| bit.source().is_some()).count();
            let suits_ram = wired <= 2 || 3 * wired < width;
            let memory = suits_ram.then(|| graph.memory(&entries, &index, width, self.circuit.style.get())).flatten();
            if memory.is_none() && wired > 2 {
                return graph.mostly_wired(&entries, &index, &wires);
            }
            let mut node = memory.unwrap_or_else(|| graph.share(Op::Table(entries), vec![index], width, "table"));
            graph.nodes[node].label.values = values.into_iter().cloned().collect();
            if memory.is_some() {
                let entry = graph.bits(node);
                node = graph.share(Op::Buffer, vec![entry], width, "entry");
            }
            graph.bits(node)
        })
    }
}

/// A column that is constant, or only repeats a bit of the index.
fn as_wire(entries: &[UBig], column: usize, index: &[Bit]) -> Option<Bit> {
    let first = entries[0].bit(column);
    let follows =
        |mask: usize| entries.iter().enumerate().all(|(at, entry)| entry.bit(column) == (first != (at & mask > 0)));
    let wires = index.iter().enumerate().map(|(place, bit)| (1 << place, bit.inverted_if(first)));
    wires.chain([(0, Bit::Const(first))]).find(|&(mask, _)| follows(mask)).map(|(_, bit)| bit)
}

/// Synthesis stores no column that is constant.
fn blocks_of(entries: &[UBig], columns: Range<usize>, ram: &BlockRam, is_read_twice: bool) -> Option<usize> {
    let changes = entries.iter().fold(UBig::ZERO, |changes, entry| changes | (entry ^ &entries[0]));
    ram.blocks(entries.len(), columns.filter(|&at| changes.bit(at)).count(), is_read_twice)
}

impl Graph {
    /// Those that the tables take, of each of which some columns are used.
    pub fn ram_blocks(&self, ram: &BlockRam, used: impl Fn(NodeId) -> Range<usize>) -> usize {
        let of = |id: NodeId| {
            let Op::Memory(entries) = &self.nodes[id].op else { return None };
            let pair =
                self.dual_ports.iter().find(|pair| pair.contains(&id) && pair.iter().all(|&it| !used(it).is_empty()));
            blocks_of(entries, used(id), ram, pair.is_some()).filter(|_| pair.is_none_or(|pair| pair[0] == id))
        };
        (0..self.nodes.len()).filter_map(of).sum()
    }

    /// A table whose columns are mostly wires, as when it numbers equal segments. The others often depend on few bits.
    fn mostly_wired(&mut self, entries: &[UBig], index: &[Bit], wires: &[Option<Bit>]) -> Bits {
        let others: UBig = (0..wires.len()).filter(|&at| wires[at].is_none()).map(|at| UBig::ONE << at).sum();
        let (index, entries) =
            without_idle_bits(index, &entries.iter().map(|entry| entry & &others).collect::<Vec<_>>());
        let table = self.share(Op::Table(entries.into()), vec![index], wires.len(), "table");
        wires.iter().zip(self.bits(table)).map(|(wire, column)| wire.unwrap_or(column)).collect()
    }

    /// A table in RAM, if it is large and there are blocks left for it. It is the second port of an equal one if that saves any.
    fn memory(&mut self, entries: &Arc<[UBig]>, index: &Bits, width: usize, style: Style) -> Option<NodeId> {
        let (ram, most) = style.ram.filter(|_| index.len() >= LEAST_RAM_ADDRESS_BITS)?;
        let op = Op::Memory(entries.clone());
        let equals: Vec<NodeId> = (0..self.nodes.len()).filter(|&id| self.nodes[id].op == op).collect();
        let alone = blocks_of(entries, 0..width, ram, false)?;
        let second = blocks_of(entries, 0..width, ram, true).map(|both| both - alone).filter(|&more| more < alone);
        let first = equals.iter().find(|id| !self.dual_ports.as_flattened().contains(id)).zip(second);
        let is_new = equals.iter().all(|&id| self.nodes[id].operands[0] != *index);
        let taken = self.ram_blocks(ram, |id| 0..self.nodes[id].width);
        if is_new && taken + first.map_or(alone, |(_, more)| more) > most {
            return None;
        }
        let node = self.share(op, vec![index.clone()], width, "ram");
        self.dual_ports.extend(first.filter(|_| is_new).map(|(&first, _)| [first, node]));
        Some(node)
    }
}
