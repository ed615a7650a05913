//! Puts a special value in place of a word, through the multiplexer that the word already has for such values.

use super::{
    Signal,
    graph::{Bit, Bits, Op, sources},
};
use crate::number::Fixed;
use std::collections::BTreeSet;

impl Signal {
    /// `special` where the flag is 1, and otherwise this unsigned whole number.
    pub(crate) fn overruled(&self, flag: &Signal, special: &Signal) -> Signal {
        match self.last_choice() {
            Some((is_replaced, replacement, ordinary)) => {
                (flag | is_replaced).select(&flag.select(special, &replacement), &ordinary)
            }
            None => flag.select(special, self),
        }
    }

    /// The flag and the two sides of the multiplexer that makes this word, if one does. The side with fewer wires is first.
    fn last_choice(&self) -> Option<(Signal, Signal, Signal)> {
        let width = Fixed::holding(self.range(), 0).width;
        let bits = self.columns(0, width);
        let (id, _) = sources(&bits).max()?;
        let node = self.circuit.graph().nodes[id].clone();
        let (Op::Select, [index, if_clear, if_set]) = (&node.op, &node.operands[..]) else { return None };
        let side = |option: &Bits| -> Bits {
            let through = |&bit: &Bit| match bit.source() {
                Some((source, column)) if source == id => option[column].inverted_if(bit.is_inverted()),
                _ => bit,
            };
            bits.iter().map(through).collect()
        };
        let wires = |option: &Bits| sources(option).collect::<BTreeSet<_>>().len();
        let (flag, replacement, ordinary) = match wires(if_set) <= wires(if_clear) {
            true => (index[0], if_set, if_clear),
            false => (!index[0], if_clear, if_set),
        };
        let word = |option| Signal::new(&self.circuit, side(option), 0, Fixed::unsigned(width, 0).range());
        Some((self.circuit.flag(flag), word(replacement), word(ordinary)))
    }
}
