//! The complex exponential and logarithm, by binary BKM.

pub(crate) mod accumulator;
pub(crate) mod cexp;
pub(crate) mod clog;
pub(crate) mod constants;
pub(crate) mod digit;
pub(crate) mod e_mode;
pub(crate) mod factor;
pub(crate) mod l_mode;
pub(crate) mod phasor;
pub(crate) mod sincos;
pub(crate) mod steps;
