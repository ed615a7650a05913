//! What the sizes of a table or a polynomial are chosen for. Rough formulas in `f64` pick which are worth building;
//! no bound or constant comes from those.

use super::approximation::SampledFunction;
use crate::{methods::prelude::*, technology::Technology};

/// What the sizes of a family are chosen for: curves that share one structure, and the error that it may have.
pub(crate) struct ApproximationProblem<'a> {
    pub request: &'a Request,
    pub functions: Vec<SampledFunction>,
    pub allowance: Real,
    /// The bits after the point that the result is rounded to, if that is all that happens to it.
    pub rounded_to: Option<i32>,
}

impl ApproximationProblem<'_> {
    pub fn first(&self) -> &SampledFunction {
        &self.functions[0]
    }

    pub fn derivative(&self, order: usize) -> f64 {
        self.functions.iter().map(|sampled| sampled.curve.derivative(order).to_f64()).fold(0.0, f64::max)
    }

    /// The bits after the point at which a last bit is about the allowance.
    pub fn fraction(&self) -> i32 {
        -self.allowance.top()
    }

    /// The significant bits of a value up to `size`, at that last bit.
    pub fn bits_of(&self, size: f64) -> f64 {
        f64::from((Real::from_f64(size).top() + self.fraction()).max(1))
    }

    pub fn technology(&self) -> &'static Technology {
        self.request.form.priced().technology()
    }

    /// Roughly the cells of a table. Like all the figures in `f64`, it only chooses among sizes.
    pub fn table_cells(&self, segments: usize, width: f64) -> f64 {
        let (Technology { cell, ram, .. }, form) = (self.technology(), &self.request.form);
        let blocks = ram.blocks(segments, width as usize, false).filter(|_| form.bram && segments >= 128);
        let in_logic = width * (segments as f64 / cell.entries_like_a_product_bit).max(1.0);
        match (blocks, form.max_rams.map(|most| most / self.functions.len().max(1))) {
            (Some(blocks), None) => (blocks * ram.worth) as f64,
            (Some(blocks), Some(most)) if blocks <= most => blocks as f64,
            // The widths are generous, so it may fit after all.
            (Some(blocks), Some(most)) if blocks == most + 1 => in_logic.min(ram.worth as f64),
            _ => in_logic,
        }
    }
}

/// 2^`exponent`, for choosing sizes.
pub(crate) fn power(exponent: i32) -> f64 {
    Real::pow2(exponent).to_f64()
}
