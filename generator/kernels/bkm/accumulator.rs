//! One real part of the state, plain or in carry-save, so that a step is written once for both.
//!
//! It is always two words. The second of a plain value is the constant zero, which costs nothing.

use super::digit::{Digit, Selection};
use crate::{
    dsl::{CarrySave, Signal},
    number::{Fixed, Interval, Real},
};

pub(super) type Words<T> = [T; 2];

/// Holds values up to 13/8 in size, whose estimates do not wrap.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accumulator {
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

    /// What a step's two products lose in one part: two terms rounded to the nearest, or four words rounded down.
    pub fn step_error(self) -> Real {
        Real::new(if self.redundant { 4 } else { 1 }, self.fraction)
    }
}

/// The model. Carry-save words count modulo 4; how a value is split between them decides estimates and rounding.
impl Accumulator {
    pub fn estimate_model(self, [a, b]: &Words<Real>) -> Real {
        let fraction = self.selection().format().fraction;
        (a.floor(fraction) + b.floor(fraction)).signed_modulo(1)
    }

    pub fn value_model(self, [a, b]: &Words<Real>) -> Real {
        (a + b).signed_modulo(1)
    }

    fn full_adders(self, [a, b]: &Words<Real>, row: &Real, carry: bool) -> Words<Real> {
        let [a, b, c] = [a, b, row].map(|word| word.code(self.fraction));
        let carries = (((&a & &b) | (&c & (&a | &b))) << 1) + i32::from(carry);
        [a ^ b ^ c, carries].map(|code| Real::new(code, self.fraction).modulo(2))
    }

    pub fn plus_model(self, words: &Words<Real>, term: &Real) -> Words<Real> {
        if self.redundant { self.full_adders(words, term, false) } else { [&words[0] + term, Real::ZERO] }
    }

    /// `words` + `digit` · `factor` · 2^-`places`.
    pub fn plus_product_model(self, words: Words<Real>, digit: i32, factor: &Words<Real>, places: i32) -> Words<Real> {
        if !self.redundant {
            return self.plus_model(&words, &((&factor[0] >> places).round(self.fraction) * Real::from(digit)));
        }
        let cut = -self.selection().format().fraction;
        let addends = [self.estimate_model(factor) + factor[0].modulo(cut), factor[1].modulo(cut)];
        addends.iter().fold(words, |words, addend| {
            let term = (addend >> places).floor(self.fraction) * Real::from(digit);
            let row = if digit < 0 { term - Real::pow2(-self.fraction) } else { term };
            self.full_adders(&words, &row, digit < 0)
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
        let fraction = self.selection().format().fraction;
        if self.redundant { self.carry_save(words).estimate(fraction) } else { words[0].floor(fraction) }
    }

    pub fn value(self, words: &Words<Signal>) -> Signal {
        if self.redundant { self.carry_save(words).resolve() } else { words[0].clone() }
    }

    /// Signals whose true sum is the value. Words that are only right modulo 4 cannot be shifted down, so their
    /// leading bits are replaced by the estimate, which has the sign.
    pub fn addends(self, words: &Words<Signal>) -> Vec<Signal> {
        if !self.redundant {
            return vec![words[0].clone()];
        }
        let below = Fixed::unsigned((self.fraction - self.selection().format().fraction) as usize, self.fraction);
        vec![self.estimate(words).join(&words[0].wrap(below)), words[1].wrap(below)]
    }

    pub fn plus(self, words: &Words<Signal>, term: &Signal) -> Words<Signal> {
        if self.redundant { self.carry_save(words).plus(term).words } else { self.load(&(&words[0] + term)) }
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
