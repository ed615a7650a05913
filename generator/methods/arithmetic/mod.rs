//! Products and quotients.

mod booth;
pub(crate) mod div;
pub(crate) mod divrem;
mod float_division;
pub(crate) mod linear;
mod long_division;
pub(crate) mod mul;
mod non_restoring;
pub(crate) mod operation;
pub(crate) mod product;
pub(crate) mod quotient;
pub(crate) mod rounded_div;
pub(crate) mod signed_div;
