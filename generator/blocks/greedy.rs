//! Pseudo-division: takes each of a falling series of constants from a value once, if it goes.

use crate::{
    dsl::{Signal, Step},
    number::{Flag, Interval, Real},
};
use std::ops::Range;

#[derive(Debug)]
pub(crate) struct Greedy {
    pub steps: Range<i32>,
    constants: Vec<Real>,
    /// The largest remainder before each step, and after the last.
    bounds: Vec<Real>,
    /// The sum of the constants' rounding errors.
    error: Real,
    note: &'static str,
}

impl Greedy {
    /// For a value in [0, `limit`) with `fraction` bits after the point. `note` says what the constants are.
    pub fn new(
        steps: Range<i32>,
        exact: impl Fn(i32) -> Real,
        limit: &Real,
        fraction: i32,
        note: &'static str,
    ) -> Greedy {
        let last_bit = Real::pow2(-fraction);
        let mut greedy = Greedy {
            steps: steps.clone(),
            constants: Vec::new(),
            bounds: vec![limit - &last_bit],
            error: Real::ZERO,
            note,
        };
        for exact in steps.map(exact) {
            let (constant, bound) = (exact.round(fraction), greedy.remainder().high);
            greedy.bounds.push((&constant - &last_bit).min(bound.clone()).max(bound - &constant));
            greedy.error = &greedy.error + (exact - &constant).abs().up();
            greedy.constants.push(constant);
        }
        greedy
    }

    pub fn remainder(&self) -> Interval {
        Interval::new(0, self.bounds[self.bounds.len() - 1].clone())
    }

    pub fn error(&self) -> &Real {
        &self.error
    }

    /// Each step's digit, and the remainder.
    pub fn model(&self, mut value: Real) -> (Vec<Flag>, Real) {
        let digit = |constant: &Real| {
            let goes = !value.below(constant);
            value = goes.select(&(&value - constant), &value);
            goes
        };
        (self.constants.iter().map(digit).collect(), value)
    }

    /// The next remainder, and the digit.
    pub fn step(&self, step: &Step, value: &Signal) -> (Signal, Signal) {
        let at = |k: i32| (k - self.steps.start) as usize;
        let trial = (value - step.constant(|k| self.constants[at(k)].clone()).noted(self.note)).with_role("trial");
        let next = trial.is_negative().select(value, &trial);
        (step.within(&next, |k| Interval::new(0, self.bounds[at(k) + 1].clone())), !trial.is_negative())
    }

    /// The digits as one whole number, with the last step's lowest, and the remainder.
    pub fn circuit(&self, value: &Signal) -> (Signal, Signal) {
        let start = [("remainder", value.clone()), ("digits", value.circuit().constant(0))];
        let [remainder, digits] =
            value.circuit().recurrence("pseudo_division", self.steps.clone(), start, |step, [remainder, digits]| {
                let (remainder, digit) = self.step(step, &remainder);
                step.chooses("digit", &digit);
                [remainder, (digits << 1).join(&digit)]
            });
        (digits, remainder)
    }
}
