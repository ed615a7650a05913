//! BKM's choice of a digit in {-1, 0, 1} from a short estimate of the scaled residual.

use crate::{blocks::accumulator::Accumulator, methods::prelude::*};

/// The digit of each two-bit code.
pub(crate) const DIGITS: [i32; 4] = [0, 1, 0, -1];

#[derive(Debug)]
pub(crate) struct Selection {
    /// Holds the scaled residual, within ±4.
    pub accumulator: Accumulator,
    /// Bits after the point in the estimate.
    pub fraction: i32,
    /// The digit is 0 if the middle of what the estimate can stand for is nearer to 0 than this.
    threshold: Real,
}

impl Selection {
    /// The threshold is 2^-`threshold_bits`. A plain estimate has as many bits after the point, and a carry-save one,
    /// which is twice as uncertain, one more.
    pub fn new(threshold_bits: i32, residual_fraction: i32, redundant: bool) -> Selection {
        let accumulator =
            Accumulator { format: Fixed::signed((3 + residual_fraction) as usize, residual_fraction), redundant };
        Selection {
            accumulator,
            fraction: threshold_bits + i32::from(redundant),
            threshold: Real::pow2(-threshold_bits),
        }
    }

    /// Every value of the estimate, in the order of its bit patterns.
    pub fn estimates(&self) -> impl Iterator<Item = Real> {
        let format = Fixed::signed(3 + self.fraction as usize, self.fraction);
        (0..1u32 << format.width).map(move |bits| format.decode(&bits.into()))
    }

    /// The digit with the sign of the residual.
    pub fn digit(&self, estimate: &Real) -> i32 {
        let middle = estimate + (self.accumulator.estimate_error(self.fraction) >> 1);
        i32::from(middle >= self.threshold) - i32::from(middle <= -&self.threshold)
    }

    pub fn code(digit: i32) -> usize {
        digit.rem_euclid(4) as usize
    }

    /// The residuals after a step, from those before it, over every estimate that they can give. `next` maps one
    /// residual and its digit, and must rise with the residual. `None` if an estimate could wrap around.
    pub fn propagate(&self, before: &Interval, next: impl Fn(&Real, i32) -> Real) -> Option<Interval> {
        let error = self.accumulator.estimate_error(self.fraction);
        self.accumulator.format.range().contains(&before.widened(&error)).then_some(())?;
        let cell = |estimate: Real| {
            let (low, high) = (estimate.clone().max(before.low.clone()), (&estimate + &error).min(before.high.clone()));
            (low <= high).then(|| Interval::new(low, high).map(|end| next(end, self.digit(&estimate))))
        };
        self.estimates().filter_map(cell).reduce(|a, b| a.hull(&b))
    }

    /// A function of the estimate, as a table.
    pub fn lookup(&self, estimate: &Signal, value: impl Fn(&Real) -> Real) -> Signal {
        estimate
            .field(-self.fraction, 3 + self.fraction as usize)
            .lookup(&self.estimates().map(|estimate| value(&estimate)).collect::<Vec<_>>())
    }
}

/// digit · `value` · 2^-k, low by at most 2^-`fraction`.
pub(crate) fn row_model(value: &Real, digit: i32, k: i32, fraction: i32) -> Real {
    match digit {
        0 => Real::ZERO,
        1 => (value >> k).floor(fraction),
        _ => -(value >> k).floor(fraction) - Real::pow2(-fraction),
    }
}

pub(crate) fn row(step: &Step, value: &Signal, code: &Signal, fraction: i32) -> Signal {
    let (shifted, zero) = (step.shift_right(value, |k| k), value.circuit().constant(0));
    code.choose(&[zero.clone(), shifted.floor(fraction), zero, shifted.complement(fraction)]).with_role("row")
}
