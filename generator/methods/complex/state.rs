//! A complex value in the state of the steps: an accumulator for the real part, then one for the imaginary part.

use super::digit::Digit;
use crate::{
    blocks::{accumulator::Accumulator, selection::Selection},
    dsl::CarrySave,
    methods::prelude::*,
};
use std::ops::Range;

/// By part, then by word.
pub(super) type Words<T> = [[T; 2]; 2];

/// Holds parts up to 13/8 in size, whose estimates do not wrap.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub fraction: i32,
    pub redundant: bool,
}

impl State {
    fn part(self) -> Accumulator {
        Accumulator::signed(2, self.fraction, self.redundant)
    }

    fn estimate_fraction(self) -> i32 {
        if self.redundant { 3 } else { 1 }
    }

    pub fn selection(self) -> Selection {
        Selection { accumulator: self.part(), fraction: self.estimate_fraction(), threshold: Real::pow2(-1) }
    }

    /// What a step's two products lose in one part: two terms rounded to the nearest, or four words rounded down.
    pub fn step_error(self) -> Real {
        Real::new(if self.redundant { 4 } else { 1 }, self.fraction)
    }

    pub fn summary(self, steps: &Range<i32>) -> String {
        let form = if self.redundant { " in carry-save" } else { "" };
        format!("complex BKM steps {} to {}{form}", steps.start, steps.end - 1)
    }
}

/// The model. Carry-save words count modulo 4; how a value is split between them decides estimates and rounding.
impl State {
    pub fn start_model(self, value: [Real; 2]) -> Words<Real> {
        value.map(|part| self.part().start_model(&part))
    }

    /// Each part rounded to -1, 0 or 1, as far as its estimate tells.
    pub fn digit_model(self, words: &Words<Real>) -> [Real; 2] {
        words
            .each_ref()
            .map(|part| self.selection().digit_model(&self.part().estimate_model(part, self.estimate_fraction())))
    }

    pub fn plus_model(self, words: &Words<Real>, term: [Real; 2]) -> Words<Real> {
        [0, 1].map(|part| self.part().add_model(&words[part], &term[part]))
    }

    /// `sum` + `digit` · `factor` · 2^-n.
    pub fn plus_product_model(
        self,
        sum: Words<Real>,
        [dx, dy]: &[Real; 2],
        factor: &Words<Real>,
        n: i32,
    ) -> Words<Real> {
        let plus = |sum: [Real; 2], digit: &Real, factor: &[Real; 2]| {
            self.part().addends_model(factor, self.estimate_fraction()).iter().fold(sum, |sum, addend| {
                if !self.redundant {
                    return self.part().add_model(&sum, &((addend >> n).round(self.fraction) * digit));
                }
                // A subtraction adds the complement, and a carry into the free last bit of the carries.
                let carry = digit.sign().value() >> self.fraction;
                let term = (addend >> n).floor(self.fraction) * digit - &carry;
                let [sums, carries] = self.part().add_model(&sum, &term);
                [sums, carries + carry]
            })
        };
        let ([re, im], [x, y]) = (sum, factor);
        [plus(plus(re, dx, x), &-dy, y), plus(plus(im, dx, y), dy, x)]
    }

    pub fn doubled_model(self, words: Words<Real>) -> Words<Real> {
        words.map(|part| self.part().doubled_model(part))
    }

    pub fn value_model(self, words: Words<Real>) -> [Real; 2] {
        words.map(|part| self.part().value_model(&part))
    }
}

/// The circuit.
impl State {
    pub fn start(self, value: [Signal; 2]) -> Words<Signal> {
        value.map(|part| self.part().start(&part))
    }

    pub fn digit(self, name: &str, words: &Words<Signal>) -> [Digit; 2] {
        let selection = self.selection();
        [(0, "re"), (1, "im")].map(|(part, suffix)| {
            let estimate = self.part().estimate(&words[part], selection.fraction);
            let digit = selection.lookup(&estimate, |it| selection.digit(it).into()).named(format!("{name}_{suffix}"));
            Digit { nonzero: digit.bit(0), negative: digit.is_negative() }
        })
    }

    pub fn plus(self, words: &Words<Signal>, term: [Signal; 2]) -> Words<Signal> {
        [0, 1].map(|part| self.part().add(&words[part], &term[part]))
    }

    /// `sum` + `digit` · `factor`, with each of the factor's words `shifted`.
    pub fn plus_product(
        self,
        [re, im]: Words<Signal>,
        [dx, dy]: &[Digit; 2],
        factor: &Words<Signal>,
        shifted: impl Fn(&Signal) -> Signal,
    ) -> Words<Signal> {
        let [x, y]: [Vec<Signal>; 2] = factor
            .each_ref()
            .map(|part| self.part().addends(part, self.estimate_fraction()).iter().map(&shifted).collect());
        let plus = |sum: [Signal; 2], digit: &Digit, addends: &[Signal]| {
            addends.iter().fold(sum, |[a, b], addend| {
                let term = addend.floor(self.fraction + 1).keep_if(&digit.nonzero);
                if self.redundant {
                    CarrySave::new(&a, &b, self.part().format).add_or_subtract(&term, &digit.negative).words
                } else {
                    [a.add_or_subtract_rounded(&term, &digit.negative, self.fraction), b]
                }
            })
        };
        [plus(plus(re, dx, &x), &dy.negated(), &y), plus(plus(im, dx, &y), dy, &x)]
    }

    pub fn doubled(self, words: Words<Signal>) -> Words<Signal> {
        words.map(|part| self.part().doubled(part))
    }

    /// Narrowed for the next step, for parts that are proved to be at most `bound` in size.
    pub fn within(self, words: Words<Signal>, bound: Real) -> Words<Signal> {
        let range = Interval::symmetric(bound);
        if self.redundant { words } else { words.map(|[value, zero]| [value.within(&range), zero]) }
    }

    pub fn value(self, words: Words<Signal>) -> [Signal; 2] {
        words.map(|part| self.part().value(&part))
    }
}

/// A recurrence on two complex values: the one called `name`, and L.
pub(super) fn recurrence(
    name: &str,
    steps: Range<i32>,
    start: [Words<Signal>; 2],
    next: impl Fn(&Step, [Words<Signal>; 2]) -> [Words<Signal>; 2],
) -> [Words<Signal>; 2] {
    let flat = |[[[a, b], [c, d]], [[e, f], [g, h]]]: [Words<Signal>; 2]| [a, b, c, d, e, f, g, h];
    let nested = |[a, b, c, d, e, f, g, h]: [Signal; 8]| [[[a, b], [c, d]], [[e, f], [g, h]]];
    let names = [name, "l"].map(|name| ["re", "re_carries", "im", "im_carries"].map(|word| format!("{name}_{word}")));
    let start = flat(start);
    let state = std::array::from_fn(|at| (names[at / 4][at % 4].as_str(), start[at].clone()));
    nested(start[0].circuit().recurrence("bkm", steps, state, |step, state| flat(next(step, nested(state)))))
}
