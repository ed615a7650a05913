//! Range reduction: x = K · C + r.

pub(crate) mod by_phase;
pub(crate) mod by_remainders;
pub(crate) mod closest;
pub(crate) mod floating;
pub(crate) mod modular;
pub(crate) mod modulus;
pub(crate) mod on_the_fly;
pub(crate) mod phase;
pub(crate) mod raising;
pub(crate) mod remainder;
pub(crate) mod second;
