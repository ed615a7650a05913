//! The methods, by family. A family's folder holds its recurrences, each with its error analysis, model and circuit.

pub(crate) mod approximation;
pub(crate) mod arithmetic;
pub(crate) mod circular;
pub(crate) mod complex;
pub(crate) mod composed;
pub(crate) mod decimal;
pub(crate) mod exponential;
pub(crate) mod kernels;
pub(crate) mod orbits;
mod prelude;
#[cfg(test)]
mod published_error_tests;
pub(crate) mod reduction;
pub(crate) mod roots;
