//! The constants of the recurrences: angles, gains and logarithms.

use crate::{
    memo::Memo,
    number::{AngleUnit, Real},
};

/// Bits beyond their last used one to which constants are computed.
pub(crate) const GUARD_BITS: i32 = 64;

/// atan 2^-k, good to well beyond `fraction` bits after the point.
pub(crate) fn step_angle(k: i32, unit: AngleUnit, fraction: i32) -> Real {
    static ANGLES: Memo<(i32, AngleUnit, i32), Real> = Memo::new();
    let bits = ((fraction - k).max(0) / 64 + 1) * 64 + GUARD_BITS;
    ANGLES.get((k, unit, bits), || match unit {
        AngleUnit::Radians => Real::pow2(-k).atan2(&Real::ONE, bits),
        _ => unit.of_radians(&step_angle(k, AngleUnit::Radians, fraction), bits),
    })
}

/// Half of the last of so many bits after the point.
pub(crate) fn half_bit(fraction: i32) -> Real {
    Real::pow2(-fraction - 1)
}

/// The cosine and sine of the middle of one of 2^`sector_bits` sectors, good to well beyond `fraction` bits.
pub(crate) fn sector_centre(sector: usize, sector_bits: i32, fraction: i32) -> [Real; 2] {
    static CENTRES: Memo<(usize, i32, i32), [Real; 2]> = Memo::new();
    let bits = (fraction.max(0) / 64 + 1) * 64 + GUARD_BITS;
    CENTRES
        .get((sector, sector_bits, bits), || Real::new(2 * sector + 1, sector_bits + 1).cos_sin(Some(1), bits).into())
}

/// An upper bound on √(1 + 4^-k), tight to 57 bits.
pub(crate) fn step_gain(k: i32) -> Real {
    static GAINS: Memo<i32, Real> = Memo::new();
    GAINS.get(k, || Real::ONE.hypot_up(&Real::pow2(-k)))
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

/// 1 / ln 2, to `bits` significant bits.
pub(crate) fn log2_e(bits: i32) -> Real {
    Real::ONE.divide(&ln2(bits), bits)
}

/// log2(1 + `digit` · 2^-k), good to well beyond `fraction` bits after the point.
pub(crate) fn log2_factor(k: i32, digit: i32, fraction: i32) -> Real {
    log_factor(k, digit, fraction).divide(&ln2(fraction), (fraction - k).max(0) + GUARD_BITS)
}

/// atanh 2^-k, good to well beyond `fraction` bits after the point.
pub(crate) fn hyperbolic_angle(k: i32, fraction: i32) -> Real {
    (log_factor(k, 1, fraction) - log_factor(k, -1, fraction)) >> 1
}
