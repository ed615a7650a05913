//! Binary floating point, laid out as in IEEE 754.

use super::{Fixed, Flag, Interval, Real, UBig};
use dashu_base::{BitTest, UnsignedAbs};
use std::{fmt, ops::RangeInclusive};

/// A sign, an exponent and a fraction, subnormals included: `binary32`, `bfloat16`, `fp6_9` and the like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ieee {
    exponent_bits: i32,
    fraction_bits: i32,
    /// There is no infinity: the top exponent holds numbers, and only all ones is NaN.
    saturates: bool,
    /// A subnormal pattern stands for zero, and no result is one. A request sets this; it is no part of the name.
    flushes: bool,
}

impl Ieee {
    /// Half precision.
    pub const BINARY16: Ieee = Ieee::with_fields(5, 10);
    /// Single precision.
    pub const BINARY32: Ieee = Ieee::with_fields(8, 23);
    /// Double precision.
    pub const BINARY64: Ieee = Ieee::with_fields(11, 52);
    /// The upper half of single precision.
    pub const BFLOAT16: Ieee = Ieee::with_fields(8, 7);
    /// The upper half of half precision.
    pub const E5M2: Ieee = Ieee::with_fields(5, 2);
    /// The Open Compute Project's 8-bit format, which has no infinity and saturates at ±448.
    pub const E4M3: Ieee = Ieee { saturates: true, ..Ieee::with_fields(4, 3) };

    pub(super) const NAMED: [(&str, Ieee); 6] = [
        ("binary16", Ieee::BINARY16),
        ("binary32", Ieee::BINARY32),
        ("binary64", Ieee::BINARY64),
        ("bfloat16", Ieee::BFLOAT16),
        ("e5m2", Ieee::E5M2),
        ("e4m3", Ieee::E4M3),
    ];
    pub(super) const EXPONENT_BITS: RangeInclusive<i32> = 3..=11;
    pub(super) const FRACTION_BITS: RangeInclusive<i32> = 1..=52;

    const fn with_fields(exponent_bits: i32, fraction_bits: i32) -> Ieee {
        Ieee { exponent_bits, fraction_bits, saturates: false, flushes: false }
    }

    /// `fpE_M`, if it has 3 to 11 bits of exponent and 1 to 52 of fraction.
    pub fn new(exponent_bits: i32, fraction_bits: i32) -> Option<Ieee> {
        (Ieee::EXPONENT_BITS.contains(&exponent_bits) && Ieee::FRACTION_BITS.contains(&fraction_bits))
            .then_some(Ieee::with_fields(exponent_bits, fraction_bits))
    }

    /// Whether the largest number stands in for infinity.
    pub(crate) fn saturates(self) -> bool {
        self.saturates
    }

    pub(crate) fn flushes(self) -> bool {
        self.flushes
    }

    pub(crate) fn flushing(self, flushes: bool) -> Ieee {
        Ieee { flushes, ..self }
    }

    pub(crate) fn least_normal(self) -> Real {
        Real::pow2(self.min_exponent())
    }

    /// Whether a value becomes zero for lying below the normal numbers.
    pub(crate) fn is_flushed(self, value: &Real) -> bool {
        self.flushes && value.top() <= self.min_exponent()
    }

    pub(crate) fn exponent_bits(self) -> i32 {
        self.exponent_bits
    }

    /// The significand's bits after the point.
    pub(crate) fn fraction_bits(self) -> i32 {
        self.fraction_bits
    }

    pub(crate) fn bias(self) -> i32 {
        (1 << (self.exponent_bits - 1)) - 1
    }

    /// That of the largest number.
    pub(crate) fn max_exponent(self) -> i32 {
        self.bias() + i32::from(self.saturates)
    }

    /// That of the least normal number.
    pub(crate) fn min_exponent(self) -> i32 {
        1 - self.bias()
    }

    pub(crate) fn wires(self) -> Fixed {
        Fixed::unsigned((1 + self.exponent_bits + self.fraction_bits) as usize, 0)
    }

    pub(super) fn sign_place(self) -> usize {
        self.wires().width - 1
    }

    /// The pattern of the largest number.
    pub(crate) fn largest(self) -> UBig {
        let lost = if self.saturates { 0 } else { self.fraction_bits as usize };
        (UBig::ONE << self.sign_place()) - (UBig::ONE << lost) - 1u8
    }

    /// The pattern of what is too large: infinity, or the largest number where the format saturates.
    pub(crate) fn infinity(self) -> UBig {
        self.largest() + UBig::from(!self.saturates)
    }

    pub(crate) fn quiet_nan(self) -> UBig {
        self.infinity() + (UBig::ONE << if self.saturates { 0 } else { self.fraction_bits as usize - 1 })
    }

    fn magnitude_bits(self, bits: &UBig) -> UBig {
        bits & ((UBig::ONE << self.sign_place()) - 1u8)
    }

