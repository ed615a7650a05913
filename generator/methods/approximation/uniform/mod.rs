//! A function whose singularities are known, on segments of equal length, or of equal length in each octave.

mod layout;
pub(crate) mod plan;
mod reduced_argument;
