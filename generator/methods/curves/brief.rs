//! What the sizes of a table or a polynomial are chosen for. Rough formulas in `f64` pick which are worth building;
//! no bound or constant comes from those.

use super::approximation::Reading;
use crate::{methods::prelude::*, spec::Target};

/// What the sizes of a family are chosen for: curves that share one structure, and the error that it may have.
pub(crate) struct Brief<'a> {
    pub request: &'a Request,
    pub readings: Vec<Reading>,
    pub allowance: Real,
    /// The bits after the point that the result is rounded to, if that is all that happens to it.
    pub rounded_to: Option<i32>,
}

impl Brief<'_> {
    pub fn first(&self) -> &Reading {
        &self.readings[0]
    }

    pub fn derivative(&self, order: usize) -> f64 {
        self.readings.iter().map(|reading| reading.curve.derivative(order).to_f64()).fold(0.0, f64::max)
    }

    /// The bits after the point at which a last bit is about the allowance.
    pub fn fraction(&self) -> i32 {
        -self.allowance.top()
    }

    /// The significant bits of a value up to `size`, at that last bit.
    pub fn bits_of(&self, size: f64) -> f64 {
        f64::from((Real::from_f64(size).top() + self.fraction()).max(1))
    }

    /// Whether plans are priced in LUTs of six inputs.
    pub fn has_wide_luts(&self) -> bool {
        self.request.form.priced_target() == Target::Xc7
    }

    /// Roughly the cells of a table. Like all the figures in `f64`, it only chooses among sizes.
    pub fn table_cells(&self, segments: usize, width: f64) -> f64 {
        // The entries of one bit that take as much as a bit of a product.
        let entries = if self.has_wide_luts() { 40.0 } else { 10.0 };
        let in_logic = width * (segments as f64 / entries).max(1.0);
        if self.request.form.bram && segments >= 128 {
            60.0 * (width * segments.max(512) as f64 / 18_432.0).ceil()
        } else {
            in_logic
        }
    }
}

/// 2^`exponent`, for choosing sizes.
pub(super) fn power(exponent: i32) -> f64 {
    Real::pow2(exponent).to_f64()
}
