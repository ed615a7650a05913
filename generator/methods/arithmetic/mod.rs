//! Products and quotients.

pub(crate) mod div;
pub(crate) mod linear;
pub(crate) mod mul;
pub(crate) mod quotient;
mod booth;
pub(crate) mod divrem;
mod long_division;
pub(crate) mod product;
pub(crate) mod rounded_div;
