//! E-mode: drives L to zero, which multiplies E by exp L.
//!
//! Once the square of L is too small to matter, a linear tail multiplies E by 1 + L in place of the remaining steps.

use super::{
    constants::StepLogs,
    state::{State, recurrence},
};
use crate::methods::prelude::*;
use std::ops::Range;

/// From here on the parts are coupled so weakly that each picks its digit alone.
const FIRST_STEP: i32 = 3;

/// L keeps this many bits below the last step's weight, so a rounded constant costs 2^n · L at most 1/16.
const SPARE_BITS: i32 = 3;

/// Above √2: a complex error is at most this many times that of its parts.
fn diagonal() -> Real {
    Real::new(1449, 10)
}

/// Neither part of 2^n · L is ever larger.
fn residual_bound() -> Real {
    Real::new(13, 3)
}

#[derive(Debug)]
pub(crate) struct EMode {
    steps: Range<i32>,
    /// E.
    vector: State,
    /// 2^n · L.
    residual: State,
    logs: StepLogs,
    tail: Option<Tail>,
}

#[derive(Debug)]
struct Tail {
    /// Bits after the point that it reads of L.
    fraction: i32,
    multiplier: Multiplier,
}

impl EMode {
    pub fn new(count: i32, fraction: i32, guard_bits: i32, redundant: bool) -> EMode {
        let steps = FIRST_STEP..FIRST_STEP + count;
        let log_fraction = steps.end - 1 + SPARE_BITS + guard_bits;
        EMode {
            vector: State { fraction, redundant },
            residual: State { fraction: log_fraction - FIRST_STEP, redundant },
            logs: StepLogs::new(steps.clone(), log_fraction),
            steps,
            tail: None,
        }
    }

    /// With a tail that reads so many bits of each part of L.
    pub fn with_tail(self, bits: i32, hard: bool) -> EMode {
        let fraction = self.steps.end + bits - 2;
        let multiplier = Multiplier::new(Fixed::signed(bits as usize, fraction), self.fraction(), hard);
        EMode { tail: Some(Tail { fraction, multiplier }), ..self }
    }

    /// Bits after the point in E.
    pub fn fraction(&self) -> i32 {
        self.vector.fraction
    }

    /// Bits after the point in L.
    pub fn log_fraction(&self) -> i32 {
        self.residual.fraction + FIRST_STEP
    }

    /// Where each part of L must start.
    pub fn domain() -> Interval {
        Interval::symmetric(residual_bound() >> FIRST_STEP)
    }

    pub fn summary(&self) -> String {
        self.vector.summary(&self.steps) + if self.tail.is_some() { ", a linear tail" } else { "" }
    }

    /// The errors in each part of a result no longer than 1, from a rounded E and an L that is `reduction` away from
    /// the true one. `None` if they are so large that E could leave its accumulators.
    pub fn errors(&self, reduction: Real) -> Option<Budget> {
        let left = diagonal() * (residual_bound() >> self.steps.end);
        // ln(1 + L) is within |L|² of L, while |L| ≤ 1/2. Cutting L short moves it by a last bit in both parts.
        let (residual, turn, products) = self.tail.as_ref().map_or((left.clone(), Real::ZERO, Real::ZERO), |tail| {
            let cut = diagonal() >> tail.fraction;
            ((&left + &cut).square() + &cut, &left + cut, tail.multiplier.error() << 1)
        });
        let exponent = Budget::default()
            .with("range reduction", reduction)
            .with("step constants", diagonal() * self.logs.error())
            .with("residual", residual);
        // |exp a - exp b| ≤ δ · exp δ ≤ δ · (1 + 2δ), where δ ≤ 1 bounds a, b and their difference.
        let errors = exponent.times(&(Real::ONE + (exponent.total() << 1)));
        // Each later step stretches a rounding error by |1 + d · 2^-n| ≤ 1 + 2^-n + 2^-2n / 2.
        let (mut stretch, mut stretches) = (diagonal() * (Real::ONE + turn), Real::ZERO);
        for n in self.steps.clone().rev() {
            stretches = (stretches + &stretch).up();
            stretch = (&stretch + (&stretch >> n) + (&stretch >> (2 * n + 1))).up();
        }
        let errors = errors
            .with("start vector", stretch >> (self.fraction() + 1))
            .with("rounding in steps", stretches * self.vector.step_error())
            .with("rounding in the tail", products);
        (errors.total() <= Real::pow2(-3)).then_some(errors)
    }

