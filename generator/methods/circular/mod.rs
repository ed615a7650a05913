//! The circular functions, mostly by CORDIC (Volder, 1959): rotations by ±atan 2^-k, each two shifts and two additions.

pub(crate) mod arcsine;
pub(crate) mod atan_pseudo;
mod cancellation;
pub(crate) mod circle;
mod domain;
pub(crate) mod double_steps;
pub(crate) mod parabolic;
pub(crate) mod polar;
pub(crate) mod polar_float;
pub(crate) mod pseudo_division;
pub(crate) mod rational;
pub(crate) mod rotate;
pub(crate) mod rotate_float;
pub(crate) mod rotation;
pub(crate) mod rotator;
pub(crate) mod sector;
pub(crate) mod sincos;
pub(crate) mod sincos_float;
pub(crate) mod start;
pub(crate) mod tail;
pub(crate) mod tan;
pub(crate) mod tan_float;
pub(crate) mod unified;
pub(crate) mod unified_steps;
pub(crate) mod vectoring;
