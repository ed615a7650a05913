//! a · b by CORDIC rotation in linear coordinates: each step takes ±2^-k from b, and adds as much of a to y.

use crate::methods::prelude::*;
use std::ops::Range;

#[derive(Debug)]
pub(crate) struct LinearRotation {
    steps: Range<i32>,
    fraction: i32,
}

impl LinearRotation {
    /// For |b| ≤ 2^`top`.
    pub fn new(top: i32, steps: i32, fraction: i32) -> LinearRotation {
        LinearRotation { steps: 1 - top..1 - top + steps, fraction }
    }

    pub fn summary(&self) -> String {
        format!("{} linear CORDIC steps", self.steps.len())
    }

    /// For |a| up to `largest`. After step k, at most 2^-k of b is left.
    pub fn errors(&self, largest: &Real) -> Budget {
        let rounding = Real::new(self.steps.len(), self.fraction + 1);
        Budget::default().with("residual", largest >> (self.steps.end - 1)).with("rounding in steps", rounding)
    }

    pub fn model(&self, a: &Real, b: &Real) -> Real {
        let (mut vector, mut z) = ([a.clone(), Real::ZERO], b.clone());
        for k in self.steps.clone() {
            vector = Coordinates::Linear.turn_model(vector, z.is_negative(), k, self.fraction);
            z = &z - Real::pow2(-k).negated_if(z.is_negative());
        }
        vector[1].clone()
    }

    pub fn circuit(&self, a: &Signal, b: &Signal) -> Signal {
        let start = [("y", a.circuit().constant(0)), ("z", b.clone())];
        let [y, _] = a.circuit().recurrence("multiplication", self.steps.clone(), start, |step, [y, z]| {
            let backwards = z.is_negative();
            step.chooses("backwards", &backwards);
            let [_, y] = Coordinates::Linear.turn(step, [a.clone(), y], &backwards, |k| k, self.fraction);
            let z = step.add_either(&z, &backwards, "2^-k", |k| [-Real::pow2(-k), Real::pow2(-k)]);
            [y, step.within(&z, |k| Interval::symmetric(Real::pow2(-k)))]
        });
        y
    }
}
