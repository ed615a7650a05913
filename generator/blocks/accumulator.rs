//! The state of a recurrence as two words: in carry-save form, or plain with the second word 0.

use crate::{
    dsl::{CarrySave, Signal},
    number::{Fixed, Real},
};

/// A carry chain this long is about as fast as a carry-save step, and two of them convert 64 bits with their guard bits.
pub(crate) const REDUNDANT_CARRY_CHAIN: usize = 38;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Accumulator {
    /// Must hold the value, and every estimate of it.
    pub format: Fixed,
    pub redundant: bool,
}

impl Accumulator {
    /// With `whole_bits` before the point, the sign among them.
    pub fn signed(whole_bits: i32, fraction: i32, redundant: bool) -> Accumulator {
        Accumulator { format: Fixed::signed((whole_bits + fraction) as usize, fraction), redundant }
    }

    fn word(self) -> Fixed {
        Fixed { signed: false, ..self.format }
    }

    pub fn start_model(self, value: &Real) -> [Real; 2] {
        [if self.redundant { self.word().wrap(value) } else { value.clone() }, Real::ZERO]
    }

    pub fn start(self, value: &Signal) -> [Signal; 2] {
        [if self.redundant { value.wrap(self.word()) } else { value.clone() }, value.circuit().constant(0)]
    }

    pub fn add_model(self, words: &[Real; 2], term: &Real) -> [Real; 2] {
        if !self.redundant {
            return [&words[0] + term, Real::ZERO];
        }
        let [a, b, c] = [&words[0], &words[1], term].map(|word| self.word().bits(word));
        [&a ^ &b ^ &c, ((&a & &b) | (c & (a | b))) << 1].map(|bits| self.word().decode(&bits))
    }

    pub fn add(self, words: &[Signal; 2], term: &Signal) -> [Signal; 2] {
        if self.redundant {
            CarrySave::new(&words[0], &words[1], self.format).plus(term).words
        } else {
            [&words[0] + term, words[1].clone()]
        }
    }

    pub fn doubled_model(self, words: [Real; 2]) -> [Real; 2] {
        words.map(|word| if self.redundant { self.word().wrap(&(word << 1)) } else { word << 1 })
    }

    pub fn doubled(self, words: [Signal; 2]) -> [Signal; 2] {
        words.map(|word| if self.redundant { (word << 1).wrap(self.word()) } else { word << 1 })
    }

    /// The value from the words' leading bits. It is low by less than a last bit for each word.
    pub fn estimate_model(self, words: &[Real; 2], fraction: i32) -> Real {
        self.format.wrap(&(words[0].floor(fraction) + words[1].floor(fraction)))
    }

    pub fn estimate(self, words: &[Signal; 2], fraction: i32) -> Signal {
        if self.redundant {
            CarrySave::new(&words[0], &words[1], self.format).estimate(fraction)
        } else {
            words[0].floor(fraction)
        }
    }

    /// The words that can be other than 0.
    pub fn words(self) -> usize {
        1 + usize::from(self.redundant)
    }

    /// The words with their leading bits replaced by `top`. If that is their estimate, they now add up to the value
    /// outright rather than modulo the span, and so can be shifted right.
    pub fn with_top_model(words: &[Real; 2], top: &Real, fraction: i32) -> [Real; 2] {
        [top + words[0].modulo(-fraction), words[1].modulo(-fraction)]
    }

    pub fn with_top(self, words: &[Signal; 2], top: &Signal, fraction: i32) -> [Signal; 2] {
        let low = |word: &Signal| {
            word.wrap(Fixed::unsigned((self.format.fraction - fraction) as usize, self.format.fraction))
        };
        [top.join(&low(&words[0])), low(&words[1])]
    }

    /// Terms whose true sum is the value, from an estimate with `fraction` bits after the point.
    pub fn addends_model(self, words: &[Real; 2], fraction: i32) -> Vec<Real> {
        Accumulator::with_top_model(words, &self.estimate_model(words, fraction), fraction)[..self.words()].to_vec()
    }

    pub fn addends(self, words: &[Signal; 2], fraction: i32) -> Vec<Signal> {
        if self.redundant {
            self.with_top(words, &self.estimate(words, fraction).with_role("estimate"), fraction).to_vec()
        } else {
            vec![words[0].clone()]
        }
    }

    pub fn value_model(self, words: &[Real; 2]) -> Real {
        self.estimate_model(words, self.format.fraction)
    }

    pub fn value(self, words: &[Signal; 2]) -> Signal {
        self.estimate(words, self.format.fraction)
    }
}
