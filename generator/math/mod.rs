//! Mathematics as expressions. One evaluator, in interval arithmetic, gives an expression's value at a point, its
//! image of a box, and its Taylor series. Every result carries its own error, so no working precision is assumed.

mod bounds;
mod double;
mod double_evaluator;
mod evaluate;
mod exact;
mod expr;
mod growth;
mod primitives;
mod rounding;
mod series;
mod shifted_power;
mod singular;
mod spline;
mod steps;
mod value;

pub(crate) use bounds::{Bounds, Unbounded, greatest, least};
pub(crate) use double_evaluator::DoubleEvaluator;
pub(crate) use expr::{Derivative, Double, Expr, Primitive, x};
pub(crate) use rounding::{is_beyond, shown};
pub(crate) use singular::Singular;
pub(crate) use value::{Accuracy, Image, Undecided};