    /// E is the result over exp L, so below exp(13/64) < 1.23 times (1 + 1/8), plus errors of 1/8 at most.
    fn vector_bound() -> Real {
        Real::new(13, 3)
    }

    pub fn model(&self, start: [Real; 2], exponent: [Real; 2]) -> [Real; 2] {
        let (vector, residual) = (self.vector, self.residual);
        let (mut e, mut l) = (vector.start_model(start), residual.start_model(exponent.map(|part| part << FIRST_STEP)));
        for n in self.steps.clone() {
            let digit = residual.digit_model(&l);
            l = residual.doubled_model(residual.plus_model(&l, self.logs.model(n, &digit).map(|part| part << n)));
            e = vector.plus_product_model(e.clone(), &digit, &e, n);
        }
        let [x, y] = vector.value_model(e);
        let Some(Tail { fraction, multiplier }) = &self.tail else { return [x, y] };
        let [re, im] = residual.value_model(l).map(|part| (part >> self.steps.end).floor(*fraction));
        let times = |a: &Real, b: &Real| multiplier.model(a, b);
        [&x + times(&x, &re) - times(&y, &im), &y + times(&y, &re) + times(&x, &im)]
    }

    pub fn circuit(&self, start: [Signal; 2], exponent: [Signal; 2]) -> [Signal; 2] {
        let (vector, residual) = (self.vector, self.residual);
        let start = [vector.start(start), residual.start(exponent.map(|part| part << FIRST_STEP))];
        let [e, l] = recurrence("e", self.steps.clone(), start, |step, [e, l]| {
            let digit = residual.digit("d", &l);
            let l = residual.doubled(residual.plus(&l, self.logs.circuit(step, &digit, |n| n)));
            let e = vector.plus_product(e.clone(), &digit, &e, |word| step.shift_right(word, |n| n));
            [vector.within(e, EMode::vector_bound()), residual.within(l, residual_bound())]
        });
        let [x, y] = vector.value(e);
        let Some(Tail { fraction, multiplier }) = &self.tail else { return [x, y] };
        let [re, im] = residual.value(l).map(|part| (part >> self.steps.end).floor(*fraction));
        let times = |name: &str, a: &Signal, b: &Signal| multiplier.circuit(name, a, b);
        let changes = [
            (times("re_by_re", &x, &re) - times("im_by_im", &y, &im)).named("tail_re"),
            (times("im_by_re", &y, &re) + times("re_by_im", &x, &im)).named("tail_im"),
        ];
        let held = Interval::symmetric(EMode::vector_bound());
        [(x + &changes[0]).within(&held).named("e_re"), (y + &changes[1]).within(&held).named("e_im")]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::complex::constants::step_log;

    /// From this step on, 2^n · ln(1 + d · 2^-n) is within 2^(1 - n) of d, so one check serves all.
    const LINEAR_FROM: i32 = 16;

    #[test]
    fn every_estimate_keeps_the_residual_bounded() {
        let held = Interval::symmetric(residual_bound());
        let rounding = Real::pow2(-SPARE_BITS - 1) + Real::pow2(-100);
        for redundant in [false, true] {
            let regions = State { fraction: 8, redundant }.selection().cells(&held).unwrap();
            for ((dx, re), (dy, im)) in regions.iter().flat_map(|x| regions.iter().map(move |y| (x, y))) {
                let early = (FIRST_STEP..LINEAR_FROM)
                    .map(|n| step_log(n, [*dx, *dy], 128).map(|part| Interval::point(part << n)));
                let late = [dx, dy].map(|part| Interval::point((-part).into()).widened(&Real::pow2(1 - LINEAR_FROM)));
                for [log_re, log_im] in early.chain([late]) {
                    for next in [re + log_re, im + log_im] {
                        assert!(held.contains(&(next.widened(&rounding) << 1)), "{dx} {dy} {redundant}: {next:?}");
                    }
                }
            }
        }
    }
}
