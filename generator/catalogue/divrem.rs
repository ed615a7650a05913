//! Division with a remainder.

use super::function::{Function, Parity::*, Port};
use crate::{
    math::Expr,
    number::{Fixed, Real, Round},
    spec::Spec,
};

/// How the quotient is rounded, and its bits after the point. One that is not kept is a whole number.
pub(crate) fn quotient_rule(spec: &Spec) -> (Round, i32) {
    (spec.round.unwrap_or(Round::Zero), spec.outputs.get("quotient").map_or(0, |format| format.wires().fraction))
}

const fn integer(name: &'static str) -> Port {
    Port::new(name, |width, _| Fixed::signed(width, 0))
}

pub(crate) const DIVREM: Function = Function {
    name: "divrem",
    summary: "quotient and remainder of a by b",
    inputs: &[integer("a"), integer("b")],
    outputs: &[integer("quotient").being(&[Odd, Odd]), integer("remainder").being(&[Odd, Even])],
    math: |spec| {
        let ((mode, fraction), [a, b]) = (quotient_rule(spec), Expr::inputs());
        let step = Expr::from(&Real::pow2(-fraction));
        let quotient = (&a / &b / &step).rounded(mode) * step;
        vec![quotient.clone(), a - quotient * b]
    },
    stays_fixed: Some(
        "its results are exact, and the quotient of two floating numbers can have more digits than any port; use div for a floating quotient, reduce for the remainder by a constant, or fixed-point formats",
    ),
    ..Function::PLAIN
};
