//! A batch's whole numbers where 64 bits do not hold them. This is ten times slower, so a result goes back once it fits.

use super::batch::{self, Codes};
use std::sync::Arc;

/// No value is larger in size than 2 to this power.
pub(super) const WIDEST: u32 = 126;

#[derive(Clone, Debug)]
pub(super) struct Wide(pub Arc<[i128]>);

/// Enough for the size of each.
pub(super) fn wide_bits_of(values: &[i128]) -> u32 {
    128 - values.iter().fold(0, |sizes, value| sizes | value.unsigned_abs()).leading_zeros()
}

impl Wide {
    pub fn bits(&self) -> u32 {
        wide_bits_of(&self.0)
    }

    pub fn agreed<T: PartialEq + Copy>(&self, question: impl Fn(i128) -> T) -> T {
        batch::agreed(&self.0, question)
    }

    /// -1 where a value is negative, and otherwise 0.
    pub fn signs(&self) -> Codes {
        Codes::of(&self.0.iter().map(|value| (value >> 127) as i64).collect::<Vec<_>>())
    }
}
