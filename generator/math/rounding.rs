//! Interval arithmetic that rounds outward.
//!
//! Sizes beyond 2^±`LIMIT` are not told apart. The outer end of such an interval is a stand-in for infinity, and the
//! inner end one for "just off zero". Both lie so far out that no product or sum brings them back inside the limits.

use crate::number::{Interval, Real};

pub(super) const LIMIT: i32 = 1 << 15;
const STAND_IN: i32 = 1 << 18;

pub(super) fn infinity() -> Real {
    Real::pow2(STAND_IN)
}

pub(super) fn just_above_zero() -> Real {
    Real::pow2(-STAND_IN)
}

/// Whether a value is too large for its size to mean anything.
pub(crate) fn is_beyond(value: &Real) -> bool {
    value.top() >= LIMIT
}

/// Keeps this many significant bits.
#[derive(Clone, Copy)]
pub(super) struct Rounding(pub i32);

impl Rounding {
    fn down(self, value: Real) -> Real {
        match (value.top(), value.is_negative()) {
            _ if value.is_zero() => value,
            (top, true) if top > LIMIT => -infinity(),
            (top, false) if top > LIMIT => Real::pow2(LIMIT - 1),
            (top, true) if top < -LIMIT => -Real::pow2(-LIMIT),
            (top, false) if top < -LIMIT => just_above_zero(),
            (top, _) => value.floor(self.0 - top),
        }
    }

    pub fn outward(self, low: Real, high: Real) -> Interval {
        Interval { low: self.down(low), high: -self.down(-high) }
    }

    /// Around a value that is right to within two last bits.
    pub fn near(self, value: &Real) -> Interval {
        let margin = value.abs() >> (self.0 - 2);
        self.outward(value - &margin, value + margin)
    }

    /// Each end is cut to the grid of the larger term first, so that a tiny term costs no long shift.
    pub fn sum(self, a: &Interval, b: &Interval) -> Interval {
        let grid = |a: &Real, b: &Real| self.0 + 2 - a.top().max(b.top());
        let (low, high) = (grid(&a.low, &b.low), grid(&a.high, &b.high));
        self.outward(a.low.floor(low) + b.low.floor(low), a.high.ceil(high) + b.high.ceil(high))
    }

    pub fn product(self, a: &Interval, b: &Interval) -> Interval {
        let side =
            |it: &Interval| if it.low.is_negative() { it.high.is_negative().then_some(false) } else { Some(true) };
        let Interval { low, high } = match (side(a), side(b)) {
            (Some(true), Some(true)) => Interval::new(&a.low * &b.low, &a.high * &b.high),
            (Some(true), Some(false)) => Interval::new(&a.high * &b.low, &a.low * &b.high),
            (Some(false), Some(true)) => Interval::new(&a.low * &b.high, &a.high * &b.low),
            (Some(false), Some(false)) => Interval::new(&a.high * &b.high, &a.low * &b.low),
            _ => a * b,
        };
        self.outward(low, high)
    }

    /// One over every value but zero, of which there must be one.
    pub fn reciprocal(self, a: &Interval) -> Interval {
        if a.low.is_negative() {
            return if a.high > Real::ZERO {
                Interval::symmetric(infinity())
            } else {
                self.reciprocal(&a.negated()).negated()
            };
        }
        let inverse = |end: &Real| match end.exact_log2() {
            Some(exponent) => Interval::point(Real::pow2(-exponent)),
            None if end.is_zero() => Interval::point(infinity()),
            None => self.near(&Real::ONE.divide(end, self.0)),
        };
        let of_high = inverse(&a.high);
        self.outward(of_high.low, if a.is_point() { of_high.high } else { inverse(&a.low).high })
    }

    pub fn over_whole(self, a: &Interval, divisor: usize) -> Interval {
        self.product(a, &self.reciprocal(&Interval::point(Real::new(divisor, 0))))
    }
}

/// A range as people read it.
pub(crate) fn shown(range: &Interval) -> String {
    let end = |end: &Real| {
        if is_beyond(end) { format!("{}infinity", if end.is_negative() { "-" } else { "" }) } else { end.decimal(6) }
    };
    format!("{} to {}", end(&range.low), end(&range.high))
}
