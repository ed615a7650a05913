//! Exact binary fractions: the arithmetic of models, constants and error bounds.

use super::{IBig, binary_operator, scaling_operators};
use std::cmp::Ordering;

/// An integer times a power of two. Sums, differences, products and shifts are exact;
/// whatever rounds says so in its name, or takes a precision.
#[derive(Clone, Debug, Default)]
pub struct Real {
    mantissa: IBig,
    exponent: i32,
}

/// Significant bits that an upper bound keeps.
const BOUND_BITS: i32 = 60;

impl Real {
    /// Zero.
    pub const ZERO: Real = Real { mantissa: IBig::ZERO, exponent: 0 };
    /// One.
    pub const ONE: Real = Real { mantissa: IBig::ONE, exponent: 0 };

    /// The value of `code` with `fraction` bits after the point.
    pub fn new(code: impl Into<IBig>, fraction: i32) -> Real {
        Real { mantissa: code.into(), exponent: -fraction }
    }

    /// Two to the power of `exponent`.
    pub fn pow2(exponent: i32) -> Real {
        Real { mantissa: IBig::ONE, exponent }
    }

    pub(super) fn parts(&self) -> (&IBig, i32) {
        (&self.mantissa, self.exponent)
    }

    fn scaled(&self, places: i32) -> Real {
        Real { mantissa: self.mantissa.clone(), exponent: self.exponent + places }
    }

    /// The value in units of 2^-`fraction`, rounded down.
    pub fn code(&self, fraction: i32) -> IBig {
        match self.exponent + fraction {
            up @ 0.. => &self.mantissa << up as usize,
            down => &self.mantissa >> down.unsigned_abs() as usize,
        }
    }

    /// Rounded down to `fraction` bits after the point.
    pub fn floor(&self, fraction: i32) -> Real {
        if -self.exponent <= fraction { self.clone() } else { Real::new(self.code(fraction), fraction) }
    }

    /// Rounded up to `fraction` bits after the point.
    pub fn ceil(&self, fraction: i32) -> Real {
        -(-self).floor(fraction)
    }

    /// Rounded to the nearest with `fraction` bits after the point; ties go up.
    pub fn round(&self, fraction: i32) -> Real {
        if -self.exponent <= fraction {
            return self.clone();
        }
        Real::new((self.code(fraction + 1) + IBig::ONE) >> 1, fraction)
    }

    /// The value modulo 2^`top`, in [0, 2^`top`).
    pub(crate) fn modulo(&self, top: i32) -> Real {
        self - self.floor(-top)
    }

    /// The value modulo 2^(`top` + 1), in [-2^`top`, 2^`top`).
    pub(crate) fn signed_modulo(&self, top: i32) -> Real {
        self - self.round(-top - 1)
    }

