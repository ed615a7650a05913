//! The circular functions without CORDIC: from a parabola, or a ratio of quadratics.

pub(crate) mod parabolic;
pub(crate) mod rational;
