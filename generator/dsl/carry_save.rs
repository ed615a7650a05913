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

    /// The values of some that have one format, by Ercegovac and Lang's on-the-fly conversion. The digits come from the top
    /// down, and are appended both to the value so far and to one more than that, so a carry only chooses between the two.
    pub(crate) fn converted<const N: usize>(name: &str, all: [(&str, CarrySave); N]) -> [Signal; N] {
        const DIGIT_BITS: usize = 3;
        let (format, circuit) = (all[0].1.format, all[0].1.words[0].circuit());
        let (steps, shift) = (format.width.div_ceil(DIGIT_BITS), DIGIT_BITS as i32);
        let word = Fixed::unsigned(steps * DIGIT_BITS, 0);
        let names =
            all.each_ref().map(|(name, _)| ["sums", "carries", "so_far", "one_more"].map(|it| format!("{name}_{it}")));
        let starts = all.iter().flat_map(|(_, CarrySave { words: [sums, carries], .. })| {
            [sums << format.fraction, carries << format.fraction, circuit.constant(0), circuit.constant(1)]
        });
        let step = |state: &[Signal]| {
            let top = |word: &Signal| word.field(((steps - 1) * DIGIT_BITS) as i32, DIGIT_BITS);
            let appended = |digit: Signal| {
                (digit.bit(shift).select(&state[3], &state[2]) << shift).wrap(word).join(&digit.field(0, DIGIT_BITS))
            };
            let [digit, one_more] = [top(&state[0]) + top(&state[1]), top(&state[0]) - top(&state[1]).complement(0)];
            [(&state[0] << shift).wrap(word), (&state[1] << shift).wrap(word), appended(digit), appended(one_more)]
        };
        let starts = names.as_flattened().iter().map(String::as_str).zip(starts).collect();
        let ends =
            circuit.recurrence_of(name, 0..steps as i32, starts, |_, state| state.chunks(4).flat_map(step).collect());
        std::array::from_fn(|at| (&ends[4 * at + 2] >> format.fraction).wrap(format))
    }

    /// The value, through one carry-propagating adder.
    pub fn resolve(&self) -> Signal {
        self.estimate(self.format.fraction)
    }
}
