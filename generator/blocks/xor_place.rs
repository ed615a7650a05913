//! On which side of their register the XORs between two steps of a pipeline stand. It changes no result.

use crate::spec::Target;
use serde::{Deserialize, Serialize};

/// An iCE40 has room for the XORs in the cells before the register, and the 7-series in the LUTs of the sum after it.
/// Either pays a LUT a bit on the other side. On ECP5, Yosys makes the fewest LUTs with the place of the iCE40.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum XorPlace {
    #[default]
    AfterSums,
    BeforeSums,
    /// The later steps have theirs before their sums. The other way round, one stage would have two rows of XORs.
    HalfEach,
}

impl XorPlace {
    /// With no target named, a core is to suit both.
    pub fn suiting(target: Option<Target>) -> XorPlace {
        match target {
            Some(Target::Ice40 | Target::Ecp5) => XorPlace::AfterSums,
            Some(Target::Xc7) => XorPlace::BeforeSums,
            None => XorPlace::HalfEach,
        }
    }
}
