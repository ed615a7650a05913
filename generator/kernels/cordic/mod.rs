//! CORDIC (Volder, 1959): rotations by ±atan 2^-k, each two shifts and two additions.

mod arcsine;
mod constants;
mod directions;
mod hyperbolic;
mod kepler;
mod linear;
mod pseudo_division;
mod rotation;
mod sector;
mod start;
mod step;
mod tail;
mod unified;
mod vectoring;

pub(crate) use arcsine::Arcsine;
pub(crate) use directions::AngleSum;
pub(crate) use hyperbolic::{HyperbolicRotation, HyperbolicVectoring};
pub(crate) use kepler::{KeplerSteps, Orbits, inverse_gain, kepler_shifts};
pub(crate) use linear::LinearRotation;
pub(crate) use pseudo_division::{PseudoRotation, PseudoVectoring};
pub(crate) use rotation::Rotation;
pub(crate) use sector::Sectors;
pub(crate) use start::{StartTable, quarter_turns};
pub(crate) use step::Coordinates;
pub(crate) use unified::{COORDINATES, Unified};
pub(crate) use vectoring::Vectoring;
