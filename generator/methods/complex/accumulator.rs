//! One real part of the complex state: an accumulator that also adds products with digits.

use super::digit::{Digit, Selection};
use crate::{dsl::CarrySave, methods::prelude::*};

pub(crate) type Words<T> = [T; 2];

/// Holds values up to 13/8 in size, whose estimates do not wrap.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accumulator {
    pub fraction: i32,
    pub redundant: bool,
}

impl Accumulator {
    pub fn selection(self) -> Selection {
        Selection { redundant: self.redundant }
    }

    fn format(self) -> Fixed {
        Fixed::signed((self.fraction + 2) as usize, self.fraction)
    }

    fn words(self) -> crate::blocks::accumulator::Accumulator {
        crate::blocks::accumulator::Accumulator { format: self.format(), redundant: self.redundant }
    }

    fn estimate_fraction(self) -> i32 {
        self.selection().format().fraction
    }

    /// What a step's two products lose in one part: two terms rounded to the nearest, or four words rounded down.
    pub fn step_error(self) -> Real {
        Real::new(if self.redundant { 4 } else { 1 }, self.fraction)
    }
}

/// The model. Carry-save words count modulo 4; how a value is split between them decides estimates and rounding.
impl Accumulator {
    pub fn estimate_model(self, words: &Words<Real>) -> Real {
        self.words().estimate_model(words, self.estimate_fraction())
    }

    pub fn value_model(self, words: &Words<Real>) -> Real {
        self.words().value_model(words)
    }

    pub fn plus_model(self, words: &Words<Real>, term: &Real) -> Words<Real> {
        self.words().add_model(words, term)
    }

    /// `words` + `digit` · `factor` · 2^-`places`.
    pub fn plus_product_model(self, words: Words<Real>, digit: i32, factor: &Words<Real>, places: i32) -> Words<Real> {
        if !self.redundant {
            return self.plus_model(&words, &((&factor[0] >> places).round(self.fraction) * Real::from(digit)));
        }
        let addends = crate::blocks::accumulator::Accumulator::with_top_model(
            factor,
            &self.estimate_model(factor),
            self.estimate_fraction(),
        );
        addends.iter().fold(words, |words, addend| {
            let term = (addend >> places).floor(self.fraction) * Real::from(digit);
            // A subtraction adds the complement, and a carry into the free last bit of the carries.
            let carry = Real::new(i32::from(digit < 0), self.fraction);
            let [sums, carries] = self.plus_model(&words, &(term - &carry));
            [sums, carries + carry]
        })
    }
}

/// The circuit.
impl Accumulator {
    fn carry_save(self, [a, b]: &Words<Signal>) -> CarrySave {
        CarrySave::new(a, b, self.format())
    }

    pub fn load(self, value: &Signal) -> Words<Signal> {
        let words = [value.clone(), value.circuit().constant(0)];
        if self.redundant { self.carry_save(&words).words } else { words }
    }

    /// Narrowed for the next step, for a value that is proved to be at most `bound` in size.
    pub fn held(self, words: Words<Signal>, bound: &Real) -> Words<Signal> {
        if self.redundant {
            return self.carry_save(&words).words;
        }
        self.load(&words[0].within(&Interval::symmetric(bound.clone())))
    }

    pub fn estimate(self, words: &Words<Signal>) -> Signal {
        self.words().estimate(words, self.estimate_fraction())
    }

    pub fn value(self, words: &Words<Signal>) -> Signal {
        self.words().value(words)
    }

    /// Signals whose true sum is the value. Words that are only right modulo 4 cannot be shifted down, so their
    /// leading bits are replaced by the estimate, which has the sign.
    pub fn addends(self, words: &Words<Signal>) -> Vec<Signal> {
        if !self.redundant {
            return vec![words[0].clone()];
        }
        self.words().with_top(words, &self.estimate(words), self.estimate_fraction()).to_vec()
    }

    pub fn plus(self, words: &Words<Signal>, term: &Signal) -> Words<Signal> {
        self.words().add(words, term)
    }

    fn plus_product(self, words: Words<Signal>, digit: &Digit, addends: &[Signal]) -> Words<Signal> {
        addends.iter().fold(words, |words, addend| {
            let term = addend.floor(self.fraction + 1).keep_if(&digit.nonzero);
            if self.redundant {
                self.carry_save(&words).add_or_subtract(&term, &digit.negative).words
            } else {
                self.load(&words[0].add_or_subtract_rounded(&term, &digit.negative, self.fraction))
            }
        })
    }

    /// A complex value plus a complex digit times another, whose parts come as [`addends`](Self::addends).
    pub fn plus_complex_product(
        self,
        [re, im]: [Words<Signal>; 2],
        [dx, dy]: &[Digit; 2],
        [x, y]: &[Vec<Signal>; 2],
    ) -> [Words<Signal>; 2] {
        [
            self.plus_product(self.plus_product(re, dx, x), &dy.negated(), y),
            self.plus_product(self.plus_product(im, dx, y), dy, x),
        ]
    }
}
