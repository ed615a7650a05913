//! A Taylor model: a polynomial, and a proven bound on its distance from a function. Every table and polynomial is held
//! against these. The first term that is left out is enclosed over the whole interval, which bounds Lagrange's remainder.

use crate::{
    math::Expr,
    number::{Interval, Real},
};
use std::ops::RangeInclusive;

/// The inputs x = `centre` + `radius` · z, for z from -1 to 1.
pub(crate) struct Expansion<'a> {
    pub expr: &'a Expr,
    pub centre: Real,
    pub radius: Real,
    /// Holds the centre, and those inputs for which the model must hold.
    pub inputs: Interval,
}

pub(crate) struct TaylorModel {
    /// In z, from the constant up.
    pub terms: Vec<Real>,
    pub remainder: Real,
}

/// The working precisions: in significant bits for the remainder and for the terms, and in the terms' bits after the point.
pub(crate) struct Precision {
    pub remainder_bits: i32,
    pub term_bits: i32,
    pub term_fraction: i32,
}

impl Expansion<'_> {
    /// With the first count of terms whose remainder is within a `tolerance`. Each run of counts takes one evaluation.
    /// `None` if there is none, or if the function may not be smooth there.
    pub fn model(
        &self,
        mut counts: impl Iterator<Item = RangeInclusive<usize>>,
        tolerance: &Real,
        precision: Precision,
    ) -> Option<TaylorModel> {
        let enough = |counts: RangeInclusive<usize>| {
            let bounds =
                self.expr.series_over(&self.inputs, &self.radius, counts.end() + 1, precision.remainder_bits)?;
            counts.map(|count| (count, bounds[count].magnitude())).find(|(_, remainder)| remainder <= tolerance)
        };
        let (count, remainder) = counts.find_map(enough)?;
        let terms =
            self.expr.series_at(&self.centre, &self.radius, count, (precision.term_bits, precision.term_fraction))?;
        Some(TaylorModel { terms, remainder })
    }
}
