//! Exact binary fractions: the arithmetic of models, constants and error bounds.

use super::{IBig, Interval, binary_operator, scaling_operators, whole::Whole};
use std::cmp::Ordering;

/// An integer times a power of two. Sums, differences, products and shifts are exact;
/// whatever rounds says so in its name, or takes a precision.
#[derive(Clone, Debug, Default)]
pub struct Real {
    pub(super) mantissa: Whole,
    pub(super) exponent: i32,
}

/// Significant bits that an upper bound keeps.
const BOUND_BITS: i32 = 60;

impl Real {
    /// Zero.
    pub const ZERO: Real = Real { mantissa: Whole::Small(0), exponent: 0 };
    /// One.
    pub const ONE: Real = Real { mantissa: Whole::Small(1), exponent: 0 };

    /// The value of `code` with `fraction` bits after the point.
    #[inline]
    pub fn new(code: impl Into<IBig>, fraction: i32) -> Real {
        Real { mantissa: code.into().into(), exponent: -fraction }
    }

    /// Two to the power of `exponent`.
    #[inline]
    pub fn pow2(exponent: i32) -> Real {
        Real { mantissa: Whole::Small(1), exponent }
    }

    pub(super) fn parts(&self) -> (IBig, i32) {
        (self.mantissa.big().into_owned(), self.exponent)
    }

    #[inline]
    fn scaled(&self, places: i32) -> Real {
        Real { mantissa: self.mantissa.clone(), exponent: self.exponent + places }
    }

    /// The value in units of 2^-`fraction`, rounded down.
    #[inline]
    pub fn code(&self, fraction: i32) -> IBig {
        self.units(fraction).into_big()
    }

    #[inline]
    pub(super) fn units(&self, fraction: i32) -> Whole {
        self.mantissa.shifted(self.exponent + fraction)
    }

    /// Rounded down to `fraction` bits after the point.
    #[inline]
    pub fn floor(&self, fraction: i32) -> Real {
        if -self.exponent <= fraction {
            self.clone()
        } else {
            Real { mantissa: self.units(fraction), exponent: -fraction }
        }
    }

    /// Rounded up to `fraction` bits after the point.
    pub fn ceil(&self, fraction: i32) -> Real {
        -(-self).floor(fraction)
    }

    /// Rounded to the nearest with `fraction` bits after the point; ties go up.
    #[inline]
    pub fn round(&self, fraction: i32) -> Real {
        if -self.exponent <= fraction {
            return self.clone();
        }
        Real { mantissa: self.mantissa.rounded(-self.exponent - fraction), exponent: -fraction }
    }

    /// The value modulo 2^`top`, in [0, 2^`top`).
    #[inline]
    pub(crate) fn modulo(&self, top: i32) -> Real {
        match self.mantissa.low_bits(top - self.exponent) {
            Some(mantissa) => Real { mantissa, exponent: self.exponent },
            None => self - self.floor(-top),
        }
    }

    /// The value modulo 2^(`top` + 1), in [-2^`top`, 2^`top`).
    pub(crate) fn signed_modulo(&self, top: i32) -> Real {
        self - self.round(-top - 1)
    }

    /// The absolute value.
    pub fn abs(&self) -> Real {
        match self.as_codes() {
            Some((codes, fraction)) => Real::of_codes(codes.map(codes.bits(), i64::wrapping_abs), fraction),
            None => self.negated_if(self.is_negative()),
        }
    }

