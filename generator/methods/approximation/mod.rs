//! Tables and polynomials, which serve any function of one input.

pub(crate) mod analysis;
pub(crate) mod compressed_table;
pub(crate) mod floating;
pub(crate) mod kernels;
pub(crate) mod segments;
pub(crate) mod uniform;
pub(crate) mod whole_table;
