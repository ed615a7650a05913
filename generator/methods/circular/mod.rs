//! The circular functions, mostly by CORDIC (Volder, 1959): rotations by ±atan 2^-k, each two shifts and two additions.

pub(crate) mod approximate;
pub(crate) mod arcsine;
pub(crate) mod floating;
pub(crate) mod looped;
pub(crate) mod pseudo_division;
pub(crate) mod rotation;
pub(crate) mod sincos;
pub(crate) mod unified;
pub(crate) mod vectoring;
