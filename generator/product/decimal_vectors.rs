//! The inputs that a decimal port is tried on. Random bits would hardly ever be a number.

use crate::number::{
    Bcd, Real, UBig,
    bcd::{BcdFields, decade, times_ten},
};
use fastrand::Rng;

/// Often with a leading run of 0s or 9s, and now and then with a bit flipped.
pub(super) fn random(format: Bcd, rng: &mut Rng) -> UBig {
    let (run, filler) = (if rng.bool() { 0 } else { rng.i32(0..=format.digits) }, if rng.bool() { '0' } else { '9' });
    let mut text: String = (0..format.digits).map(|at| if at < run { filler } else { rng.digit(10) }).collect();
    if format.is_float() && text.starts_with('0') {
        text.replace_range(..1, "1");
    }
    let reach = rng.choice([1, 3, 20, Bcd::LAST_DECADE]).expect("a reach");
    let fields =
        BcdFields { negative: rng.bool(), exponent: rng.i32(-reach..=reach), digits: text.parse().expect("digits") };
    format.pattern(&fields) ^ (UBig::from(rng.u8(..16) == 0) << rng.usize(..format.wires().width))
}

/// The patterns nearest to a value, and a last digit to either side.
pub(super) fn around(format: Bcd, value: &Real) -> [UBig; 3] {
    let step = |decades: i32| match format.is_float() && !value.is_zero() {
        true => times_ten(&format.ulp(), decade(value) - decades).negated_if(value.is_negative()),
        false => format.ulp(),
    };
    [value - step(1), value.clone(), value + step(0)].map(|value| format.encode(&value))
}

/// Powers of ten, and the arguments of exp near the ends of the floating range.
pub(super) fn landmarks(format: Bcd) -> impl Iterator<Item = Real> {
    let ln_ten = Real::from(10).ln(160);
    let ends = [Bcd::LAST_DECADE, Bcd::LAST_DECADE + 1].map(Real::from);
    format.decades().map(|power| times_ten(&Real::ONE, power)).chain(ends.clone()).chain(ends.map(|end| end * &ln_ten))
}
