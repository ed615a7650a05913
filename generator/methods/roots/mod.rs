//! Square roots, their reciprocals, and cube roots.

pub(crate) mod digits;
pub(crate) mod magic;
pub(crate) mod newton;
mod non_restoring;
pub(crate) mod radical;
pub(crate) mod root;
