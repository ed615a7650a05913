//! The hyperbolic functions and their inverses.

use super::{
    asymptote::{Asymptote, Law},
    function::{Function, Parity::*, Port},
    specials,
};
use crate::math::{Singular, x};

pub(crate) const SINHCOSH: Function = Function {
    name: "sinhcosh",
    summary: "hyperbolic sine and cosine",
    aliases: &[("sinh", "sinh"), ("cosh", "cosh")],
    inputs: &[Port::signed::<3>("x")],
    outputs: &[Port::signed::<6>("sinh").being(&[Odd]), Port::signed::<6>("cosh").being(&[Even])],
    math: |_| vec![x().sinh(), x().cosh()],
    asymptote: Some(Asymptote { law: Law::Growth { octaves: -1 }, gap: || (-2 * x()).exp() }),
    specials: specials::sinhcosh,
    ..Function::PLAIN
};

pub(crate) const TANH: Function = Function {
    name: "tanh",
    summary: "hyperbolic tangent",
    inputs: &[Port::signed::<3>("x")],
    outputs: &[Port::signed::<1>("y").being(&[Odd])],
    math: |_| vec![x().tanh()],
    singular: Singular::ImaginaryAxis,
    specials: specials::bounded,
    ..Function::PLAIN
};

pub(crate) const ASINH: Function = Function {
    name: "asinh",
    summary: "inverse hyperbolic sine",
    inputs: &[Port::signed::<8>("x")],
    outputs: &[Port::signed::<4>("y").being(&[Odd])],
    math: |_| vec![x().asinh()],
    singular: Singular::ComplexPair(1),
    asymptote: Some(Asymptote { law: Law::Logarithm { octaves: 1 }, gap: || x().pow(-2) / 4 }),
    specials: specials::unbounded,
    ..Function::PLAIN
};

pub(crate) const ACOSH: Function = Function {
    name: "acosh",
    summary: "inverse hyperbolic cosine",
    inputs: &[Port::unsigned::<4>("x")],
    outputs: &[Port::unsigned::<2>("y")],
    math: |_| vec![x().acosh()],
    singular: Singular::AtOne,
    asymptote: Some(Asymptote { law: Law::Logarithm { octaves: 1 }, gap: || x().pow(-2) / 2 }),
    specials: specials::acosh,
    ..Function::PLAIN
};

pub(crate) const ATANH: Function = Function {
    name: "atanh",
    summary: "inverse hyperbolic tangent",
    inputs: &[Port::signed::<1>("x")],
    math: |_| vec![x().atanh()],
    singular: Singular::AtBothOnes,
    asymptote: None,
    specials: specials::atanh,
    ..ASINH
};
