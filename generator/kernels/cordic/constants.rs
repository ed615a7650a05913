//! The angle and the gain of each step.

use crate::{
    kernels::GUARD_BITS,
    number::{AngleUnit, Real},
};
use std::{collections::BTreeMap, ops::Range, sync::RwLock};

/// A search asks for the same few constants thousands of times.
fn remembered<Key: Ord, Value: Clone>(
    store: &RwLock<BTreeMap<Key, Value>>,
    key: Key,
    compute: impl FnOnce() -> Value,
) -> Value {
    if let Some(value) = store.read().expect("no writer panics").get(&key) {
        return value.clone();
    }
    let value = compute();
    store.write().expect("no writer panics").entry(key).or_insert(value).clone()
}

/// atan 2^-k, good to well beyond `fraction` bits after the point.
pub(super) fn step_angle(k: i32, unit: AngleUnit, fraction: i32) -> Real {
    static ANGLES: RwLock<BTreeMap<(i32, AngleUnit, i32), Real>> = RwLock::new(BTreeMap::new());
    let bits = ((fraction - k).max(0) / 64 + 1) * 64 + GUARD_BITS;
    remembered(&ANGLES, (k, unit, bits), || match unit {
        AngleUnit::Radians => Real::pow2(-k).atan2(&Real::ONE, bits),
        _ => unit.of_radians(&step_angle(k, AngleUnit::Radians, fraction), bits),
    })
}

/// The cosine and sine of the middle of one of 2^`sector_bits` sectors, good to well beyond `fraction` bits.
pub(super) fn sector_centre(sector: usize, sector_bits: i32, fraction: i32) -> [Real; 2] {
    type Centres = BTreeMap<(usize, i32, i32), [Real; 2]>;
    static CENTRES: RwLock<Centres> = RwLock::new(BTreeMap::new());
    let bits = (fraction.max(0) / 64 + 1) * 64 + GUARD_BITS;
    remembered(&CENTRES, (sector, sector_bits, bits), || {
        Real::new(2 * sector + 1, sector_bits + 1).cos_sin(Some(1), bits).into()
    })
}

/// An upper bound on √(1 + 4^-k), tight to 57 bits.
pub(super) fn step_gain(k: i32) -> Real {
    static GAINS: RwLock<BTreeMap<i32, Real>> = RwLock::new(BTreeMap::new());
    remembered(&GAINS, k, || Real::ONE.hypot_up(&Real::pow2(-k)))
}

/// The product of the gains of some steps, to `bits` significant bits.
pub(super) fn gain(steps: Range<i32>, bits: i32) -> Real {
    steps.fold(Real::ONE, |square, k| (&square + (&square >> (2 * k))).significant(bits + 16)).sqrt(bits)
}
