//! Carry-save values: a number held as two words, so that adding to it moves no carry.

use super::{
    Signal,
    graph::{Bit, Bits, Gate},
};
use crate::number::Fixed;

/// The sum of two unsigned words, read in `format`: modulo the format's span.
/// The caller chooses a format that holds the true value.
#[derive(Clone, Debug)]
pub struct CarrySave {
    /// The two words. They can be the state of a recurrence.
    pub words: [Signal; 2],
    format: Fixed,
}

impl CarrySave {
    /// The value `a + b`, which costs no logic. Both are rounded down to the format's last bit.
    pub fn new(a: &Signal, b: &Signal, format: Fixed) -> CarrySave {
        let word = Fixed { signed: false, ..format };
        CarrySave { words: [a.wrap(word), b.wrap(word)], format }
    }

    /// Adds `term`, rounded down to the format's last bit, with one row of full adders.
    pub fn plus(&self, term: &Signal) -> CarrySave {
        self.compress(term, Bit::ZERO)
    }

    /// Like [`plus`](Self::plus), and adds one last bit more where the flag is 1, for nothing.
    pub fn plus_with_carry(&self, term: &Signal, carry: &Signal) -> CarrySave {
        self.compress(term, carry.as_flag())
    }

    /// Names the two words.
    pub fn named(self, name: &str) -> CarrySave {
        self.words[0].named(format!("{name}_sums"));
        self.words[1].named(format!("{name}_carries"));
        self
    }

    /// Adds `term`, or subtracts it where the flag is 1. The term is first rounded down to the format's last bit.
    pub fn add_or_subtract(&self, term: &Signal, subtract: &Signal) -> CarrySave {
        self.compress(&term.complement_if(subtract, self.format.fraction), subtract.as_flag())
    }

    /// The carries leave their lowest place free, for `carry_in`.
    fn compress(&self, term: &Signal, carry_in: Bit) -> CarrySave {
        let Fixed { width, fraction, .. } = self.format;
        let rows = [&self.words[0], &self.words[1], term].map(|row| row.columns(fraction, width));
        let sums = term.circuit.graph().gate(Gate::Xor, &rows, "sums");
        let carries = term.circuit.graph().gate(Gate::Majority, &rows, "carries");
        let word = |bits: Bits| Signal::new(&term.circuit, bits, fraction, Fixed::unsigned(width, fraction).range());
        CarrySave { words: [word(sums), word([&[carry_in], &carries[..]].concat())], format: self.format }
    }

    /// The value from the leading bits of both words: low by less than 2 · 2^-`fraction`, modulo the span.
    pub fn estimate(&self, fraction: i32) -> Signal {
        (self.words[0].floor(fraction) + self.words[1].floor(fraction)).wrap(self.format)
    }

    /// The value, through one carry-propagating adder.
    pub fn resolve(&self) -> Signal {
        self.estimate(self.format.fraction)
    }
}
