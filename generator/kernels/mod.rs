//! Recurrences and shared blocks. Each has its plan with the error analysis, its model and its circuit side by side.

mod accumulator;
pub(crate) mod approximation;
pub(crate) mod bkm;
pub(crate) mod cordic;
pub(crate) mod decimal;
mod digit_sum;
pub(crate) mod digits;
pub(crate) mod factors;
mod float;
mod multiplier;
mod normalise;
mod output;
mod product;
pub(crate) mod reduce;
mod scaling;

pub(crate) use crate::memo::Memo;
pub(crate) use accumulator::{Accumulator, REDUNDANT_CARRY_CHAIN};
pub(crate) use digit_sum::{DigitSum, Summing};
pub(crate) use float::{FloatInput, FloatOutput, Scaled};
pub(crate) use multiplier::Multiplier;
pub(crate) use normalise::Normaliser;
pub(crate) use output::Output;
pub(crate) use product::ConstantProduct;
pub(crate) use scaling::{Clamp, Pack, Significand, Unpack};

/// Bits beyond their last used one to which constants are computed.
pub(crate) const GUARD_BITS: i32 = 64;
