//! Closed intervals: the values that a signal can take.

use super::{Real, binary_operator, scaling_operators};

/// Every value from `low` to `high`, both included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    /// The least value.
    pub low: Real,
    /// The greatest value.
    pub high: Real,
}

impl Interval {
    /// From `low` to `high`.
    pub fn new(low: impl Into<Real>, high: impl Into<Real>) -> Interval {
        Interval { low: low.into(), high: high.into() }
    }

    /// From -`bound` to `bound`.
    pub fn symmetric(bound: Real) -> Interval {
        Interval::new(-&bound, bound)
    }

    pub(crate) fn point(value: Real) -> Interval {
        Interval::new(value.clone(), value)
    }

    /// The smallest interval around some values, of which there must be one.
    pub(crate) fn around<'a>(values: impl IntoIterator<Item = &'a Real> + Clone) -> Interval {
        let end = |value: Option<&Real>| value.expect("at least one value").clone();
        Interval::new(end(values.clone().into_iter().min()), end(values.into_iter().max()))
    }

    pub(crate) fn hull(&self, other: &Interval) -> Interval {
        Interval::around([&self.low, &self.high, &other.low, &other.high])
    }

    pub(crate) fn contains(&self, other: &Interval) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub(crate) fn clamp(&self, value: &Real) -> Real {
        assert!(self.low <= self.high, "an empty interval");
        self.high.below(value).select(&self.high, &value.below(&self.low).select(&self.low, value))
    }

    /// The image under a function that never decreases.
    pub(crate) fn map(&self, function: impl Fn(&Real) -> Real) -> Interval {
        Interval::new(function(&self.low), function(&self.high))
    }

    /// The part between the outermost values with `fraction` bits after the point.
    pub(crate) fn on_grid(&self, fraction: i32) -> Interval {
        Interval::around(&[self.low.ceil(fraction), self.high.floor(fraction)])
    }

    pub(crate) fn is_point(&self) -> bool {
        self.low == self.high
    }

    pub(crate) fn holds_zero(&self) -> bool {
        self.low <= Real::ZERO && !self.high.is_negative()
    }

    /// The absolute values.
    pub(crate) fn abs(&self) -> Interval {
        Interval::new(self.low.clone().max(-&self.high).max(Real::ZERO), self.magnitude())
    }

    pub(crate) fn negated(&self) -> Interval {
        Interval::new(-&self.high, -&self.low)
    }

    pub(crate) fn widened(&self, margin: &Real) -> Interval {
        Interval::new(&self.low - margin, &self.high + margin)
    }

    /// The largest absolute value.
    pub(crate) fn magnitude(&self) -> Real {
        self.low.abs().max(self.high.abs())
    }

    fn scaled(&self, places: i32) -> Interval {
        self.map(|end| end << places)
    }
}

binary_operator!(Interval, Add, add, |a, b| Interval::new(&a.low + &b.low, &a.high + &b.high));
binary_operator!(Interval, Mul, mul, |a, b| {
    Interval::around(&[&a.low * &b.low, &a.low * &b.high, &a.high * &b.low, &a.high * &b.high])
});
scaling_operators!(Interval);
