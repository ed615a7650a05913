//! Exponentials and logarithms from factors 1 + d · 2^-k, each of which multiplies by one shift and one addition.

mod bkm_exp;
mod bkm_log;
mod restoring_exp;
mod restoring_log;
mod selection;

pub(crate) use bkm_exp::BkmExp;
pub(crate) use bkm_log::BkmLog;
pub(crate) use restoring_exp::RestoringExp;
pub(crate) use restoring_log::RestoringLog;

use super::{GUARD_BITS, Memo};
use crate::{
    dsl::{Signal, Sum},
    number::Real,
    plan::Budget,
};

/// 2^f for f in [0, 1). The result lies in [1/2, 4).
pub(crate) trait Power: Send + Sync {
    fn summary(&self) -> String;
    /// Relative to the result, to first order.
    fn errors(&self) -> Budget;
    /// For a kernel whose error does not grow with its result.
    fn absolute_errors(&self) -> Option<Budget> {
        None
    }
    fn model(&self, f: &Real) -> Real;
    fn circuit(&self, f: &Signal) -> Signal;
}

/// A constant times ln m, for m in [1/2, 1).
pub(crate) trait Logarithm: Send + Sync {
    fn summary(&self) -> String;
    fn errors(&self) -> Budget;
    /// Bits after the point in the result.
    fn fraction(&self) -> i32;
    /// Whether it gives the logarithm of 2m instead.
    fn doubles(&self) -> bool {
        false
    }
    fn model(&self, m: &Real) -> Real;
    fn circuit(&self, m: &Signal) -> Sum;
}

/// ln(1 + `digit` · 2^-k), good to well beyond `fraction` bits after the point.
pub(crate) fn log_factor(k: i32, digit: i32, fraction: i32) -> Real {
    static LOGARITHMS: Memo<(i32, i32, i32), Real> = Memo::new();
    let bits = ((fraction - k).max(0) / 64 + 1) * 64 + GUARD_BITS;
    if digit == 0 {
        Real::ZERO
    } else {
        LOGARITHMS.get((k, digit, bits), || (Real::ONE + Real::new(digit, k)).ln(bits))
    }
}

/// ln 2, to at least `bits` significant bits.
pub(crate) fn ln2(bits: i32) -> Real {
    log_factor(0, 1, bits)
}

/// log2(1 + `digit` · 2^-k), good to well beyond `fraction` bits after the point.
pub(crate) fn log2_factor(k: i32, digit: i32, fraction: i32) -> Real {
    log_factor(k, digit, fraction).divide(&ln2(fraction), (fraction - k).max(0) + GUARD_BITS)
}
