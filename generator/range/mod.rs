//! The range of each output over all inputs: for formats that fit it, and for warnings about those that do not.

mod fit;
mod search;
mod warnings;

pub(crate) use fit::fitted;
pub(crate) use warnings::warnings;
