//! Restoring division that keeps its exact remainder.
//!
//! It works on whole numbers: the divisor in its last bits, and the dividend in those times the quotient's. The dividend's
//! bits leave a register at the top as the quotient's enter it at the bottom.

use crate::methods::prelude::*;

/// For a ≥ 0 and b > 0.
#[derive(Debug)]
pub(super) struct LongDivision {
    /// Digits are found below 2^top.
    top: i32,
    fraction: i32,
}

impl LongDivision {
    pub fn new(top: i32, fraction: i32) -> LongDivision {
        LongDivision { top: top.max(1 - fraction), fraction }
    }

    pub fn steps(&self) -> i32 {
        self.top + self.fraction
    }

    pub fn summary(&self) -> String {
        format!("{} steps of restoring division with an exact remainder", self.steps())
    }

    pub fn jammed_model(&self, a: &Real, b: &Real) -> Real {
        let quotient = a.div_floor(b, self.fraction);
        quotient.jammed(self.fraction, !(&quotient * b).equals(a))
    }

    /// The quotient, rounded down, and the remainder. The quotient must be below 2^top.
    /// Both are 0 where the flag `wanted` is, whatever b is; in a loop that takes only a few gates.
    pub fn circuit(&self, a: &Signal, b: &Signal, wanted: &Signal) -> (Signal, Signal) {
        let (steps, point) = (self.steps(), self.fraction + b.fraction());
        let (dividend, divisor) = ((a << point).floor(0), b << b.fraction());
        let most = &divisor.range().high - Real::ONE;
        let largest = dividend.range().high.clone();
        let first = (&dividend >> steps).floor(0).within(&Interval::new(0, most.clone())).keep_if(wanted);
        // Every bit of the dividend passes the register's top.
        let gated = |digits: Signal| {
            ((digits.bit(steps - 1) & wanted) << (steps - 1)).join(&digits.field(0, steps as usize - 1))
        };
        // The remainder is also no more than the bits that have been brought down.
        let bound = |k: i32| Interval::new(0, (&largest >> (steps - 1 - k)).floor(0).min(most.clone()));
        // A subtractor needs the divisor's complement. A normaliser gives that for nothing, so then the loop holds it.
        let flipped = |bits: &Signal| bits.complement(0).field(0, divisor.format().width);
        let is_flipped = a.circuit().folds() && !divisor.range().low.is_zero();
        let held = if is_flipped { flipped(&divisor) } else { a.circuit().constant(0) };
        let start = [("remainder", first), ("digits", gated(dividend)), ("not_divisor", held)];
        let [remainder, digits, _] =
            a.circuit().recurrence("division", 0..steps, start, |step, [remainder, digits, held]| {
                let doubled = (remainder << 1).join(&digits.bit(steps - 1));
                let trial = (&doubled - if is_flipped { flipped(&held) } else { divisor.clone() }).with_role("trial");
                let fits = !trial.is_negative();
                step.chooses("digit", &fits);
                let digits = gated((digits.field(0, steps as usize - 1) << 1).join(&(&fits & wanted)));
                [step.within(&fits.select(&trial, &doubled), bound), digits, held]
            });
        (digits >> self.fraction, remainder.join(&(a << point).after_point().keep_if(wanted)) >> point)
    }

    pub fn jammed_circuit(&self, a: &Signal, b: &Signal) -> Signal {
        let (quotient, remainder) = self.circuit(a, b, &a.circuit().constant(1));
        quotient.jammed(self.fraction, &(!remainder.is_zero()).named("inexact"))
    }

    /// For any quotient: one of 2^top or more gives some value that is too.
    pub fn saturating_circuit(&self, a: &Signal, b: &Signal) -> Signal {
        let fits = ((a >> self.top).floor(b.fraction()) - b).is_negative().named("quotient_fits");
        let _fits = fits.assumed();
        (!&fits << self.top).join(&self.jammed_circuit(a, b))
    }

    pub fn holds(&self, quotient: &Real) -> bool {
        quotient.top() <= self.top
    }
}
