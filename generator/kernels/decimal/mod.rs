//! Kernels on decimal digits. Their models work on whole numbers, in units of the last digit.

pub(crate) mod arithmetic;
mod bkm;
mod constant;
mod division;
mod number;
mod port;
mod pseudo;
mod split;
mod vectoring;

pub(crate) use bkm::{Bkm, Mode};
pub(crate) use constant::Factor;
pub(crate) use division::Division;
pub(crate) use number::{Number, Wires};
pub(crate) use port::{Input, Output};
pub(crate) use pseudo::{Tries, units};
pub(crate) use split::Split;
pub(crate) use vectoring::Vectoring;
