//! Complex binary BKM (Bajard, Kla and Muller, 1994): E ← E · (1 + d · 2^-n) and L ← L - ln(1 + d · 2^-n), where both
//! parts of the digit d are -1, 0 or 1. A step leaves E · exp L as it was.
//!
//! Complex values are arrays: the real part, then the imaginary one.

use crate::methods::prelude::*;
use std::ops::Range;

/// Above √2: a complex error is at most this many times that of its parts.
pub(crate) fn diagonal() -> Real {
    Real::new(1449, 10)
}

pub(crate) fn summary(steps: &Range<i32>, redundant: bool) -> String {
    let state = if redundant { " in carry-save" } else { "" };
    format!("complex BKM steps {} to {}{state}", steps.start, steps.end - 1)
}
