//! Any function of one input, on segments of unequal length. Nothing about the function is assumed: an enclosure tree
//! proves what it is on every input, and each segment's polynomial is held against that.

mod cuts;
pub(crate) mod datapath;
pub(crate) mod decoder;
pub(crate) mod plan;
mod segmentation;