    /// The absolute value.
    pub fn abs(&self) -> Real {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// Whether the value is below zero.
    pub fn is_negative(&self) -> bool {
        self.mantissa < IBig::ZERO
    }

    /// Whether the value is zero.
    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub(crate) fn negated_if(&self, negate: bool) -> Real {
        if negate { -self } else { self.clone() }
    }

    pub(crate) fn square(&self) -> Real {
        self * self
    }

    /// The `n` with 2^(n-1) ≤ |self| < 2^n. Zero lies far below every other value.
    pub(crate) fn top(&self) -> i32 {
        if self.is_zero() { -(1 << 20) } else { self.exponent + self.length() }
    }

    fn length(&self) -> i32 {
        let words = self.mantissa.as_sign_words().1;
        words.last().map_or(0, |last| words.len() as u32 * dashu_int::Word::BITS - last.leading_zeros()) as i32
    }

    /// The fewest bits after the point that hold the value, if it is not zero.
    pub(crate) fn fraction(&self) -> Option<i32> {
        self.mantissa.trailing_zeros().map(|zeros| -self.exponent - zeros as i32)
    }

    /// The exponent, if the value is a power of two.
    pub(crate) fn exact_log2(&self) -> Option<i32> {
        Some(self.top() - 1).filter(|&exponent| *self == Real::pow2(exponent))
    }

    /// Rounded to `bits` significant bits.
    pub(crate) fn significant(&self, bits: i32) -> Real {
        self.round(bits - self.top())
    }

    /// A short upper bound, which keeps long products of bounds quick.
    pub(crate) fn up(&self) -> Real {
        self.ceil(BOUND_BITS - self.top())
    }

    /// The quotient, rounded toward zero with at least `bits` significant bits.
    pub(crate) fn divide(&self, divisor: &Real, bits: i32) -> Real {
        let shift = (bits + 1 + divisor.length() - self.length()).max(0);
        Real {
            mantissa: (&self.mantissa << shift as usize) / &divisor.mantissa,
            exponent: self.exponent - divisor.exponent - shift,
        }
    }

    /// An upper bound on the quotient of two positive values.
    pub(crate) fn over(&self, divisor: &Real) -> Real {
        let quotient = self.divide(divisor, BOUND_BITS);
        if &quotient * divisor == *self { quotient } else { &quotient + Real::pow2(quotient.exponent) }
    }

    /// The nearest `f64` or its neighbour, for reports.
    pub fn to_f64(&self) -> f64 {
        if self.is_zero() {
            return 0.0;
        }
        let top = self.top();
        let leading = self.round(53 - top).code(53 - top).to_f64().value();
        // Two factors, so that neither overflows on its own.
        leading * 2f64.powi((top - 53) / 2) * 2f64.powi(top - 53 - (top - 53) / 2)
    }

    /// The value as a small whole number, rounded down. For counts and indices.
    pub(crate) fn to_i32(&self) -> i32 {
        i32::try_from(self.code(0)).expect("a count or an index")
    }

    fn aligned(&self, other: &Real, combine: fn(&IBig, &IBig) -> IBig) -> Real {
        let exponent = self.exponent.min(other.exponent);
        let mantissa = match self.exponent.cmp(&other.exponent) {
            Ordering::Equal => combine(&self.mantissa, &other.mantissa),
            _ if other.is_zero() => return self.clone(),
            _ if self.is_zero() => return Real::new(combine(&IBig::ZERO, &other.mantissa), -other.exponent),
            Ordering::Less => combine(&self.mantissa, &other.code(-exponent)),
            Ordering::Greater => combine(&self.code(-exponent), &other.mantissa),
        };
        Real { mantissa, exponent }
    }
}

binary_operator!(Real, Add, add, |a, b| a.aligned(b, |a, b| a + b));
binary_operator!(Real, Sub, sub, |a, b| a.aligned(b, |a, b| a - b));
binary_operator!(Real, Mul, mul, |a, b| Real::new(&a.mantissa * &b.mantissa, -a.exponent - b.exponent));
scaling_operators!(Real);

impl std::ops::Neg for &Real {
    type Output = Real;
    fn neg(self) -> Real {
        Real { mantissa: -&self.mantissa, exponent: self.exponent }
    }
}

impl std::ops::Neg for Real {
    type Output = Real;
    fn neg(self) -> Real {
        Real { mantissa: -self.mantissa, exponent: self.exponent }
    }
}

impl std::iter::Sum for Real {
    fn sum<I: Iterator<Item = Real>>(terms: I) -> Real {
        terms.fold(Real::ZERO, |sum, term| sum + term)
    }
}

impl From<i32> for Real {
    fn from(value: i32) -> Real {
        Real::new(value, 0)
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Real) -> Ordering {
        if self.exponent == other.exponent {
            return self.mantissa.cmp(&other.mantissa);
        }
        let by_size = if self.is_negative() { other.top().cmp(&self.top()) } else { self.top().cmp(&other.top()) };
        other
            .is_negative()
            .cmp(&self.is_negative())
            .then(by_size)
            .then_with(|| (self - other).mantissa.cmp(&IBig::ZERO))
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Real) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Real {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_of_negative_values() {
        let value = Real::new(-5, 1);
        assert_eq!([value.floor(0), value.round(0), value.ceil(0)], [-3, -2, -2].map(Real::from));
        assert_eq!(value.modulo(1), Real::new(3, 1));
        assert_eq!(value.signed_modulo(1), Real::new(3, 1));
        assert_eq!(Real::from(2).signed_modulo(1), Real::from(-2));
    }

    #[test]
    fn a_bound_on_a_quotient_is_above_it() {
        let third = Real::ONE.over(&Real::from(3));
        assert!(&third * Real::from(3) > Real::ONE);
        assert!((third - Real::pow2(-58)) * Real::from(3) < Real::ONE);
    }
}
