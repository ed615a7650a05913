//! The circular functions with floating ports. Each puts its own scaling around a fixed-point kernel.

mod cancellation;
pub(crate) mod polar;
pub(crate) mod rotate;
pub(crate) mod tan;
