//! Kernels on decimal digits. Their models work on whole numbers, in units of the last digit.

pub(crate) mod arithmetic;
mod bkm;
mod number;
mod port;
mod pseudo;
mod split;

pub(crate) use bkm::{Bkm, Mode};
pub(crate) use number::{Number, Wires};
pub(crate) use port::{Input, Output};
pub(crate) use pseudo::{Tries, units};
pub(crate) use split::Split;
