//! Rotation mode in fixed point: `rotate` and `tan`, and the kernels that they share with `sincos`.

mod cordic;
pub(crate) mod error_growth;
mod linear_tail;
mod mixed_radix;
pub(crate) mod predicted;
mod radix4;
pub(crate) mod rotate;
pub(crate) mod rotator;
pub(crate) mod sector;
pub(crate) mod start;
pub(crate) mod tan;
