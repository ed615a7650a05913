//! Products and quotients.

pub(crate) mod div;
pub(crate) mod linear;
pub(crate) mod mul;
pub(crate) mod quotient;
