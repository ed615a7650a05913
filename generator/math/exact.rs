//! Numbers that are known exactly. They settle what no interval can: that a value is zero, or half way between two codes.

use super::rounding::Rounding;
use crate::number::{IBig, Interval, Real, UBig};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;

/// A longer number is not worth following.
const MOST_BITS: usize = 1 << 14;

/// A fraction times a power of π.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Exact {
    ratio: RBig,
    pi_power: i32,
}

fn length(ratio: &RBig) -> usize {
    ratio.numerator().unsigned_abs().bit_len() + ratio.denominator().bit_len()
}

impl Exact {
    fn new(ratio: RBig, pi_power: i32) -> Option<Exact> {
        (length(&ratio) <= MOST_BITS).then(|| Exact { pi_power: if ratio.is_zero() { 0 } else { pi_power }, ratio })
    }

    /// The denominator must not be zero.
    pub fn fraction(numerator: impl Into<IBig>, denominator: impl Into<IBig>) -> Exact {
        Exact { ratio: RBig::from_parts_signed(numerator.into(), denominator.into()), pi_power: 0 }
    }

    pub fn pi() -> Exact {
        Exact { ratio: RBig::ONE, pi_power: 1 }
    }

    pub fn of(value: &Real) -> Exact {
        let fraction = value.fraction().unwrap_or(0).max(0);
        Exact::fraction(value.code(fraction), IBig::ONE << fraction as usize)
    }

    pub fn as_ratio(&self) -> Option<(&IBig, &UBig)> {
        (self.pi_power == 0).then(|| (self.ratio.numerator(), self.ratio.denominator()))
    }

    /// Of a number without a power of pi.
    pub(super) fn into_ratio(self) -> RBig {
        self.ratio
    }

    pub fn as_whole(&self) -> Option<&IBig> {
        self.as_ratio().and_then(|(numerator, denominator)| denominator.is_one().then_some(numerator))
    }

    /// The number in twelfths of a turn, modulo a turn, if that is whole.
    pub fn as_twelfths(&self) -> Option<usize> {
        let twelfths = self.times(&Exact::new(6.into(), -1)?)?;
        usize::try_from((twelfths.as_whole()? % IBig::from(12) + 12) % IBig::from(12)).ok()
    }

    pub fn plus(&self, other: &Exact) -> Option<Exact> {
        let is_alike = self.pi_power == other.pi_power || self.ratio.is_zero() || other.ratio.is_zero();
        is_alike
            .then(|| Exact::new(&self.ratio + &other.ratio, if self.ratio.is_zero() { other } else { self }.pi_power))?
    }

    pub fn times(&self, other: &Exact) -> Option<Exact> {
        Exact::new(&self.ratio * &other.ratio, self.pi_power + other.pi_power)
    }

    /// `None` also where the power is irrational or undefined.
    pub fn power(&self, exponent: &Exact) -> Option<Exact> {
        let (top, bottom) = exponent.as_ratio()?;
        let (top, bottom) = (i32::try_from(top).ok()?, usize::try_from(bottom).ok().filter(|&n| n <= MOST_BITS)?);
        let count = top.unsigned_abs() as usize;
        let is_defined =
            (bottom == 1 || self.pi_power == 0 && self.ratio >= RBig::ZERO) && (top >= 0 || !self.ratio.is_zero());
        (is_defined && length(&self.ratio) / bottom * count <= MOST_BITS).then_some(())?;
        let root = |value: IBig| Some(value.nth_root(bottom)).filter(|root| root.pow(bottom) == value);
        let above = root(self.ratio.numerator().clone())?.pow(count);
        let below = root(self.ratio.denominator().clone().into())?.pow(count);
        let (above, below) = if top < 0 { (below, above) } else { (above, below) };
        Exact::new(RBig::from_parts_signed(above, below), self.pi_power.checked_mul(top)?)
    }

    /// A point, if the number is a binary fraction.
    pub(super) fn enclosure(&self, rounding: Rounding) -> Interval {
        let [above, below] =
            [self.ratio.numerator().clone(), self.ratio.denominator().clone().into()].map(|it| Real::new(it, 0));
        let ratio = match below.exact_log2() {
            Some(exponent) => Interval::point(above >> exponent),
            None => rounding.near(&above.divide(&below, rounding.0)),
        };
        (0..self.pi_power.abs()).fold(ratio, |value, _| {
            let pi = rounding.near(&Real::pi(rounding.0));
            rounding.product(&value, &if self.pi_power < 0 { rounding.reciprocal(&pi) } else { pi })
        })
    }
}
