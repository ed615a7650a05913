//! Rotation mode in fixed point: `sincos`, `rotate` and `tan`, and the kernels that they share.

mod cordic;
mod early_saturation;
pub(crate) mod error_growth;
mod linear_tail;
mod mixed_radix;
mod radix4;
pub(crate) mod rotate;
pub(crate) mod rotator;
pub(crate) mod sector;
pub(crate) mod sincos;
pub(crate) mod start;
pub(crate) mod tan;
