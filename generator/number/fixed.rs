//! Binary fixed-point formats.

use super::{IBig, Interval, Real, UBig};
use dashu_base::{BitTest, UnsignedAbs};
use std::fmt;

/// `fixW_F` or `ufixW_F`: `width` bits in all, `fraction` of them after the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixed {
    /// Two's complement, or else unsigned.
    pub signed: bool,
    /// Bits in all, the sign included.
    pub width: usize,
    /// Bits after the point. May be negative, or above the width.
    pub fraction: i32,
}

impl Fixed {
    /// The format of a port that holds so many values in this one.
    pub(crate) fn side_by_side(self, lanes: usize) -> Fixed {
        if lanes == 1 { self } else { Fixed::unsigned(lanes * self.width, 0) }
    }

    /// `fixW_F`.
    pub const fn signed(width: usize, fraction: i32) -> Fixed {
        Fixed { signed: true, width, fraction }
    }

    /// `ufixW_F`.
    pub const fn unsigned(width: usize, fraction: i32) -> Fixed {
        Fixed { signed: false, width, fraction }
    }

    /// The narrowest format with `fraction` bits after the point that holds `range`.
    pub(crate) fn holding(range: &Interval, fraction: i32) -> Fixed {
        let signed = range.low.is_negative();
        let length = |end: &Real| {
            let code = end.code(fraction);
            (if code < IBig::ZERO { !code } else { code }).unsigned_abs().bit_len()
        };
        let width = length(&range.low).max(length(&range.high)) + usize::from(signed);
        Fixed { signed, width: width.max(1), fraction }
    }

    /// Values lie below 2^top, and at or above -2^top.
    pub(crate) fn top(self) -> i32 {
        self.width as i32 - i32::from(self.signed) - self.fraction
    }

    /// The format holds one period of 2^span.
    pub(crate) fn span(self) -> i32 {
        self.width as i32 - self.fraction
    }

    pub(crate) fn ulp(self) -> Real {
        Real::pow2(-self.fraction)
    }

    /// The values that the format holds.
    pub fn range(self) -> Interval {
        let top = Real::pow2(self.top());
        Interval::new(if self.signed { -&top } else { Real::ZERO }, top - self.ulp())
    }

    /// The value that the format holds with the same low bits.
    pub(crate) fn wrap(self, value: &Real) -> Real {
        if self.signed { value.signed_modulo(self.top()) } else { value.modulo(self.top()) }
    }

    /// The value of a bit pattern.
    pub fn decode(self, bits: &UBig) -> Real {
        self.wrap(&Real::new(bits.clone(), self.fraction))
    }

    /// The bit pattern of a value that lies on the format's grid, wrapped.
    pub(crate) fn bits(self, value: &Real) -> UBig {
        value.modulo(self.span()).code(self.fraction).unsigned_abs()
    }

    /// The bit pattern nearest to a value.
    pub fn encode(self, value: &Real) -> UBig {
        self.bits(&self.range().clamp(&value.round(self.fraction)))
    }
}

impl fmt::Display for Fixed {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}fix{}_{}", if self.signed { "" } else { "u" }, self.width, self.fraction)
    }
}
