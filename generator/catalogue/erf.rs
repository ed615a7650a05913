//! The error function.

use super::{
    function::{Function, Parity::Odd, Port},
    specials,
};
use crate::{
    math::{Derivative, Expr, Primitive, x},
    number::{Interval, Real},
};

pub(crate) const ERF: Function = Function {
    name: "erf",
    summary: "error function",
    inputs: &[Port::signed::<3>("x")],
    outputs: &[Port::signed::<1>("y").being(&[Odd])],
    math: |_| vec![INTEGRAL.of([x()])],
    specials: specials::bounded,
    ..Function::PLAIN
};

static INTEGRAL: Primitive =
    Primitive::new("erf", value, Derivative::Is(|| 2 * (-x().pow(2)).exp() / Expr::pi().sqrt())).like(libm::erf);

/// 2/√π · exp(-x²) · Σ x (2x²)^n / (1 · 3 ··· (2n + 1)), whose terms all have one sign.
pub(super) fn value(argument: &[Real], bits: i32) -> Real {
    // Beyond √bits, erf is within exp(-bits) of ±1.
    let (x, bits) =
        (Interval::symmetric(Real::from(bits).sqrt(8)).clamp(&argument[0]).significant(bits + 32), bits + 32);
    let (growth, mut term, mut sum, mut odd) = (x.square() << 1, x.clone(), x.clone(), Real::ONE);
    // Once each term is under half the last, those that are left sum to less than it.
    while odd < &growth << 1 || !term.is_zero() && term.top() > sum.top() - bits {
        odd = odd + Real::from(2);
        term = (term * &growth).significant(bits).divide(&odd, bits);
        sum = (sum + &term).significant(bits);
    }
    ((sum * (-x.square()).exp(bits)) << 1).divide(&Real::pi(bits).sqrt(bits), bits)
}
