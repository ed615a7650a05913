//! Products, quotients, roots and remainders.

use super::{
    function::{Function, Parity::*, Port, Role},
    specials,
};
use crate::{
    math::{Expr, Singular, x},
    number::Fixed,
    spec::{FunctionOption, Spec},
};

pub(crate) const SQRT: Function = Function {
    name: "sqrt",
    summary: "square root",
    inputs: &[Port::halved::<false>("x")],
    outputs: &[Port::new("y", |width, _| Fixed::unsigned(width, (width - width.div_ceil(4)) as i32))],
    math: |_| vec![x().sqrt()],
    singular: Singular::AtZero,
    specials: specials::sqrt,
    ..Function::PLAIN
};

pub(crate) const RSQRT: Function = Function {
    name: "rsqrt",
    summary: "one over the square root",
    outputs: &[Port::new("y", |width, _| Fixed::unsigned(width, (width - width / 4) as i32 - 1))],
    math: |_| vec![x().rsqrt()],
    specials: specials::rsqrt,
    ..SQRT
};

pub(crate) const CBRT: Function = Function {
    name: "cbrt",
    summary: "cube root",
    inputs: &[Port::halved::<true>("x")],
    outputs: &[Port::new("y", |width, _| Fixed::signed(width, (width - width.div_ceil(6)) as i32 - 1)).being(&[Odd])],
    math: |_| vec![x().below(0).choose(-(-x()).pow(Expr::ratio(1, 3)), x().pow(Expr::ratio(1, 3)))],
    specials: specials::unbounded,
    ..SQRT
};

pub(crate) const MUL: Function = Function {
    name: "mul",
    summary: "a times b",
    inputs: &[Port::signed::<1>("a"), Port::signed::<1>("b")],
    outputs: &[Port::signed::<1>("y").being(&[Odd, Odd])],
    math: |_| vec![x() * Expr::input(1)],
    specials: specials::mul,
    ..Function::PLAIN
};

pub(crate) const DIV: Function = Function {
    name: "div",
    summary: "a divided by b",
    inputs: &[Port::halved::<true>("a"), Port::halved::<true>("b")],
    outputs: &[Port::halved::<true>("y").being(&[Odd, Odd])],
    math: |_| vec![x() / Expr::input(1)],
    specials: specials::div,
    ..Function::PLAIN
};

pub(crate) const RECIP: Function = Function {
    name: "recip",
    summary: "one over x",
    inputs: &[Port::halved::<true>("x")],
    outputs: &[Port::halved::<true>("y").being(&[Odd])],
    math: |_| vec![x().pow(-1)],
    singular: Singular::AtZero,
    specials: specials::recip,
    ..Function::PLAIN
};

/// The finest format that holds every remainder that is promised.
fn remainder_format(width: usize, spec: &Spec) -> Fixed {
    let range = spec.remainders(64);
    let signed = range.low.is_negative();
    let top = (range.magnitude() - (range.magnitude() >> 60)).top().clamp(-100, 100);
    Fixed { signed, width, fraction: width as i32 - i32::from(signed) - top }
}

pub(crate) const REDUCE: Function = Function {
    name: "reduce",
    summary: "remainder and quotient by a constant",
    options: &[FunctionOption::Constant, FunctionOption::Range, FunctionOption::Slack, FunctionOption::Serial],
    inputs: &[Port::halved::<true>("x")],
    outputs: &[Port::new("r", remainder_format), Port::new("k", |_, _| Fixed::unsigned(2, 0)).role(Role::Count)],
    math: |_| Vec::new(),
    specials: specials::reduce,
    ..Function::PLAIN
};
