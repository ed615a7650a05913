//! Powers, logarithms and roots of a significand, by a table or a polynomial.

use super::{Approximation, Plot, Reading};
use crate::{
    dsl::{Signal, Sum},
    kernels::{
        digits::Radical,
        factors::{Logarithm, Power, ln2},
    },
    math::{Expr, Singular, x},
    number::{Interval, Real},
    plan::{Budget, Knobs},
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

pub(crate) struct Fitted {
    kernel: Box<dyn Approximation>,
    range: Interval,
}

impl Fitted {
    /// 2^f, for an f with `grid` bits after the point. `fraction` is about the bits that are wanted after it.
    pub fn power(grid: i32, fraction: i32) -> Option<Reading> {
        Some(Reading {
            curve: Plot::of(x().exp(), Singular::Nowhere, [Real::ZERO, ln2(192)], fraction).curve()?,
            grid: Some(grid),
        })
    }

    /// `factor` · ln(1 + f).
    pub fn logarithm(factor: Real, grid: i32, fraction: i32) -> Option<Reading> {
        Some(Reading {
            curve: Plot::of(x().ln() * Expr::from(&factor), Singular::AtZero, [Real::ONE, Real::ONE], fraction)
                .curve()?,
            grid: Some(grid),
        })
    }

    /// ((1 + f) · 2^octave)^(1/`order`), with a piece for each octave.
    pub fn root(order: i32, grid: i32, fraction: i32) -> Option<Reading> {
        let pieces = (0..order.abs()).map(|octave| [Real::pow2(octave), Real::pow2(octave)]).collect();
        let curve =
            Plot { expr: x().pow(Expr::ratio(1, order)), singular: Singular::AtZero, pieces, ceiling: None, fraction }
                .curve()?;
        Some(Reading { curve, grid: Some(grid) })
    }

    pub fn new(reading: &Reading, knobs: &Knobs) -> Option<Fitted> {
        let kernel = reading.build(knobs)?;
        Some(Fitted { range: reading.curve.range().widened(&kernel.errors().total()), kernel })
    }

    pub fn of_root(self, radical: Radical) -> impl RootOfSignificand {
        FittedRoot(self, radical)
    }

    pub(super) fn total(&self, name: &str, u: &Signal) -> Signal {
        self.kernel.circuit(name, u, &Real::ZERO).total(name).within(&self.range).named(name)
    }

    pub(super) fn kernel(&self) -> &dyn Approximation {
        self.kernel.as_ref()
    }
}

impl Power for Fitted {
    fn summary(&self) -> String {
        self.kernel.summary()
    }

    fn errors(&self) -> Budget {
        self.kernel.errors()
    }

    fn absolute_errors(&self) -> Option<Budget> {
        Some(self.kernel.errors())
    }

    fn model(&self, f: &Real) -> Real {
        self.kernel.model(f)
    }

    fn circuit(&self, f: &Signal) -> Signal {
        self.total("power", f)
    }
}

impl Logarithm for Fitted {
    fn summary(&self) -> String {
        self.kernel.summary()
    }

    fn errors(&self) -> Budget {
        self.kernel.errors()
    }

    fn fraction(&self) -> i32 {
        self.kernel.fraction()
    }

    fn doubles(&self) -> bool {
        true
    }

    fn model(&self, m: &Real) -> Real {
        self.kernel.model(&(m << 1).modulo(0))
    }

    fn circuit(&self, m: &Signal) -> Sum {
        self.kernel.circuit("log", &(m << 1).after_point(), &Real::ZERO)
    }
}

struct FittedRoot(Fitted, Radical);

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
        (self.0.total("root", &octave.join(f)), f.circuit().constant(0))
    }
}
