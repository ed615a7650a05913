//! What is left of multiplexers and tables once their dead columns are gone, in no particular language.

use crate::{
    dsl::{
        graph::{Bit, Bits, NodeId, Op},
        without_idle_bits,
    },
    number::{Real, UBig},
    schedule::Schedule,
};
use std::{collections::BTreeMap, ops::Range};

/// A tree of two-way multiplexers, none with equal arms.
#[derive(PartialEq)]
pub(super) enum Choice<'a> {
    Only(&'a [Bit]),
    Either { flag: Bit, if_set: Box<Choice<'a>>, if_clear: Box<Choice<'a>> },
}

impl<'a> Choice<'a> {
    pub fn new(index: &[Bit], options: &[&'a [Bit]]) -> Choice<'a> {
        let Some((&flag, rest)) = index.split_last() else { return Choice::Only(options[0]) };
        let (if_clear, if_set) = options.split_at(options.len() / 2);
        match [if_set, if_clear].map(|half| Choice::new(rest, half)) {
            [if_set, if_clear] if if_set == if_clear => if_set,
            [if_set, if_clear] => Choice::Either { flag, if_set: if_set.into(), if_clear: if_clear.into() },
        }
    }
}

/// The live columns of a table, and the bits of its index that they depend on.
pub(super) struct Table<'a> {
    pub index: Bits,
    pub width: usize,
    pub entries: Vec<UBig>,
    /// The numbers that the entries are cut from, if they say more than the entries do.
    values: Option<&'a [Real]>,
}

/// The indices that give one entry.
pub(super) struct Row<'a> {
    pub indices: Vec<usize>,
    pub entry: &'a UBig,
    pub value: Option<&'a Real>,
}

impl<'a> Table<'a> {
    pub fn of(schedule: &'a Schedule, id: NodeId) -> Table<'a> {
        let (node, columns) = (&schedule.graph.nodes[id], &schedule.live[id]);
        let (Op::Table(whole) | Op::Memory(whole)) = &node.op else { unreachable!("only a table has entries") };
        let mask = (UBig::ONE << columns.len()) - 1u8;
        let cut: Vec<UBig> = whole.iter().map(|entry| entry >> columns.start & &mask).collect();
        let (index, entries) = without_idle_bits(&node.operands[0], &cut);
        // Whole numbers may be codes or decimal digits, whose binary value would mislead.
        let are_plain = node.label.values.iter().all(|value| !value.is_negative() && value.floor(0) == *value);
        let values = (index == node.operands[0] && !are_plain).then_some(&node.label.values[..]);
        Table { index, width: columns.len(), entries, values }
    }

    pub fn value(&self, index: usize) -> Option<&'a Real> {
        self.values.map(|values| &values[index])
    }

    /// The rows of a page of entries, indexed from its start. Equal neighbours share a row, and flags have just two.
    pub fn rows(&self, page: Range<usize>) -> Vec<Row<'_>> {
        let mut indices: Vec<usize> = page.clone().collect();
        if self.width == 1 {
            indices.sort_by_key(|&at| &self.entries[at]);
        }
        let row = |run: &[usize]| Row {
            indices: run.iter().map(|at| at - page.start).collect(),
            entry: &self.entries[run[0]],
            value: self.value(run[0]).filter(|&first| run.iter().all(|&at| self.value(at) == Some(first))),
        };
        indices.chunk_by(|&a, &b| self.entries[a] == self.entries[b]).map(row).collect()
    }

    /// The numbers of the pages of `size` entries, those with the same entries together.
    pub fn pages(&self, size: usize) -> Vec<Vec<usize>> {
        let mut groups: BTreeMap<&[UBig], Vec<usize>> = BTreeMap::new();
        self.entries.chunks(size).enumerate().for_each(|(number, page)| groups.entry(page).or_default().push(number));
        let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
        groups.sort_unstable();
        groups
    }
}
