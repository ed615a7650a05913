//! The catalogue: what each function is. How it is computed is a matter for the methods.

mod activations;
mod algebraic;
mod asymptote;
mod circular;
mod curve;
mod divrem;
mod erf;
mod exponential;
pub(crate) mod formula;
mod function;
mod hyperbolic;
mod kepler;
mod normal;
pub(crate) mod operations;
pub(crate) mod specials;
mod unified;

pub(crate) use self::{algebraic::*, circular::*, divrem::*, exponential::*, hyperbolic::*, kepler::*, unified::*};
pub(crate) use asymptote::{Asymptote, Law};
pub(crate) use function::{Function, Parity, Port, Role};
pub use kepler::markley;

use crate::error::{Error, Result};

pub(crate) static CATALOGUE: &[&Function] = &[
    &SINCOS,
    &ROTATE,
    &POLAR,
    &ATAN,
    &TAN,
    &ASIN,
    &ACOS,
    &SINHCOSH,
    &TANH,
    &ASINH,
    &ACOSH,
    &ATANH,
    &EXP,
    &EXP2,
    &EXP10,
    &LN,
    &LOG2,
    &LOG10,
    &POW,
    &EXPM1,
    &LOG1P,
    &erf::ERF,
    &activations::SIGMOID,
    &activations::SILU,
    &activations::GELU,
    &activations::SOFTPLUS,
    &activations::ELU,
    &formula::FORMULA,
    &curve::CURVE,
    &SQRT,
    &RSQRT,
    &CBRT,
    &MUL,
    &DIV,
    &RECIP,
    &DIVREM,
    &operations::DIVSQRT,
    &CEXP,
    &CLOG,
    &UNIFIED,
    &NCO,
    &KEPLER,
    &KEPLER_HYPERBOLIC,
    &BARKER,
    &REDUCE,
];

/// The function with this name or alias.
pub(crate) fn find(name: &str) -> Result<&'static Function> {
    let all = || CATALOGUE.iter().copied();
    let found = all().find(|function| function.names().any(|known| known.eq_ignore_ascii_case(name.trim())));
    found.ok_or_else(|| Error::unknown("function", name, all().flat_map(Function::names)))
}

#[cfg(test)]
impl crate::Spec {
    /// A request for a function, with a text or points where it needs them.
    pub(crate) fn with_samples(function: &Function) -> crate::Spec {
        use crate::spec::FunctionOption;
        let points = serde_json::json!([[-3, 1], [-0.5, 0.3], [0.1, -2], [1, 0.7], [2.5, 0.8]]);
        crate::Spec {
            expr: function.takes(FunctionOption::Expr).then(|| "x^2/(1 + abs(x))".to_owned()),
            points: function.takes(FunctionOption::Points).then(|| serde_json::from_value(points).unwrap()),
            ..crate::Spec::new(function.name)
        }
    }
}
