//! BKM's choice of a digit in {-1, 0, 1} from a short estimate of a scaled residual.

use super::accumulator::Accumulator;
use crate::{
    dsl::Signal,
    number::{Fixed, Interval, Real},
};

/// The digit of each two-bit code. The code 2 never occurs; as a zero, it leaves the sign idle where the digit is 0.
pub(crate) const DIGITS: [i32; 4] = [0, 1, 0, -1];

#[derive(Debug)]
pub(crate) struct Selection {
    /// Holds the scaled residual.
    pub accumulator: Accumulator,
    /// Bits after the point in the estimate.
    pub fraction: i32,
    /// The digit is 0 unless the residual is surely this far from 0.
    pub threshold: Real,
}

impl Selection {
    pub fn code(digit: i32) -> usize {
        digit.rem_euclid(4) as usize
    }

    fn format(&self) -> Fixed {
        Fixed::signed((self.accumulator.format.span() + self.fraction) as usize, self.fraction)
    }

    /// The estimate is low by less than this: a last bit for each word.
    fn doubt(&self) -> Real {
        Real::new(self.accumulator.words(), self.fraction)
    }

    /// Every value of the estimate, in the order of its bit patterns.
    fn estimates(&self) -> impl Iterator<Item = Real> {
        (0..1u32 << self.format().width).map(|bits| self.format().decode(&bits.into()))
    }

    /// The digit with the sign of the residual.
    pub fn digit(&self, estimate: &Real) -> i32 {
        self.digit_model(estimate).to_i32()
    }

    pub fn digit_model(&self, estimate: &Real) -> Real {
        (-&self.threshold - self.doubt()).below(estimate).value() - estimate.below(&self.threshold).value()
    }

    /// For each estimate that some `residuals` can give, its digit and those residuals. `None` if one could wrap around.
    pub fn cells(&self, residuals: &Interval) -> Option<Vec<(i32, Interval)>> {
        let wrapping = self.format().range().widened(&self.format().ulp());
        let cell = |estimate: Real| {
            let digit = self.digit(&estimate);
            let (high, low) =
                ((&estimate + self.doubt()).min(residuals.high.clone()), estimate.max(residuals.low.clone()));
            (low <= high).then(|| (digit, Interval::new(low, high)))
        };
        let fits = wrapping.low + self.doubt() <= residuals.low && residuals.high < wrapping.high;
        fits.then(|| self.estimates().filter_map(cell).collect())
    }

    /// The residuals after a step, from those before it. `next` maps one residual and its digit, and must rise with
    /// the residual.
    pub fn propagate(&self, before: &Interval, next: impl Fn(&Real, i32) -> Real) -> Option<Interval> {
        let after = self.cells(before)?.into_iter().map(|(digit, cell)| cell.map(|end| next(end, digit)));
        after.reduce(|a, b| a.hull(&b))
    }

    /// A function of the estimate, as a table.
    pub fn lookup(&self, estimate: &Signal, value: impl Fn(&Real) -> Real) -> Signal {
        let table: Vec<Real> = self.estimates().map(|estimate| value(&estimate)).collect();
        estimate.field(-self.fraction, self.format().width).lookup(&table)
    }
}
