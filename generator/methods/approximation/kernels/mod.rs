//! A table, a multipartite table and a polynomial, each on an argument that has been reduced already.

pub(crate) mod approximation;
pub(crate) mod fit;
pub(crate) mod fitted;
pub(crate) mod multipartite;
pub(crate) mod polynomial;
pub(crate) mod problem;
mod split;
pub(crate) mod table;
