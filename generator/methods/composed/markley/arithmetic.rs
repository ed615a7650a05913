//! Products and polynomials at one working precision. Its last bit is called u in the error analyses.

use crate::methods::prelude::*;

/// The second factor of a product is below 2^this in size.
const FACTOR_TOP: i32 = 7;

#[derive(Clone, Copy)]
pub(super) struct Arithmetic {
    pub fraction: i32,
    pub hard: bool,
}

impl Arithmetic {
    pub fn unit(self) -> Real {
        Real::pow2(-self.fraction)
    }

    /// With `more` bits after the point, but no fewer than 4.
    pub fn finer(self, more: i32) -> Arithmetic {
        Arithmetic { fraction: (self.fraction + more).max(4), ..self }
    }

    /// Its rows lose under u together. They start at an even place, and a digit beyond either end of the factor is
    /// zero, so the product does not depend on how many there are.
    fn multiplier(self, factor: &Interval, fraction: i32) -> Multiplier {
        let guard = Real::from((self.fraction + FACTOR_TOP + 1) / 2).top();
        Multiplier::new(Fixed::holding(factor, fraction + fraction.rem_euclid(2)), self.fraction + guard, self.hard)
    }

    /// Within 2u of a · b, once b is rounded down to the working precision.
    pub fn product_model(self, a: &Real, b: &Real) -> Real {
        let factors = Interval::new(-Real::pow2(FACTOR_TOP), Real::pow2(FACTOR_TOP) - self.unit());
        self.multiplier(&factors, self.fraction).model(a, &b.floor(self.fraction)).floor(self.fraction)
    }

    pub fn product(self, name: &str, a: &Signal, b: &Signal) -> Signal {
        let b = b.floor(self.fraction);
        self.multiplier(b.range(), b.format().fraction).circuit(name, a, &b).floor(self.fraction)
    }
}

/// Horner's rule for an argument of size up to 2^`top` ≤ 1, and partial results under 4.
/// What the argument multiplies needs that many bits fewer.
#[derive(Clone, Copy)]
pub(super) struct Horner {
    pub arithmetic: Arithmetic,
    pub top: i32,
}

impl Horner {
    fn level(self, power: usize) -> Arithmetic {
        self.arithmetic.finer(self.top * power as i32)
    }

    /// Each level loses u in its coefficient, and all but the last 2u in the product and u in the argument.
    pub fn error(self, terms: usize) -> Real {
        Real::new(4 * terms - 3, self.arithmetic.fraction)
    }

    pub fn model(self, coefficients: &[Real], x: &Real) -> Real {
        coefficients.iter().enumerate().rev().fold(Real::ZERO, |inner, (power, coefficient)| {
            let level = self.level(power);
            coefficient.floor(level.fraction) + level.product_model(&x.floor(level.fraction + 2), &inner)
        })
    }

    pub fn circuit(self, name: &str, coefficients: &[Signal], x: &Signal) -> Signal {
        let last = coefficients.len() - 1;
        (0..last).rev().fold(coefficients[last].floor(self.level(last).fraction), |inner, power| {
            let level = self.level(power);
            let product = level.product(&format!("{name}_product{power}"), &x.floor(level.fraction + 2), &inner);
            (coefficients[power].floor(level.fraction) + product).named(format!("{name}_sum{power}"))
        })
    }
}