    pub(crate) fn is_finite(self, bits: &UBig) -> bool {
        self.magnitude_bits(bits) <= self.largest()
    }

    pub(crate) fn is_nan(self, bits: &UBig) -> bool {
        self.magnitude_bits(bits) > self.infinity()
    }

    /// Whether a pattern, as a number, is that of a result too large, or NaN.
    pub(crate) fn has_overflowed(self, wires: &Real) -> Flag {
        !wires.modulo(self.sign_place() as i32).below(&Real::new(self.infinity(), 0))
    }

    /// The sign bit, which a zero has too.
    pub(crate) fn is_negative(self, bits: &UBig) -> bool {
        bits.bit(self.sign_place())
    }

    /// What a pattern that is not finite is called.
    pub(crate) fn name_of(self, bits: &UBig) -> &'static str {
        match (!self.is_nan(bits), self.is_negative(bits)) {
            (true, false) => "inf",
            (true, true) => "-inf",
            (false, _) => "nan",
        }
    }

    pub(crate) fn with_sign(self, bits: &UBig, negative: bool) -> UBig {
        self.magnitude_bits(bits) + (UBig::from(negative) << self.sign_place())
    }

    /// The value, reading the largest exponent like any other: infinity is then the next power of two.
    pub(crate) fn value(self, bits: &UBig) -> Real {
        self.value_on(&Real::new(bits.clone(), 0))
    }

    /// The same, of a pattern as a number.
    pub(crate) fn value_on(self, wires: &Real) -> Real {
        let field = wires.field(self.fraction_bits, self.exponent_bits as usize).to_i32();
        if self.flushes && field == 0 {
            return Real::ZERO;
        }
        let significand = (wires >> self.fraction_bits).modulo(0) + Real::from(i32::from(field > 0));
        (significand << (field.max(1) - self.bias())).negated_if(wires.bit(self.sign_place() as i32))
    }

    /// Whether a pattern, as a number, is infinite or NaN.
    pub(crate) fn is_not_finite_on(self, wires: &Real) -> bool {
        Real::new(self.largest(), 0).below(&wires.modulo(self.sign_place() as i32)).holds()
    }

    pub(crate) fn is_nan_on(self, wires: &Real) -> bool {
        Real::new(self.infinity(), 0).below(&wires.modulo(self.sign_place() as i32)).holds()
    }

    /// The exponent that sets a value's ulp.
    fn binade(self, value: &Real) -> i32 {
        (value.top() - 1).clamp(self.min_exponent(), self.max_exponent())
    }

    /// The nearest bit pattern; ties go away from zero, and what is too large becomes infinite.
    pub(crate) fn encode(self, value: &Real) -> UBig {
        self.with_sign(&self.nearest_size(value).code(0).unsigned_abs(), value.is_negative())
    }

    /// That pattern without its sign, as a number.
    pub(super) fn nearest_size(self, value: &Real) -> Real {
        if value.top() > self.max_exponent() + 1 {
            return Real::new(self.infinity(), 0);
        }
        let binade = self.binade(value);
        // A normal significand's leading 1 completes the exponent field.
        let packed = Real::from(binade - self.min_exponent()) + (value.abs() >> binade).round(self.fraction_bits);
        (packed << self.fraction_bits).min(Real::new(self.infinity(), 0))
    }

    pub(crate) fn range(self) -> Interval {
        Interval::symmetric(self.value(&self.largest()))
    }

    /// Whether a value is no more than half an ulp beyond the largest number.
    pub(crate) fn is_within_reach(self, value: &Real) -> bool {
        value.abs() <= self.range().high + Real::pow2(self.max_exponent() - self.fraction_bits - 1)
    }

    /// In ulps of the exact value. Where subnormals are flushed, zero is right for them, and one of them is never.
    pub(crate) fn error(self, bits: &UBig, exact: &Real) -> Real {
        if self.is_flushed(&self.value(bits)) && !self.magnitude_bits(bits).is_zero() {
            return Real::pow2(self.wires().top());
        }
        if self.is_flushed(exact) && self.value(bits).is_zero() {
            return Real::ZERO;
        }
        let exact = Interval::symmetric(self.value(&self.infinity())).clamp(exact);
        (self.value(bits) - &exact) << (self.fraction_bits - self.binade(&exact))
    }
}

impl fmt::Display for Ieee {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match Ieee::NAMED.iter().find(|(_, format)| *format == self.flushing(false)) {
            Some((name, _)) => out.write_str(name),
            None => write!(out, "fp{}_{}", self.exponent_bits, self.fraction_bits),
        }
    }
}

impl Real {
    /// The exact value of a finite `f64`.
    pub fn from_f64(value: f64) -> Real {
        Ieee::BINARY64.value(&value.to_bits().into())
    }
}
