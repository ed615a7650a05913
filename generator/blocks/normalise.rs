//! Shifts small values up, all by the same amount, so that later rounding costs them no more than it does large ones.

use crate::{
    dsl::Signal,
    number::{Interval, Real},
};

#[derive(Debug)]
pub(crate) struct Normaliser {
    /// Values lie in [-2^top, 2^top).
    top: i32,
    /// Shifts by 1, 2, 4, ... are tried, this many of them, the largest first.
    levels: i32,
    /// So many of the smallest are left out, and the amount is counted in the next.
    skipped: i32,
}

impl Normaliser {
    pub fn new(top: i32, levels: i32) -> Normaliser {
        Normaliser { top, levels, skipped: 0 }
    }

    /// Shifts by even amounts alone, into a range twice as large.
    pub fn in_pairs(self) -> Normaliser {
        Normaliser { top: self.top + 1, skipped: self.levels.min(1), ..self }
    }

    /// The levels that bring a value of size `least` to the upper half of the range.
    pub fn levels_for(top: i32, least: &Real) -> i32 {
        Real::from((top - least.top() + 1).max(0)).top().max(0)
    }

    pub fn longest_shift(&self) -> i32 {
        (1 << self.levels) - (1 << self.skipped)
    }

    /// What a vector of length `least` or more is at least as long as afterwards.
    pub fn least_length(&self, least: &Real) -> Real {
        (least << self.longest_shift()).min(Real::pow2(self.top - 1)).max(least.clone())
    }

    /// The values afterwards, of one in `range` with `fraction` bits after the point.
    pub fn range(&self, range: &Interval, fraction: i32) -> Interval {
        let limits =
            Interval::new(-Real::pow2(self.top), (Real::pow2(self.top) - Real::pow2(-fraction)).max(Real::ZERO));
        range.hull(&(range << self.longest_shift())).map(|end| limits.clamp(end))
    }

    fn shifts(&self) -> impl Iterator<Item = i32> {
        (self.skipped..self.levels).rev().map(|level| 1 << level)
    }

    /// The shifted values, and the amount.
    pub fn model<const N: usize>(&self, mut values: [Real; N]) -> ([Real; N], i32) {
        let mut amount = 0;
        for shift in self.shifts() {
            let limit = Real::pow2(self.top - shift);
            if values.iter().all(|value| -&limit <= *value && *value < limit) {
                values = values.map(|value| value << shift);
                amount += shift >> self.skipped;
            }
        }
        (values, amount)
    }

    pub fn circuit<const N: usize>(&self, values: [(&str, Signal); N]) -> ([Signal; N], Signal) {
        let names = values.each_ref().map(|(name, _)| *name);
        let mut values = values.map(|(_, value)| value);
        let mut amount = values[0].circuit().constant(0);
        for shift in self.shifts() {
            let fits = values.iter().map(|value| value.fits(self.top - shift));
            let small = fits.reduce(|a, b| a & b).expect("a value").named(format!("shift_by_{shift}"));
            values = std::array::from_fn(|at| {
                let value = &values[at];
                let shifted = (value << shift).within_where(&small, &self.range(value.range(), value.fraction()));
                small.select(&shifted, value).named(format!("{}_shifted_{shift}", names[at]))
            });
            amount = (amount << 1).join(&small);
        }
        (values, amount)
    }
}
