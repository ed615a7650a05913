//! What a root needs of a kernel that approximates it, and a table or a polynomial as such a kernel.

use super::digits::Radical;
use crate::{
    math::{Expr, Singular, x},
    methods::{
        curves::{approximation::Reading, curve::Plot, fitted::Fitted},
        prelude::*,
    },
};

/// The root of (1 + f) · 2^octave, for f in [0, 1) and an octave below the root's order.
pub(crate) trait RootOfSignificand: Send + Sync {
    fn summary(&self) -> String;
    /// Relative to the root.
    fn errors(&self) -> Budget;
    /// No magnitude is smaller.
    fn least(&self) -> Real {
        Real::pow2(-2)
    }
    fn model(&self, octave: i32, f: &Real) -> Real;
    /// A magnitude and its exponent.
    fn circuit(&self, octave: &Signal, f: &Signal) -> (Signal, Signal);
}

/// ((1 + f) · 2^octave)^(1/`order`), with a piece for each octave. f has `grid` bits after the point, and about
/// `fraction` are wanted of the root.
pub(crate) fn root_curve(order: i32, grid: i32, fraction: i32) -> Option<Reading> {
    let pieces = (0..order.abs()).map(|octave| [Real::pow2(octave), Real::pow2(octave)]).collect();
    let plot =
        Plot { expr: x().pow(Expr::ratio(1, order)), singular: Singular::AtZero, pieces, ceiling: None, fraction };
    Some(Reading { curve: plot.curve()?, grid: Some(grid) })
}

pub(crate) struct FittedRoot(pub Fitted, pub Radical);

impl RootOfSignificand for FittedRoot {
    fn summary(&self) -> String {
        self.0.kernel.summary()
    }

    /// A root is at least 1, and its reciprocal over 1/2.
    fn errors(&self) -> Budget {
        self.0.kernel.errors().times(&Real::from(1 + i32::from(self.1.power() < 0)))
    }

    fn least(&self) -> Real {
        Real::pow2(-1 - i32::from(self.1.power() < 0))
    }

    fn model(&self, octave: i32, f: &Real) -> Real {
        self.0.kernel.model(&(Real::from(octave) + f))
    }

    fn circuit(&self, octave: &Signal, f: &Signal) -> (Signal, Signal) {
        (self.0.total("root", &octave.join(f), &Real::ZERO).named("root"), f.circuit().constant(0))
    }
}
