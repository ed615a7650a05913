//! Digit recurrences: one exact bit of the result a step.

mod divider;
mod greedy;
mod root;

pub(crate) use divider::Divider;
pub(crate) use greedy::Greedy;
pub(crate) use root::{Radical, Root};
