//! The kinds of root, and the curve of each over the significands.

use crate::{
    math::{Expr, Singular, x},
    methods::{
        approximation::{analysis::piecewise_taylor::PiecewiseFunction, kernels::approximation::SampledFunction},
        prelude::*,
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Radical {
    Square,
    ReciprocalSquare,
    Cube,
}

impl Radical {
    /// x is the result to this power.
    pub fn power(self) -> i32 {
        match self {
            Radical::Square => 2,
            Radical::ReciprocalSquare => -2,
            Radical::Cube => 3,
        }
    }

    /// The root to `bits` significant bits.
    pub fn of(self, x: &Real, bits: i32) -> Real {
        match self {
            Radical::Square => x.sqrt(bits),
            Radical::ReciprocalSquare => Real::ONE.divide(&x.sqrt(bits), bits),
            Radical::Cube => x.cbrt(bits),
        }
    }
}

/// ((1 + f) · 2^octave)^(1/`order`), with a piece for each octave. f has `grid` bits after the point, and about
/// `fraction` are wanted of the root.
pub(crate) fn root_curve(order: i32, grid: i32, fraction: i32) -> Option<SampledFunction> {
    let pieces = (0..order.abs()).map(|octave| [Real::pow2(octave), Real::pow2(octave)]).collect();
    let piecewise = PiecewiseFunction {
        expr: x().pow(Expr::ratio(1, order)),
        singular: Singular::AtZero,
        pieces,
        ceiling: None,
        fraction,
    };
    Some(SampledFunction { curve: piecewise.curve()?, grid: Some(grid) })
}
