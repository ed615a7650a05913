//! The activations of neural networks. Each is written so that no term grows far beyond the result.

use super::{
    asymptote::{Asymptote, Law},
    function::{Function, Parity::OddAroundMiddle, Port},
    normal, specials,
};
use crate::math::{Expr, Singular, x};

fn sigmoid() -> Expr {
    1 / (1 + (-x()).exp())
}

pub(crate) const SIGMOID: Function = Function {
    name: "sigmoid",
    summary: "logistic function, 1/(1 + exp(-x))",
    inputs: &[Port::signed::<4>("x")],
    outputs: &[Port::unsigned::<0>("y").being(&[OddAroundMiddle])],
    math: |_| vec![sigmoid()],
    singular: Singular::ImaginaryAxis,
    asymptote: Some(Asymptote { law: Law::Decay, gap: || (-x()).exp() }),
    specials: specials::sigmoid,
    ..Function::PLAIN
};

pub(crate) const SILU: Function = Function {
    name: "silu",
    summary: "x times its sigmoid",
    inputs: &[Port::signed::<4>("x")],
    outputs: &[Port::signed::<4>("y")],
    math: |_| vec![x() * sigmoid()],
    singular: Singular::Anywhere,
    asymptote: Some(Asymptote { law: Law::WeightedDecay { is_squared: false, weight: x }, gap: || (-x()).exp() }),
    specials: specials::gated,
    ..Function::PLAIN
};

pub(crate) const GELU: Function = Function {
    name: "gelu",
    summary: "x times the normal distribution function",
    math: |_| vec![x() * normal::DISTRIBUTION.of([x()])],
    asymptote: Some(Asymptote {
        law: Law::WeightedDecay { is_squared: true, weight: normal::tail_weight },
        gap: normal::tail_gap,
    }),
    ..SILU
};

pub(crate) const SOFTPLUS: Function = Function {
    name: "softplus",
    summary: "ln(1 + exp(x))",
    outputs: &[Port::unsigned::<4>("y")],
    math: |_| vec![x().below(0).choose(0, x()) + (1 + (-x().abs()).exp()).ln()],
    asymptote: Some(Asymptote { law: Law::Decay, gap: || (-x()).exp() / 2 }),
    specials: specials::softplus,
    ..SILU
};

pub(crate) const ELU: Function = Function {
    name: "elu",
    summary: "x above 0, and exp(x) - 1 below",
    math: |_| vec![x().below(0).choose(x().exp() - 1, x())],
    asymptote: None,
    specials: specials::expm1,
    ..SILU
};
