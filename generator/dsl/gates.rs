//! Builds nodes from bits, folding constants so that no node does what wiring can.

use super::{
    Style,
    graph::{Bit, Bits, Gate, Graph, Op},
};
use dashu_base::BitTest;
use std::collections::BTreeSet;

/// The most inputs that two levels of four-input LUTs reduce.
const WIDEST_REDUCTION: usize = 16;

/// The bit that equals `function` of the column, if the column holds at most one wire.
fn trivial(column: &[Bit], function: impl Fn(&[bool]) -> bool) -> Option<Bit> {
    let wire = column.iter().find(|bit| bit.source().is_some()).map_or(Bit::ZERO, |&bit| bit);
    if column.iter().any(|bit| bit.source().is_some() && bit.source() != wire.source()) {
        return None;
    }
    let [at_zero, at_one] = [false, true].map(|value| {
        let level = |&bit: &Bit| if let Bit::Const(level) = bit { level } else { value == (bit == wire) };
        function(&column.iter().map(level).collect::<Vec<_>>())
    });
    Some(if at_zero == at_one { Bit::Const(at_zero) } else { wire.inverted_if(at_zero) })
}

pub(super) fn index_of(levels: impl DoubleEndedIterator<Item = bool>) -> usize {
    levels.rev().fold(0, |index, level| index << 1 | usize::from(level))
}

impl Graph {
    /// A node over the columns that need logic. Plain columns at either end stay wiring, and so do
    /// repeats of the top one; a plain column in the middle stays in the node, to keep it one vector.
    fn by_column(
        &mut self,
        op: Op,
        shared: Option<&[Bit]>,
        operands: &[Bits],
        role: &'static str,
        plain: impl Fn(&[Bit]) -> Option<Bit>,
    ) -> Bits {
        let width = operands[0].len();
        let column = |at: usize| operands.iter().map(|operand| operand[at]).collect::<Bits>();
        let mut result: Vec<Option<Bit>> = (0..width).map(|at| plain(&column(at))).collect();
        if let (Some(low), Some(high)) =
            (result.iter().position(Option::is_none), result.iter().rposition(Option::is_none))
        {
            let last = (low..=high).rev().take_while(|&at| column(at) == column(high)).last().unwrap_or(high);
            let cut = operands.iter().map(|operand| operand[low..=last].to_vec());
            let node =
                self.share(op, shared.map(<[Bit]>::to_vec).into_iter().chain(cut).collect(), last - low + 1, role);
            let bits = self.bits(node);
            for at in low..=high {
                if !matches!(result[at], Some(Bit::Const(_))) {
                    result[at] = Some(bits[at.min(last) - low]);
                }
            }
        }
        result.into_iter().flatten().collect()
    }

    /// The two bits whose XOR this one is.
    fn halves(&self, bit: Bit) -> Option<(Bit, Bit)> {
        let (node, index) = bit.source()?;
        match (&self.nodes[node].op, &self.nodes[node].operands[..]) {
            (Op::Gate(Gate::Xor), [values, flags]) => {
                Some((values[index].inverted_if(bit.is_inverted()), flags[index]))
            }
            _ => None,
        }
    }

    /// (a ^ s) ^ (b ^ s) is a ^ b, a level of logic less: a step that follows a conditional negation does not wait for it.
    fn cancelled(&self, value: Bit, flag: Bit) -> Option<(Bit, Bit)> {
        let (flag, shared) = self.halves(flag)?;
        if value.source().is_some() && value.source() == shared.source() {
            return Some((Bit::Const(value != shared), flag));
        }
        self.halves(value).filter(|&(_, other)| other == shared).map(|(value, _)| (value, flag))
    }

    pub fn gate(&mut self, gate: Gate, operands: &[Bits], role: &'static str) -> Bits {
        let mut operands = operands.to_vec();
        if let (Gate::Xor, [values, flags]) = (gate, &mut operands[..]) {
            for (value, flag) in values.iter_mut().zip(flags) {
                (*value, *flag) = self.cancelled(*value, *flag).unwrap_or((*value, *flag));
            }
        }
        self.by_column(Op::Gate(gate), None, &operands, role, |column| match gate {
            Gate::And if column.contains(&Bit::ZERO) => Some(Bit::ZERO),
            Gate::Or if column.contains(&Bit::ONE) => Some(Bit::ONE),
            _ => trivial(column, |levels| gate.apply(levels.iter().copied())),
        })
    }

    pub fn select(&mut self, index: &[Bit], options: &[Bits], role: &'static str) -> Bits {
        let (index, options) = without_idle_bits(index, options);
        self.by_column(Op::Select, Some(&index), &options, role, |column| {
            if column.iter().all(|&bit| bit == column[0]) {
                return Some(column[0]);
            }
            trivial(&[&index, column].concat(), |levels| {
                let (index, column) = levels.split_at(index.len());
                column[index_of(index.iter().copied())]
            })
        })
    }

