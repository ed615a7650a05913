//! Roots, rounded down, by restoring digit recurrences.
//!
//! With δ the weight of the last bit found and Y the root so far in units of δ, the remainder R is how much of x is
//! left, in units of a power of δ. Appending a 1 to Y costs a trial value that takes only shifts and additions.

use super::radical::Radical;
use crate::{methods::prelude::*, ports::rounding::has_bits_beyond};

#[derive(Debug)]
pub(crate) struct Root {
    radical: Radical,
    /// The root is below 2^top.
    top: i32,
    fraction: i32,
}

impl Root {
    /// For roots up to `largest`.
    pub fn new(radical: Radical, largest: &Real, fraction: i32) -> Root {
        Root { radical, top: largest.top().max(1 - fraction), fraction }
    }

    pub fn summary(&self) -> String {
        format!("{} restoring steps of one bit", self.top + self.fraction)
    }

    /// Two values that lie to each other as a guess does to the exact root.
    fn sides(&self, guess: &Real, x: &Real) -> [Real; 2] {
        match self.radical {
            Radical::Square => [guess.square(), x.clone()],
            Radical::ReciprocalSquare => [guess.square() * x, Real::ONE],
            Radical::Cube => [guess.square() * guess, x.clone()],
        }
    }

    pub fn jammed_model(&self, x: &Real) -> Real {
        let root = self.model(x);
        let [power, wanted] = self.sides(&root, x);
        root.jammed(self.fraction, !power.equals(&wanted))
    }

    pub fn model(&self, x: &Real) -> Real {
        if self.radical == Radical::Square {
            // Wider squares do not fit a machine integer, but what they lack of x does.
            let weights = (-self.fraction..self.top).rev();
            let step = |(root, lack): (Real, Real), weight: i32| {
                let left = &lack - (((&root << 1) + Real::pow2(weight)) << weight);
                let is_over = left.sign();
                (is_over.select(&root, &(&root + Real::pow2(weight))), is_over.select(&lack, &left))
            };
            return weights.fold((Real::ZERO, x.clone()), step).0;
        }
        let weights = (-self.fraction..self.top).rev().map(Real::pow2);
        weights.fold(Real::ZERO, |root, weight| {
            let guess = &root + weight;
            let [power, wanted] = self.sides(&guess, x);
            wanted.below(&power).select(&root, &guess)
        })
    }

    /// After step k, an upper bound on x · Y: Y < 2^(k+1), and x · Y² ≤ 1/δ².
    fn product_bound(&self, k: i32, x: &Real) -> Real {
        (x << (k + 1)).min(Real::pow2(x.top().div_euclid(2) + 1 + k + 1 - self.top))
    }

    /// After step k, R is below what one more in Y would cost.
    fn remainder_bound(&self, k: i32, x: &Real) -> Real {
        let root = Real::pow2(k + 1) - Real::ONE;
        let next_cost = match self.radical {
            Radical::Square => (root << 1) + Real::ONE,
            Radical::ReciprocalSquare => (self.product_bound(k, x) << 1) + x,
            Radical::Cube => Real::from(3) * (root.square() + root) + Real::ONE,
        };
        &next_cost - (&next_cost >> 2000)
    }

    pub fn circuit(&self, x: &Signal) -> Signal {
        self.root_and_remainder(x).0
    }

    pub fn jammed_circuit(&self, x: &Signal) -> Signal {
        let (root, remainder) = self.root_and_remainder(x);
        let is_cut = match self.radical {
            Radical::ReciprocalSquare => x.circuit().constant(0),
            radical => has_bits_beyond(x, radical.power() * self.fraction),
        };
        root.jammed(self.fraction, &(!remainder.is_zero() | is_cut).named("inexact"))
    }

    fn root_and_remainder(&self, x: &Signal) -> (Signal, Signal) {
        let (circuit, largest) = (x.circuit(), &x.range().high);
        let (zero, one, degree) = (circuit.constant(0), circuit.constant(1), self.radical.power().abs());
        let first = match self.radical {
            Radical::ReciprocalSquare => circuit.constant(Real::pow2(-2 * self.top)),
            _ => x.floor(degree * self.fraction) >> (degree * self.top),
        };
        // The helpers are x · Y for the reciprocal root, and 3Y² and 3Y for the cube root.
        let start = [("remainder", first), ("root", zero.clone()), ("product", zero.clone()), ("triple", zero)];
        let [remainder, root, ..] = circuit.recurrence(
            "root",
            0..self.top + self.fraction,
            start,
            |step, [remainder, root, product, triple]| {
                let cost = match self.radical {
                    Radical::Square => (&root << 2).join(&one),
                    Radical::ReciprocalSquare => (&product << 2) + x,
                    Radical::Cube => ((&product << 2) + (&triple << 1)).join(&one),
                };
                let raised = remainder << degree;
                let trial = (&raised - cost.with_role("cost")).with_role("trial");
                let bit = !trial.is_negative();
                step.chooses("digit", &bit);
                let remainder =
                    step.within(&bit.select(&trial, &raised), |k| Interval::new(0, self.remainder_bound(k, largest)));
                let (product, triple) = match self.radical {
                    Radical::Square => (product, triple),
                    Radical::ReciprocalSquare => (
                        step.within(&((product << 1) + x.keep_if(&bit)), |k| {
                            Interval::new(0, self.product_bound(k, largest))
                        }),
                        triple,
                    ),
                    Radical::Cube => {
                        let three = circuit.constant(3);
                        (
                            (product << 2) + (&triple << 2).join(&three).keep_if(&bit),
                            (triple << 1) + three.keep_if(&bit),
                        )
                    }
                };
                [remainder, (root << 1).join(&bit), product, triple]
            },
        );
        (root >> self.fraction, remainder)
    }
}
