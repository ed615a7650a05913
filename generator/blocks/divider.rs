//! a / b for a ≥ 0 and b > 0, rounded down: restoring division, or CORDIC vectoring in linear coordinates.
//!
//! The residual is kept doubled at every step, so neither way rounds anything, and both give the same bits.

use super::turn::Coordinates;
use crate::{
    dsl::Signal,
    number::{Interval, Real},
};

#[derive(Debug)]
pub(crate) struct Divider {
    /// A quotient of 2^top or more gives `ceiling`.
    top: i32,
    ceiling: Real,
    fraction: i32,
    cordic: bool,
}

impl Divider {
    pub fn new(top: i32, fraction: i32, cordic: bool) -> Divider {
        let top = top.max(1 - fraction);
        Divider { top, ceiling: Real::pow2(top), fraction, cordic }
    }

    /// Makes a quotient that is too large overflow a port of that range with either sign.
    pub fn saturating(self) -> Divider {
        Divider { ceiling: self.ceiling << 1, ..self }
    }

    pub fn summary(&self) -> String {
        format!(
            "{} steps of {}",
            self.top + self.fraction,
            if self.cordic { "linear CORDIC" } else { "restoring division" }
        )
    }

    pub fn fraction(&self) -> i32 {
        self.fraction
    }

    pub fn range(&self) -> Interval {
        Interval::new(0, self.ceiling.clone())
    }

    pub fn model(&self, a: &Real, b: &Real) -> Real {
        if *a >= b << self.top {
            return self.ceiling.clone();
        }
        let weights = (-self.fraction..self.top).rev().map(Real::pow2);
        weights.fold(Real::ZERO, |quotient, weight| {
            let guess = &quotient + weight;
            a.below(&(&guess * b)).select(&quotient, &guess)
        })
    }

    pub fn circuit(&self, a: &Signal, b: &Signal) -> Signal {
        let circuit = a.circuit();
        // Bits of a below these cannot change the quotient.
        let first = a.floor(self.fraction + b.format().fraction) >> self.top;
        let overflows = !(&first - b).is_negative().named("quotient_fits");
        let _fits = (!&overflows).assumed();
        let bound = Interval::new(if self.cordic { -&b.range().high } else { Real::ZERO }, b.range().high.clone());
        let start = [("remainder", first.within(&bound)), ("quotient", circuit.constant(0))];
        let [_, quotient] =
            circuit.recurrence("division", 0..self.top + self.fraction, start, |step, [remainder, quotient]| {
                let doubled = &remainder << 1;
                let (next, bit) = if self.cordic {
                    let [_, next] = Coordinates::Linear.turn(
                        step,
                        [b.clone(), doubled.clone()],
                        &!remainder.is_negative(),
                        |_| 0,
                        b.format().fraction,
                    );
                    (next.clone(), !next.is_negative())
                } else {
                    let trial = (&doubled - b).with_role("trial");
                    (trial.is_negative().select(&doubled, &trial), !trial.is_negative())
                };
                step.chooses("digit", &bit);
                [next.within(&bound), (quotient << 1).join(&bit)]
            });
        overflows.select(&circuit.constant(self.ceiling.clone()), &(quotient >> self.fraction)).named("quotient_held")
    }
}
