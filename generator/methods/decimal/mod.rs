//! The functions on decimal ports. Their models work on whole numbers, in units of the last digit.

pub(crate) mod arithmetic;
pub(crate) mod atan;
pub(crate) mod bkm;
pub(crate) mod bkm_exp;
pub(crate) mod bkm_log;
pub(crate) mod calculation;
pub(crate) mod constant;
pub(crate) mod digit_by_digit;
pub(crate) mod division;
pub(crate) mod exp;
pub(crate) mod log;
pub(crate) mod phase;
pub(crate) mod ported;
pub(crate) mod pseudo;
pub(crate) mod rotation;
pub(crate) mod scale;
pub(crate) mod split;
pub(crate) mod vectoring;
