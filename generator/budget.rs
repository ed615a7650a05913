//! Error budgets: named terms, each an upper bound.

use crate::number::{IBig, Real, Round};

#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    terms: Vec<(&'static str, Real)>,
    /// For an output: its error before rounding as a share of the exact value, where that is bounded.
    pub share: Option<Real>,
    /// The terms are known exactly, and need no margin.
    is_exact: bool,
}

/// A negative bound means that an analysis was used where it does not hold. It then counts as one that nothing meets.
fn or_hopeless(bound: Real) -> Real {
    if bound.is_negative() { Real::pow2(1 << 12) } else { bound }
}

impl Budget {
    /// Of an output that is correctly rounded, in its ulps.
    pub fn of_rounding(mode: Round) -> Budget {
        let bound = Real::pow2(-i32::from(mode.is_to_nearest()));
        Budget { is_exact: true, ..Budget::default().with("final rounding", bound) }
    }

    /// Adds to the term of this name.
    pub fn with(mut self, name: &'static str, bound: Real) -> Budget {
        let bound = or_hopeless(bound);
        self.is_exact = false;
        match self.terms.iter_mut().find(|(known, _)| *known == name) {
            Some((_, sum)) => *sum = (&*sum + bound).up(),
            None if bound.is_zero() => {}
            None => self.terms.push((name, bound.up())),
        }
        self
    }

    pub fn plus(self, other: &Budget) -> Budget {
        other.terms.iter().fold(self, |sum, (name, bound)| sum.with(name, bound.clone()))
    }

    /// The budget for an error that is one of two, never both.
    pub fn or(self, other: Budget) -> Budget {
        if self.total() >= other.total() { self } else { other }
    }

    /// Relative errors that were summed to first order, with their products allowed for: a sum s of logarithmic errors
    /// is at most s/(1 - 2s) in either direction. `None` if they are not small.
    pub fn compounded(&self) -> Option<Budget> {
        let total = Some(self.total()).filter(|total| *total <= Real::pow2(-3))?;
        Some(self.times(&Real::ONE.div_ceil(&(Real::ONE - (total << 1)))))
    }

    pub fn times(&self, factor: &Real) -> Budget {
        Budget {
            terms: self.terms.iter().map(|(name, bound)| (*name, or_hopeless(bound * factor).up())).collect(),
            ..Budget::default()
        }
    }

    pub fn total(&self) -> Real {
        self.terms.iter().map(|(_, bound)| bound.clone()).sum()
    }

    /// Each term in millionths, rounded up with a margin. Constants and bounds are computed to at least 50 bits
    /// more than they are used at, and the margin covers those last bits.
    pub fn millionths(&self) -> impl Iterator<Item = (&'static str, IBig)> {
        self.terms.iter().map(|(name, bound)| {
            let generous = if self.is_exact { bound.clone() } else { bound + (bound >> 44) + Real::pow2(-44) };
            (*name, (generous * Real::from(1_000_000)).ceil(0).code(0))
        })
    }

    pub fn total_millionths(&self) -> IBig {
        self.millionths().map(|(_, bound)| bound).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negative_term_never_makes_a_budget_smaller() {
        let half = Budget::default().with("rounding", Real::pow2(-1));
        for budget in [half.clone().with("rounding", -Real::pow2(-2)), half.times(&-Real::ONE)] {
            assert!(budget.times(&Real::pow2(-512)).total() > Real::pow2(512));
        }
    }
}
