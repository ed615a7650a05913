//! The functions on decimal ports. Their models work on whole numbers, in units of the last digit.

pub(crate) mod arithmetic;
pub(crate) mod atan;
mod bkm;
pub(crate) mod bkm_exp;
pub(crate) mod bkm_log;
mod calculation;
mod constant;
mod digit_by_digit;
mod division;
pub(crate) mod exp;
pub(crate) mod log;
mod phase;
mod ported;
mod pseudo;
pub(crate) mod rotation;
mod scale;
mod split;
mod vectoring;
