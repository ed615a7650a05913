//! Division with a remainder.

use super::function::{Function, Parity::*, Port};
use crate::{
    math::{Derivative, Double, Exact, Expr, Primitive},
    number::{Fixed, Real, Round},
    spec::Spec,
};
use dashu_base::DivRemEuclid;

/// How the quotient is rounded, and its bits after the point. One that is not kept is a whole number.
pub(crate) fn quotient_rule(spec: &Spec) -> (Round, i32) {
    (spec.round.unwrap_or(Round::Zero), spec.outputs.get("quotient").map_or(0, |format| format.wires().fraction))
}

fn exact_whole(value: &Exact, mode: Round) -> Option<Exact> {
    let (numerator, denominator) = value.as_ratio()?;
    let (halves, rest) = (numerator << 1).div_rem_euclid(crate::number::IBig::from(denominator.clone()));
    Some(Exact::of(&mode.apply(&(Real::new(halves, 1) + Real::new(u8::from(!rest.is_zero()), 2)), 0)))
}

/// Rounding to a whole number.
fn whole(mode: Round) -> &'static Primitive {
    macro_rules! of_mode {
        ($($mode:ident),*) => {
            match mode {$(
                Round::$mode => &Primitive {
                    double: Some(Double::Exact(|x| Round::$mode.of_double(x))),
                    name: stringify!($mode),
                    value: |x, _| Round::$mode.apply(&x[0], 0),
                    derivative: Derivative::None,
                    exact: |x| exact_whole(x, Round::$mode),
                },
            )*}
        };
    }
    of_mode!(Nearest, Away, Zero, Down, Up, Dynamic)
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
        let quotient = whole(mode).of([&a / &b / &step]) * step;
        vec![quotient.clone(), a - quotient * b]
    },
    stays_fixed: Some(
        "its results are exact, and the quotient of two floating numbers can have more digits than any port; use div for a floating quotient, reduce for the remainder by a constant, or fixed-point formats",
    ),
    ..Function::PLAIN
};