    pub(super) fn any(&mut self, bits: &[Bit]) -> Bit {
        let mut wires: Bits = bits.iter().copied().filter(|&bit| bit != Bit::ZERO).collect();
        wires.dedup();
        match wires.len() {
            _ if wires.contains(&Bit::ONE) => Bit::ONE,
            0 => Bit::ZERO,
            1 => wires[0],
            2..=WIDEST_REDUCTION => {
                let node = self.share(Op::Any, vec![wires], 1, "any");
                self.bits(node)[0]
            }
            _ => {
                let parts: Bits = wires.chunks(WIDEST_REDUCTION).map(|part| self.any(part)).collect();
                self.any(&parts)
            }
        }
    }

    /// What a bit comes down to, if it is a column of a table of two entries.
    fn resolved(&self, bit: Bit) -> Bit {
        let Some((node, column)) = bit.source() else { return bit };
        match (&self.nodes[node].op, &self.nodes[node].operands[..]) {
            (Op::Table(entries), [index]) if index.len() == 1 && entries[0].bit(column) != entries[1].bit(column) => {
                index[0].inverted_if(entries[0].bit(column) != bit.is_inverted())
            }
            _ => bit,
        }
    }

    /// `a + b + carry` modulo their width, in carry chains no longer than the style allows.
    pub fn add(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit, style: Style) -> Bits {
        // Where both operands have the same wire, the sum is the carry in and the wire is the carry out. The chain is
        // cut at such a column: nextpnr's router can loop for ever on a carry cell that has one net twice.
        let twin =
            |at: &usize| self.resolved(a[*at]).source().is_some() && self.resolved(a[*at]) == self.resolved(b[*at]);
        if let Some(at) = (0..a.len()).find(twin) {
            let [low_a, low_b] = [a, b].map(|addend| [&addend[..at], &[Bit::ZERO]].concat());
            return [self.add(&low_a, &low_b, carry, style), self.add(&a[at + 1..], &b[at + 1..], a[at], style)]
                .concat();
        }
        let mut sum = Bits::new();
        // Where two of a column's three bits are the same constant, the third is the sum.
        while let (Some(&a), Some(&b)) = (a.get(sum.len()), b.get(sum.len())) {
            let pairs = [(a, b, carry), (a, carry, b), (b, carry, a)];
            let Some((pair, _, third)) = pairs.into_iter().find(|(x, y, _)| x == y && x.source().is_none()) else {
                break;
            };
            sum.push(third);
            carry = pair;
        }
        if let Some(rest) =
            (carry == Bit::ZERO).then(|| self.post_add(&a[sum.len()..], &b[sum.len()..], style)).flatten()
        {
            return [sum, rest].concat();
        }
        let inverts = a.iter().chain(b).filter(|bit| bit.is_inverted()).collect::<BTreeSet<_>>().len() > 1;
        let longest = style.longest_carry_chain[usize::from(inverts)];
        let mut follows_compressor = self.reads_compressor(a);
        while sum.len() < a.len() {
            let left = a.len() - sum.len();
            let parts = left.div_ceil(longest);
            // The first part also waits for the compressor before it, so the others take more than their share.
            let relief = if std::mem::take(&mut follows_compressor) && parts > 1 { 5 } else { 0 };
            let length = left.div_ceil(parts).saturating_sub(relief).max(left - (parts - 1) * longest.min(left));
            let carries_on = length < left;
            let part = |addend: &[Bit]| {
                addend[sum.len()..][..length].iter().copied().chain(carries_on.then_some(Bit::ZERO)).collect::<Bits>()
            };
            let width = length + usize::from(carries_on);
            let node = self.share(Op::Add, vec![part(a), part(b), vec![carry]], width, "sum");
            let bits = self.bits(node);
            sum.extend(&bits[..length]);
            carry = bits[width - 1];
        }
        sum
    }
}

/// Drops the index bits that are constant or choose between equals, and turns inverted ones upright.
pub(crate) fn without_idle_bits<T: Clone + PartialEq>(index: &[Bit], options: &[T]) -> (Bits, Vec<T>) {
    let (mut index, mut options) = (index.to_vec(), options.to_vec());
    for place in (0..index.len()).rev() {
        let half = |level: bool| -> Vec<T> {
            let chosen = options.iter().enumerate().filter(|(at, _)| (at >> place & 1 == 1) == level);
            chosen.map(|(_, option)| option.clone()).collect()
        };
        let (at_zero, at_one) = (half(false), half(true));
        if index[place].source().is_none() || at_zero == at_one {
            options = if index.remove(place) == Bit::ONE { at_one } else { at_zero };
        } else if index[place].is_inverted() {
            index[place] = !index[place];
            options = (0..options.len()).map(|at| options[at ^ 1 << place].clone()).collect();
        }
    }
    (index, options)
}
