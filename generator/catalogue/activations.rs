//! The activations of neural networks. Each is written so that no term grows far beyond the result.

use super::{
    erf::ERF,
    function::{Function, Parity::OddAroundMiddle, Port},
    specials,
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
    specials: specials::gated,
    ..Function::PLAIN
};

pub(crate) const GELU: Function = Function {
    name: "gelu",
    summary: "x times the normal distribution function",
    math: |spec| vec![x() * (1 + (ERF.math)(spec)[0].of([x() * Expr::from(2).rsqrt()])) / 2],
    ..SILU
};

pub(crate) const SOFTPLUS: Function = Function {
    name: "softplus",
    summary: "ln(1 + exp(x))",
    outputs: &[Port::unsigned::<4>("y")],
    math: |_| vec![x().below(0).choose(0, x()) + (1 + (-x().abs()).exp()).ln()],
    specials: specials::softplus,
    ..SILU
};

pub(crate) const ELU: Function = Function {
    name: "elu",
    summary: "x above 0, and exp(x) - 1 below",
    math: |_| vec![x().below(0).choose(x().exp() - 1, x())],
    specials: specials::expm1,
    ..SILU
};
