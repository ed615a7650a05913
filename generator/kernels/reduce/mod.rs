//! Range reduction: x = K · C + r.

mod closest;
mod modular;
mod modulus;
mod on_the_fly;
mod phase;
mod small;

pub(crate) use closest::closest_approach;
pub(crate) use modular::{Modular, Terms};
pub(crate) use modulus::Modulus;
pub(crate) use on_the_fly::OnTheFly;
pub(crate) use phase::Phase;
pub(crate) use small::SmallValue;
