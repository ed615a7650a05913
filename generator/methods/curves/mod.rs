//! Tables and polynomials, which serve any function of one input.

pub(crate) mod approximation;
pub(crate) mod brief;
pub(crate) mod curve;
pub(crate) mod distance;
pub(crate) mod fit;
pub(crate) mod fitted;
pub(crate) mod layout;
pub(crate) mod minimax;
pub(crate) mod multipartite;
pub(crate) mod polynomial;
pub(crate) mod shaped;
pub(crate) mod split;
pub(crate) mod table;
pub(crate) mod whole;
