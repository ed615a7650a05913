//! Any function of one input, on segments of unequal length. Nothing about the function is assumed:
//! `survey` proves what it is on every input, and each segment's polynomial is held against that.

mod cuts;
mod datapath;
mod decoder;
pub(crate) mod floating;
mod mirror;
pub(crate) mod plan;
mod segments;
mod survey;
mod terms;
mod tree;
