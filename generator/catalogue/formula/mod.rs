//! A function that the user writes down.

mod grammar;
mod specials;
mod statements;
mod syntax;

use super::function::{Function, Port};
use crate::{math::Singular, memo::Memo, spec::FunctionOption};
pub(crate) use grammar::{listed, on_one_line};
pub(super) use specials::rules_of;
pub(crate) use statements::{Formula, Source};
pub(crate) use syntax::{Builtin, Callee, Operator, Place, Term, e};

/// With the ports of a bare expression of x.
pub(crate) const FORMULA: Function = Function {
    name: "formula",
    summary: "the function that --expr writes down",
    options: &[FunctionOption::Expr],
    inputs: &[Port::signed::<4>("x")],
    outputs: &[Port::signed::<4>("y")],
    // A request has read the text before it asks for this.
    math: |spec| Formula::read(spec).map_or(Vec::new(), |formula| formula.math()),
    singular: Singular::Anywhere,
    specials: specials::rules,
    stays_fixed: Some("a formula with several inputs or outputs has fixed-point ports; give it one such as fix16_12"),
    ..Function::PLAIN
};

impl Formula {
    /// [`FORMULA`] with this one's ports. It is made once for each list of names, and kept.
    pub fn function(&self) -> &'static Function {
        static FUNCTIONS: Memo<[Vec<&str>; 2], &Function> = Memo::new();
        let ports = |names: &[&'static str]| &*names.iter().copied().map(Port::signed::<4>).collect::<Vec<_>>().leak();
        FUNCTIONS.get([self.inputs.clone(), self.outputs.clone()], || {
            Box::leak(Box::new(Function { inputs: ports(&self.inputs), outputs: ports(&self.outputs), ..FORMULA }))
        })
    }
}
