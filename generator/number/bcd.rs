//! Decimal formats, with a nibble for each digit.

use super::{Fixed, IBig, Interval, Real, UBig};
use dashu_base::{BitTest, UnsignedAbs};
use std::{fmt, ops::RangeInclusive};

/// `Real` is binary, so a decimal fraction is held to this many bits, far beyond any format's last digit.
const BITS: i32 = 768;

/// 10^`power`, which must not be negative.
pub(crate) fn ten(power: i32) -> IBig {
    IBig::from(10).pow(power.try_into().expect("a power that is not negative"))
}

/// `value` · 10^`power`.
pub(crate) fn times_ten(value: &Real, power: i32) -> Real {
    times_ten_to(value, power, BITS)
}

/// Likewise, rounded toward zero to `bits` significant bits or more.
pub(super) fn times_ten_to(value: &Real, power: i32, bits: i32) -> Real {
    let factor = Real::new(ten(power.abs()), 0);
    if power < 0 { value.divide(&factor, bits) } else { value * factor }
}

/// The exponent of a value's first digit.
pub(crate) fn decade(value: &Real) -> i32 {
    let size = value.abs() + (value.abs() >> (BITS / 2));
    let below = ((size.top() - 1) * 30_103).div_euclid(100_000) - 1;
    (below..).find(|power| times_ten(&Real::ONE, power + 1) > size).expect("a finite value")
}

/// A whole number, not negative, with a nibble for each digit.
pub(crate) fn nibbles(value: &IBig) -> UBig {
    UBig::from_str_radix(&value.to_string(), 16).expect("decimal digits")
}

/// `bcdD_F`: a sign above D digits, F of them after the point. Or `bcdfloatD`: a sign, an exponent and D digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bcd {
    pub(crate) digits: i32,
    /// `None` if the point floats.
    pub(crate) fraction: Option<i32>,
}

/// The fields of a pattern. The first of the format's digits has the weight 10^`exponent`.
pub(crate) struct BcdFields {
    pub negative: bool,
    pub exponent: i32,
    pub digits: IBig,
}

impl Bcd {
    pub(crate) const DIGITS: RangeInclusive<i32> = 2..=34;
    pub(crate) const FARTHEST_POINT: i32 = 64;
    pub(crate) const LAST_DECADE: i32 = 99;

    pub(crate) fn is_float(self) -> bool {
        self.fraction.is_none()
    }

    pub(crate) fn wires(self) -> Fixed {
        Fixed::unsigned(4 * self.digits as usize + if self.is_float() { 9 } else { 1 }, 0)
    }

    /// The decades of the values other than zero.
    pub(crate) fn decades(self) -> RangeInclusive<i32> {
        self.fraction.map_or(-Bcd::LAST_DECADE..=Bcd::LAST_DECADE, |fraction| -fraction..=self.digits - 1 - fraction)
    }

    /// `None` if the pattern is no number.
    pub(crate) fn fields(self, bits: &UBig) -> Option<BcdFields> {
        let length = 4 * self.digits as usize;
        let digits: IBig = format!("{:x}", bits % (UBig::ONE << length)).parse().ok()?;
        let field = i32::from(((bits >> length) % 256u16) as u8 as i8);
        let exponent = if self.is_float() { field } else { *self.decades().end() };
        let is_normal = !self.is_float() || digits.is_zero() || digits >= ten(self.digits - 1);
        let negative = bits.bit(self.wires().width - 1) && !digits.is_zero();
        (is_normal && self.decades().contains(&exponent)).then_some(BcdFields { negative, exponent, digits })
    }

    pub(crate) fn pattern(self, fields: &BcdFields) -> UBig {
        if fields.digits.is_zero() {
            return UBig::ZERO;
        }
        let exponent = UBig::from(if self.is_float() { fields.exponent as u8 } else { 0 });
        (UBig::from(fields.negative) << (self.wires().width - 1))
            + (exponent << (4 * self.digits as usize))
            + nibbles(&fields.digits)
    }

    pub(crate) fn decode(self, bits: &UBig) -> Option<Real> {
        let BcdFields { negative, exponent, digits } = self.fields(bits)?;
        Some(times_ten(&Real::new(digits, 0), exponent + 1 - self.digits).negated_if(negative))
    }

    /// The exponent with which the format holds a value of its range.
    fn exponent_of(self, value: &Real) -> i32 {
        if self.is_float() && !value.is_zero() { decade(value).max(-Bcd::LAST_DECADE) } else { *self.decades().end() }
    }

    pub(crate) fn encode(self, value: &Real) -> UBig {
        let value = self.range().clamp(value);
        let mut exponent = self.exponent_of(&value);
        let mut digits = IBig::from(times_ten(&value, self.digits - 1 - exponent).round(0).code(0).unsigned_abs());
        if digits == ten(self.digits) {
            (digits, exponent) = (digits / 10, exponent + 1);
        } else if self.is_float() && digits < ten(self.digits - 1) {
            digits = IBig::ZERO;
        }
        self.pattern(&BcdFields { negative: value.is_negative(), exponent, digits })
    }

    pub(crate) fn range(self) -> Interval {
        Interval::symmetric(times_ten(&Real::new(ten(self.digits) - 1, 0), self.decades().end() + 1 - self.digits))
    }

    /// In a floating format, from 1 up.
    pub(crate) fn ulp(self) -> Real {
        times_ten(&Real::ONE, -self.fraction.unwrap_or(self.digits - 1))
    }

    /// In ulps of the exact value. Zero is the right result for one that underflows.
    pub(crate) fn error(self, bits: &UBig, exact: &Real) -> Real {
        let Some(value) = self.decode(bits) else { return Real::new(ten(self.digits), 0) };
        let exact = self.range().clamp(exact);
        if self.is_float() && value.is_zero() && (exact.is_zero() || decade(&exact) < -Bcd::LAST_DECADE) {
            return Real::ZERO;
        }
        let exponent = if self.is_float() && exact.is_zero() { -Bcd::LAST_DECADE } else { self.exponent_of(&exact) };
        times_ten(&(value - exact), self.digits - 1 - exponent)
    }
}

impl fmt::Display for Bcd {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.fraction {
            Some(fraction) => write!(out, "bcd{}_{fraction}", self.digits),
            None => write!(out, "bcdfloat{}", self.digits),
        }
    }
}
