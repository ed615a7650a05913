//! The formats in hardware: how a port is unpacked for a kernel, and how a result is rounded, saturated and packed.

mod absolute;
pub(crate) mod classes;
pub(crate) mod decimal;
pub(crate) mod decimal_number;
pub(crate) mod exceptions;
mod fixed;
pub(crate) mod float;
pub(crate) mod float_output;
pub(crate) mod radix;
pub(crate) mod rounding;
pub(crate) mod scaled;
pub(crate) mod small;

pub(crate) use absolute::{Absolute, Estimate};
pub(crate) use fixed::Output;
pub(crate) use float::Scaled;
pub(crate) use scaled::{Pack, Significand, Unpack};
