//! A function that the user writes down.

mod grammar;
mod specials;

use super::function::{Function, Port};
use crate::{math::Singular, spec::FunctionOption};
pub(crate) use grammar::parse;

pub(crate) const FORMULA: Function = Function {
    name: "formula",
    summary: "the function that --expr writes down",
    options: &[FunctionOption::Expr],
    inputs: &[Port::signed::<4>("x")],
    outputs: &[Port::signed::<4>("y")],
    // A request has read the expression before it asks for this.
    math: |spec| spec.expr.iter().filter_map(|text| parse(text).ok()).collect(),
    singular: Singular::Anywhere,
    specials: specials::rules,
    ..Function::PLAIN
};
