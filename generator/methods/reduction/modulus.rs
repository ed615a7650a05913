//! What the reducers that work on remainders share: the constant, and the place of the remainder.

use crate::{methods::prelude::*, number::Constant};

pub(crate) trait Reducer: Send + Sync {
    fn summary(&self) -> String;
    fn error(&self) -> Real;
    /// The values of the remainder.
    fn range(&self) -> Interval;
    /// The remainder, and the quotient's low bits with others above them.
    fn model(&self, x: &Real) -> (Real, Real);
    /// The same, with `offset` added to the remainder.
    fn circuit(&self, x: &Signal, offset: &Real) -> (Signal, Signal);
}

#[derive(Clone, Debug)]
pub(crate) struct Modulus {
    /// C, good enough for any multiple of it that the input reaches.
    pub value: Real,
    /// C as the circuit holds it.
    pub rounded: Real,
    reciprocal: Real,
    pub input: Fixed,
    /// Bits after the point in the rounded constants.
    pub fraction: i32,
    /// The low end of the remainder's range: 0 or -C/2.
    pub low: Real,
    /// Bits of the quotient that are wanted.
    pub quotient_bits: i32,
}

impl Modulus {
    pub fn new(constant: &Constant, input: Fixed, fraction: i32, symmetric: bool, quotient_bits: i32) -> Modulus {
        let size = constant.to_real(8).top();
        let bits = (input.top().max(size) + fraction.max(-size)).max(0) + 2 * GUARD_BITS;
        let value = constant.to_real(bits);
        let low = if symmetric { -(&value >> 1) } else { Real::ZERO };
        Modulus {
            reciprocal: constant.reciprocal(bits),
            rounded: value.round(fraction),
            value,
            input,
            fraction,
            low,
            quotient_bits,
        }
    }

    /// The quotient, rounded down, and the remainder in [0, C).
    pub fn split(&self, value: &Real) -> (Real, Real) {
        let quotient = (value * &self.reciprocal).floor(0);
        let remainder = value - &quotient * &self.value;
        // The reciprocal is not exact, so a multiple of C can land one off.
        match () {
            () if remainder.is_negative() => (quotient - Real::ONE, remainder + &self.value),
            () if remainder >= self.value => (quotient + Real::ONE, remainder - &self.value),
            () => (quotient, remainder),
        }
    }

    /// The wanted bits of the quotient, the rounded remainder, and how far that is off.
    pub fn term(&self, value: &Real) -> (Real, Real, Real) {
        let (quotient, remainder) = self.split(value);
        let rounded = remainder.round(self.fraction);
        (quotient.modulo(self.quotient_bits), rounded.clone(), (rounded - remainder).abs().up())
    }

    /// What the input's bit of this exponent is worth.
    pub fn weight(&self, exponent: i32) -> Real {
        Real::pow2(exponent).negated_if(self.input.signed && exponent == self.input.top())
    }

    /// Where the remainder's range starts as the circuit draws it. It is `error` early, but no more than `most`,
    /// so that an exact multiple of C gives 0 rather than C.
    pub fn boundary(&self, error: &Real, most: &Real) -> Real {
        (&self.low - error.min(most)).ceil(self.fraction)
    }
}
