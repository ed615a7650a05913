//! Exponentials, logarithms and the hyperbolic functions.

pub(crate) mod base;
mod bkm;
pub(crate) mod bkm_exp;
pub(crate) mod bkm_log;
pub(crate) mod cody_waite;
pub(crate) mod cordic;
pub(crate) mod devos;
pub(crate) mod exp;
pub(crate) mod factored_log;
pub(crate) mod hyperbolic;
pub(crate) mod inverse_hyperbolic;
pub(crate) mod kernel;
pub(crate) mod log;
pub(crate) mod mitchell;
pub(crate) mod restoring_exp;
pub(crate) mod restoring_log;
