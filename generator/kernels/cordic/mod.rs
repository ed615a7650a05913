//! CORDIC (Volder, 1959): rotations by ±atan 2^-k, each two shifts and two additions.

mod constants;
mod directions;
mod rotation;
mod sector;
mod start;
mod tail;
mod vectoring;

pub(crate) use directions::AngleSum;
pub(crate) use rotation::Rotation;
pub(crate) use sector::Sectors;
pub(crate) use start::{StartTable, quarter_turns};
pub(crate) use vectoring::Vectoring;
