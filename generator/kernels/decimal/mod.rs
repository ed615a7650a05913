//! Kernels on decimal digits. Their models work on whole numbers, in units of the last digit.

pub(crate) mod arithmetic;
mod number;
mod port;
mod pseudo;

pub(crate) use number::{Number, Wires};
pub(crate) use port::{Input, Output};
pub(crate) use pseudo::{Tries, units};
