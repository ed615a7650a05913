//! Vectoring mode in fixed point: `polar` and `atan`, and their kernels.

pub(crate) mod cordic;
pub(crate) mod datapath;
pub(crate) mod domain;
mod magnitude;
mod polar;
mod quotient_tail;
mod reflected_angle;
mod reflected_spaces;
mod reflection;
