//! Turns a fixed-point value that may be very small, times a constant, into one of good relative accuracy.
//! Normalising comes first, so that the multiplication is only as wide as the result.

use super::float::Scaled;
use crate::{
    blocks::{normalise::Normaliser, product::ConstantProduct},
    budget::Budget,
    dsl::Signal,
    number::{Interval, Real},
};

#[derive(Debug)]
pub(crate) struct SmallValue {
    fraction: i32,
    /// Magnitudes lie below 2^top.
    top: i32,
    /// One below 2^zero is the error on an exact zero.
    zero: i32,
    normaliser: Normaliser,
    /// Of the normalised magnitude, scaled into [1/2, 1), and the constant, scaled by 2^-size into [1, 2).
    product: ConstantProduct,
    size: i32,
    errors: Budget,
}

impl SmallValue {
    /// The value has `fraction` bits, lies in [-2^`top`, 2^`top`) and is off by at most `error`. Its exact value is 0,
    /// or at least `least` in size. `None` if the error is too large to tell those apart.
    pub fn new(
        (fraction, top): (i32, i32),
        error: &Real,
        least: &Real,
        constant: impl Fn(i32) -> Real,
        product_fraction: i32,
    ) -> Option<SmallValue> {
        (fraction + top > 0).then_some(())?;
        // Negating by complement loses one more bit.
        let error = error + Real::pow2(-fraction);
        let zero = (least.top() - 2).min(top - 1);
        let size = constant(8).top() - 1;
        let normalised = Interval::new(0, Real::ONE - Real::pow2(-fraction - top));
        let product =
            ConstantProduct::new(&normalised, fraction + top, |bits| constant(bits) >> size, product_fraction);
        let cancellation = error.div_ceil(least);
        let errors =
            Budget::default().with("product with the constant", (product.error() << 1) * (Real::ONE + &cancellation));
        let normaliser = Normaliser::new(top, Normaliser::levels_for(top, &Real::pow2(zero + 1)));
        let sound = error < Real::pow2(zero) && product.error() < Real::pow2(-2);
        sound.then(|| SmallValue {
            fraction,
            top,
            zero,
            normaliser,
            product,
            size,
            errors: errors.with("reduction", cancellation),
        })
    }

    /// Relative to the exact value.
    pub fn errors(&self) -> &Budget {
        &self.errors
    }

    /// The magnitude that the circuit gives is 0, or at least this.
    pub fn least_magnitude() -> Real {
        Real::pow2(-2)
    }

    pub fn model(&self, value: &Real) -> Real {
        let magnitude = if value.is_negative() { -value - Real::pow2(-self.fraction) } else { value.clone() };
        if magnitude < Real::pow2(self.zero) {
            return Real::ZERO;
        }
        let ([normalised], shift) = self.normaliser.model([magnitude]);
        (self.product.model(&(normalised >> self.top)) << (self.top + self.size - shift))
            .negated_if(value.is_negative())
    }

    pub fn circuit(&self, name: &str, value: &Signal) -> Scaled {
        let negative = value.is_negative();
        let below_top = Interval::new(0, Real::pow2(self.top) - Real::pow2(-self.fraction));
        let magnitude = value.complement_if(&negative, self.fraction).within(&below_top).named(format!("{name}_size"));
        let is_nonzero = magnitude.reaches(self.zero).named(format!("{name}_is_nonzero"));
        let ([normalised], shift) = self.normaliser.circuit([(name, magnitude)]);
        let product = self.product.circuit(&(normalised >> self.top)).total(name);
        let magnitude = product.within(&Interval::new(0, self.product.range().high)).keep_if(&is_nonzero).named(name);
        Scaled {
            negative,
            magnitude,
            exponent: (value.circuit().constant(self.top + self.size) - shift).named(format!("{name}_exponent")),
        }
    }
}
