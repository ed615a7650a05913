//! Meggitt's pseudo-division on the circle, and the arctangent by it.

pub(crate) mod atan;
pub(crate) mod steps;
