//! The binary formats of IEEE 754.

use super::{Fixed, Interval, Real, UBig};
use dashu_base::{BitTest, UnsignedAbs};

/// `binary16`, `binary32` or `binary64`, subnormals included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ieee {
    exponent_bits: i32,
    fraction_bits: i32,
}

impl Ieee {
    /// Half precision.
    pub const BINARY16: Ieee = Ieee { exponent_bits: 5, fraction_bits: 10 };
    /// Single precision.
    pub const BINARY32: Ieee = Ieee { exponent_bits: 8, fraction_bits: 23 };
    /// Double precision.
    pub const BINARY64: Ieee = Ieee { exponent_bits: 11, fraction_bits: 52 };

    pub(crate) fn exponent_bits(self) -> i32 {
        self.exponent_bits
    }

    /// The significand's bits after the point.
    pub(crate) fn fraction_bits(self) -> i32 {
        self.fraction_bits
    }

    /// The largest exponent, which is also the bias.
    pub(crate) fn max_exponent(self) -> i32 {
        (1 << (self.exponent_bits - 1)) - 1
    }

    /// That of the least normal number.
    pub(crate) fn min_exponent(self) -> i32 {
        1 - self.max_exponent()
    }

    pub(crate) fn wires(self) -> Fixed {
        Fixed::unsigned((1 + self.exponent_bits + self.fraction_bits) as usize, 0)
    }

    fn sign_place(self) -> usize {
        self.wires().width - 1
    }

    pub(crate) fn infinity(self) -> UBig {
        ((UBig::ONE << self.exponent_bits as usize) - 1u8) << self.fraction_bits as usize
    }

    pub(crate) fn quiet_nan(self) -> UBig {
        self.infinity() + (UBig::ONE << (self.fraction_bits as usize - 1))
    }

    fn magnitude_bits(self, bits: &UBig) -> UBig {
        bits & ((UBig::ONE << self.sign_place()) - 1u8)
    }

    pub(crate) fn is_finite(self, bits: &UBig) -> bool {
        self.magnitude_bits(bits) < self.infinity()
    }

    /// What a pattern that is not finite is called.
    pub(crate) fn name_of(self, bits: &UBig) -> &'static str {
        match (self.magnitude_bits(bits) == self.infinity(), bits.bit(self.sign_place())) {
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
        let packed = Real::new(self.magnitude_bits(bits), self.fraction_bits);
        let (field, fraction) = (packed.to_i32(), packed.modulo(0));
        let significand = fraction + Real::from(i32::from(field > 0));
        (significand << (field.max(1) - self.max_exponent())).negated_if(bits.bit(self.sign_place()))
    }

    /// The exponent that sets a value's ulp.
    fn binade(self, value: &Real) -> i32 {
        (value.top() - 1).clamp(self.min_exponent(), self.max_exponent())
    }

    /// The nearest bit pattern; ties go away from zero, and what is too large becomes infinite.
    pub(crate) fn encode(self, value: &Real) -> UBig {
        let binade = self.binade(value);
        // A normal significand's leading 1 completes the exponent field.
        let packed = Real::from(binade - self.min_exponent()) + (value.abs() >> binade).round(self.fraction_bits);
        let magnitude = packed.code(self.fraction_bits).unsigned_abs().min(self.infinity());
        self.with_sign(&magnitude, value.is_negative())
    }

    pub(crate) fn range(self) -> Interval {
        Interval::symmetric(self.value(&(self.infinity() - 1u8)))
    }

    /// In ulps of the exact value.
    pub(crate) fn error(self, bits: &UBig, exact: &Real) -> Real {
        let exact = Interval::symmetric(self.value(&self.infinity())).clamp(exact);
        (self.value(bits) - &exact) << (self.fraction_bits - self.binade(&exact))
    }
}

impl Real {
    /// The exact value of a finite `f64`.
    pub fn from_f64(value: f64) -> Real {
        Ieee::BINARY64.value(&value.to_bits().into())
    }
}
