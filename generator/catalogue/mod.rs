//! The catalogue: what each function is. How it is computed is a matter for the methods.

mod algebraic;
mod circular;
mod exponential;
mod function;
mod hyperbolic;
mod kepler;
mod unified;

pub(crate) use self::{algebraic::*, circular::*, exponential::*, hyperbolic::*, kepler::*, unified::*};
pub(crate) use function::{Function, Parity, Port, Role};
pub use kepler::markley;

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
    &SQRT,
    &RSQRT,
    &CBRT,
    &MUL,
    &DIV,
    &CEXP,
    &CLOG,
    &UNIFIED,
    &NCO,
    &KEPLER,
    &KEPLER_HYPERBOLIC,
    &BARKER,
    &REDUCE,
];