    /// Whether the value is below zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.mantissa.is_negative()
    }

    /// Whether the value is zero.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub(crate) fn square(&self) -> Real {
        self * self
    }

    /// The `n` with 2^(n-1) ≤ |self| < 2^n. Zero lies far below every other value.
    #[inline]
    pub(crate) fn top(&self) -> i32 {
        if self.is_zero() { -(1 << 20) } else { self.exponent + self.mantissa.length() }
    }

    /// The fewest bits after the point that hold the value, if it is not zero.
    pub(crate) fn fraction(&self) -> Option<i32> {
        self.mantissa.trailing_zeros().map(|zeros| -self.exponent - zeros)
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
        let shift = (bits + 1 + divisor.mantissa.length() - self.mantissa.length()).max(0);
        Real {
            mantissa: (self.mantissa.shifted(shift).into_big() / &*divisor.mantissa.big()).into(),
            exponent: self.exponent - divisor.exponent - shift,
        }
    }

    /// The quotient of two values that are not negative, rounded down to `fraction` bits after the point.
    pub(crate) fn div_floor(&self, divisor: &Real, fraction: i32) -> Real {
        let point = divisor.least_fraction().expect("a divisor other than zero");
        Real { mantissa: self.units(point + fraction).div_trunc(&divisor.units(point)), exponent: -fraction }
    }

    /// An upper bound on the quotient of two positive values.
    pub(crate) fn div_ceil(&self, divisor: &Real) -> Real {
        let quotient = self.divide(divisor, BOUND_BITS);
        if &quotient * divisor == *self { quotient } else { &quotient + Real::pow2(quotient.exponent) }
    }

    /// The nearest `f64` or its neighbour, for reports.
    pub fn to_f64(&self) -> f64 {
        if self.is_zero() {
            return 0.0;
        }
        if let (Whole::Small(mantissa), -900..900) = (&self.mantissa, self.exponent)
            && mantissa.unsigned_abs() >> 53 == 0
        {
            return libm::ldexp(*mantissa as f64, self.exponent);
        }
        let top = self.top();
        let leading = self.round(53 - top).code(53 - top).to_f64().value();
        // Two factors, so that neither overflows on its own.
        leading * 2f64.powi((top - 53) / 2) * 2f64.powi(top - 53 - (top - 53) / 2)
    }

    /// The value as a small whole number, rounded down. For counts and indices.
    pub(crate) fn to_i32(&self) -> i32 {
        i32::try_from(self.to_i64()).expect("a count or an index")
    }

    pub(crate) fn to_i64(&self) -> i64 {
        self.units(0).as_small().expect("a machine integer")
    }

    #[inline]
    fn aligned(
        &self,
        other: &Real,
        combine: impl Fn(&Whole, &Whole) -> Whole,
        of_codes: impl Fn(i64, i64) -> i64 + Copy,
    ) -> Real {
        if self.exponent != other.exponent && (self.is_batch() || other.is_batch()) {
            let [a, b] = [self, other].map(Real::trimmed);
            return a.aligned_in_one_pass(&b, of_codes).unwrap_or_else(|| a.aligned_as_held(&b, combine));
        }
        self.aligned_as_held(other, combine)
    }

    #[inline]
    fn aligned_as_held(&self, other: &Real, combine: impl Fn(&Whole, &Whole) -> Whole) -> Real {
        let exponent = self.exponent.min(other.exponent);
        let mantissa = match self.exponent.cmp(&other.exponent) {
            Ordering::Equal => combine(&self.mantissa, &other.mantissa),
            _ if matches!(other.mantissa, Whole::Small(0)) => return self.clone(),
            _ if matches!(self.mantissa, Whole::Small(0)) => {
                return Real { mantissa: combine(&self.mantissa, &other.mantissa), ..*other };
            }
            Ordering::Less => combine(&self.mantissa, &other.units(-exponent)),
            Ordering::Greater => combine(&self.units(-exponent), &other.mantissa),
        };
        Real { mantissa, exponent }
    }
}

binary_operator!(Real, Add, add, |a, b| a.aligned(b, Whole::plus, i64::wrapping_add));
binary_operator!(Real, Sub, sub, |a, b| a.aligned(b, Whole::minus, i64::wrapping_sub));
binary_operator!(Real, Mul, mul, |a, b| match (a.is_batch(), b.is_batch()) {
    (true, false) => a.times_constant(b),
    (false, true) => b.times_constant(a),
    _ => Real { mantissa: a.mantissa.times(&b.mantissa), exponent: a.exponent + b.exponent },
});
scaling_operators!(Real);

impl std::ops::Neg for &Real {
    type Output = Real;
    fn neg(self) -> Real {
        Real { mantissa: Whole::Small(0).minus(&self.mantissa), exponent: self.exponent }
    }
}

impl std::ops::Neg for Real {
    type Output = Real;
    fn neg(self) -> Real {
        -&self
    }
}

impl std::iter::Sum for Real {
    fn sum<I: Iterator<Item = Real>>(terms: I) -> Real {
        terms.fold(Real::ZERO, |sum, term| sum + term)
    }
}

impl From<i32> for Real {
    fn from(value: i32) -> Real {
        Real { mantissa: Whole::Small(value.into()), exponent: 0 }
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Real) -> Ordering {
        if self.exponent == other.exponent {
            return self.mantissa.compare(&other.mantissa);
        }
        if (self.is_batch() || other.is_batch())
            && let Some([own, other]) = Real::comparable([self, other])
        {
            return own.compare(&other);
        }
        let by_size = if self.is_negative() { other.top().cmp(&self.top()) } else { self.top().cmp(&other.top()) };
        other
            .is_negative()
            .cmp(&self.is_negative())
            .then(by_size)
            .then_with(|| (self - other).mantissa.compare(&Whole::Small(0)))
    }

    fn max(self, other: Real) -> Real {
        other.below(&self).select(&self, &other)
    }

    fn min(self, other: Real) -> Real {
        other.below(&self).select(&other, &self)
    }

    fn clamp(self, low: Real, high: Real) -> Real {
        Interval { low, high }.clamp(&self)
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
        let third = Real::ONE.div_ceil(&Real::from(3));
        assert!(&third * Real::from(3) > Real::ONE);
        assert!((third - Real::pow2(-58)) * Real::from(3) < Real::ONE);
    }
}
