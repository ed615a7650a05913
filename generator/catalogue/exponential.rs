//! Exponentials and logarithms, real and complex.

use super::{
    asymptote::{Asymptote, Law},
    function::{Function, Parity::*, Port},
    specials,
};
use crate::{
    math::{Expr, Singular, x},
    number::{AngleUnit, Fixed, Interval, Real},
    spec::{FunctionOption, Spec},
};

fn scale(spec: &Spec) -> Expr {
    spec.scale.as_ref().map_or(1.into(), Expr::from)
}

pub(crate) const EXP: Function = Function {
    name: "exp",
    summary: "e to the power of x",
    options: &[FunctionOption::Scale],
    inputs: &[Port::signed::<4>("x")],
    outputs: &[Port::unsigned::<4>("y")],
    math: |spec| vec![(x() * scale(spec)).exp()],
    specials: specials::exp,
    ..Function::PLAIN
};

pub(crate) const EXP2: Function = Function {
    name: "exp2",
    summary: "2 to the power of x",
    math: |spec| vec![Expr::from(2).pow(x() * scale(spec))],
    ..EXP
};

pub(crate) const EXP10: Function = Function {
    name: "exp10",
    summary: "10 to the power of x",
    math: |spec| vec![Expr::from(10).pow(x() * scale(spec))],
    ..EXP
};

/// Room for the logarithm of the least and the largest default input.
fn logarithm_format(log: fn(&Expr) -> Expr, width: usize, spec: &Spec) -> Fixed {
    let largest = (log(&x()) * scale(spec)).over(&[Interval::point(Real::pow2(width.div_ceil(2) as i32))], 64);
    let top = (largest.map_or(Real::ONE, |it| it.magnitude()) - Real::pow2(-8)).top().clamp(-100, 100);
    Fixed::signed(width, width as i32 - 1 - top)
}

pub(crate) const LN: Function = Function {
    name: "ln",
    summary: "natural logarithm",
    options: &[FunctionOption::Scale],
    inputs: &[Port::halved::<false>("x")],
    outputs: &[Port::new("y", |width, spec| logarithm_format(Expr::ln, width, spec))],
    math: |spec| vec![x().ln() * scale(spec)],
    singular: Singular::AtZero,
    specials: specials::log,
    ..Function::PLAIN
};

pub(crate) const LOG2: Function = Function {
    name: "log2",
    summary: "logarithm to the base 2",
    outputs: &[Port::new("y", |width, spec| logarithm_format(Expr::log2, width, spec))],
    math: |spec| vec![x().log2() * scale(spec)],
    ..LN
};

pub(crate) const LOG10: Function = Function {
    name: "log10",
    summary: "logarithm to the base 10",
    outputs: &[Port::new("y", |width, spec| logarithm_format(Expr::log10, width, spec))],
    math: |spec| vec![x().log10() * scale(spec)],
    ..LN
};

pub(crate) const POW: Function = Function {
    name: "pow",
    summary: "a to the power of b",
    inputs: &[Port::unsigned::<2>("a"), Port::signed::<3>("b")],
    outputs: &[Port::halved::<false>("y")],
    math: |_| vec![x().pow(Expr::input(1))],
    specials: specials::pow,
    ..Function::PLAIN
};

pub(crate) const EXPM1: Function = Function {
    name: "expm1",
    summary: "exp(x) - 1",
    inputs: &[Port::signed::<1>("x")],
    outputs: &[Port::signed::<2>("y")],
    math: |_| vec![x().exp() - 1],
    asymptote: Some(Asymptote { law: Law::Growth { octaves: 0 }, gap: || (-x()).exp() }),
    specials: specials::expm1,
    ..Function::PLAIN
};

pub(crate) const LOG1P: Function = Function {
    name: "log1p",
    summary: "ln(1 + x)",
    outputs: &[Port::new("y", |width, _| Fixed::signed(width, width as i32 - 1 - Real::new(width * 7 / 10, 0).top()))],
    math: |_| vec![(1 + x()).ln()],
    singular: Singular::Anywhere,
    asymptote: Some(Asymptote { law: Law::Logarithm { octaves: 0 }, gap: || 1 / x() }),
    specials: specials::log1p,
    ..EXPM1
};

pub(crate) const CEXP: Function = Function {
    name: "cexp",
    summary: "exponential of a complex number",
    inputs: &[Port::signed::<1>("re"), Port::signed::<3>("im")],
    outputs: &[Port::signed::<3>("re").being(&[Neither, Even]), Port::signed::<3>("im").being(&[Neither, Odd])],
    math: |_| vec![x().exp() * Expr::input(1).cos(), x().exp() * Expr::input(1).sin()],
    ..Function::PLAIN
};

pub(crate) const CLOG: Function = Function {
    name: "clog",
    summary: "natural logarithm of a complex number",
    inputs: &[Port::signed::<1>("re"), Port::signed::<1>("im")],
    outputs: &[
        // Room for the logarithm of the last bit of a default input, which is above -0.7 a bit.
        Port::new("re", |width, _| {
            Fixed::signed(width, width as i32 - 1 - Real::new((width - 1) * 7 / 10, 0).top().max(0))
        })
        .being(&[Even, Even]),
        Port::new("im", |width, _| AngleUnit::Radians.format(width)).being(&[Neither, OddOffZero]),
    ],
    math: |_| {
        let [re, im] = Expr::inputs();
        let norm = re.pow(2) + im.pow(2);
        vec![norm.ln() / 2, norm.above(0).allows(im.atan2(&re))]
    },
    ..Function::PLAIN
};
