//! One part of a digit, and the rule that picks it from the leading bits of a scaled residual.

use crate::methods::prelude::*;

/// The residual rounded to -1, 0 or 1, as far as a short estimate tells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Selection {
    pub redundant: bool,
}

impl Selection {
    /// The format of the estimate.
    pub fn format(self) -> Fixed {
        if self.redundant { Fixed::signed(5, 3) } else { Fixed::signed(3, 1) }
    }

    /// The estimate is low by less than this: a last bit for each word.
    pub fn doubt(self) -> Real {
        self.format().ulp() << i32::from(self.redundant)
    }

    /// Zero, unless the residual is surely half a unit or more away from it.
    pub fn model(self, estimate: &Real) -> i32 {
        let half = Real::pow2(-1);
        i32::from(*estimate >= half) - i32::from(estimate + self.doubt() <= -half)
    }

    fn estimates(self) -> impl Iterator<Item = Real> {
        (0..1u8 << self.format().width).map(move |bits| self.format().decode(&bits.into()))
    }

    pub fn circuit(self, name: &str, estimate: &Signal) -> Digit {
        let Fixed { width, fraction, .. } = self.format();
        let digits: Vec<Real> = self.estimates().map(|estimate| self.model(&estimate).into()).collect();
        let digit = estimate.field(-fraction, width).lookup(&digits).named(name);
        Digit { nonzero: digit.bit(0), negative: digit.is_negative() }
    }

    /// Each digit, with the residuals up to `bound` that any estimate can give it for.
    #[cfg(test)]
    pub fn regions(self, bound: &Real) -> [(i32, crate::number::Interval); 3] {
        use crate::number::Interval;
        let held = Interval::symmetric(bound.clone());
        // No estimate wraps: one just outside the format would stand for residuals beyond the bound.
        let Interval { low, high } = self.format().range().widened(&self.format().ulp());
        assert!(low + self.doubt() <= held.low && held.high < high);
        [-1, 0, 1].map(|digit| {
            let picking = self.estimates().filter(|estimate| self.model(estimate) == digit);
            let residuals = picking.map(|estimate| Interval::new(estimate.clone(), estimate + self.doubt()));
            (digit, residuals.reduce(|a, b| a.hull(&b)).unwrap().map(|end| held.clamp(end)))
        })
    }
}

/// -1, 0 or 1, as the two flags that are also its two's complement.
#[derive(Debug)]
pub(crate) struct Digit {
    pub nonzero: Signal,
    pub negative: Signal,
}

impl Digit {
    pub fn negated(&self) -> Digit {
        Digit { nonzero: self.nonzero.clone(), negative: &self.nonzero ^ &self.negative }
    }

    /// The digit where the flag is 1, otherwise 0.
    pub fn keep_if(&self, flag: &Signal) -> Digit {
        Digit { nonzero: &self.nonzero & flag, negative: &self.negative & flag }
    }

    pub fn code(&self) -> Signal {
        (&self.negative << 1).join(&self.nonzero)
    }

    pub fn value(&self) -> Signal {
        self.code().wrap(Fixed::signed(2, 0))
    }
}
