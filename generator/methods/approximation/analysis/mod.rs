//! What is proved of a function, and how polynomials are fitted to it. Nothing here is hardware but the symmetry's last step.

pub(crate) mod enclosure;
pub(crate) mod minimax;
pub(crate) mod node;
pub(crate) mod piecewise_taylor;
pub(crate) mod symmetry;
pub(crate) mod symmetry_proof;
mod taylor;
pub(crate) mod terms;
