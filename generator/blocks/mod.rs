//! Hardware that several families share. Each block has its error analysis, model and circuit side by side.

pub(crate) mod accumulator;
pub(crate) mod constants;
pub(crate) mod digit_sum;
pub(crate) mod divider;
pub(crate) mod exact_product;
pub(crate) mod greedy;
pub(crate) mod multiplier;
pub(crate) mod normalise;
pub(crate) mod product;
pub(crate) mod selection;
pub(crate) mod turn;
