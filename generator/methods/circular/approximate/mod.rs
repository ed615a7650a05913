//! The circular functions without CORDIC: from tables, a parabola, or a ratio of quadratics.

pub(crate) mod circle;
pub(crate) mod parabolic;
pub(crate) mod rational;
