//! How nearly the two products of a rotation can cancel.
//!
//! The *closeness* of two terms is the size of their sum over the sum of their sizes. With whole significands a and b,
//! and α for |tan t| times a power of two, that is |a - bα| / (a + bα). The continued fraction of α bounds it for all
//! a and b at once, but nothing is known that does so for all angles, so each angle is tried.

use crate::{
    methods::{prelude::*, reduction::closest::last_convergent},
    number::UBig,
};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// The widest angle of which every value is tried.
pub(super) const WIDEST_ANGLE: usize = 18;

/// The bits beyond those of both significands to which a tangent is found: at first, and if that leaves no bound.
const SPARE_BITS: [i32; 2] = [48, 256];

/// For significands of x and y with so many bits: the closeness in either output is 0, or at least this.
/// `None` if the angle is too wide to try, or comes closer than any core could follow.
pub(super) fn least_closeness(angle: &RequestedPort, bits: [i32; 2]) -> Option<Real> {
    type Key = (String, Option<usize>, [i32; 2]);
    static KNOWN: Memo<Key, Option<Real>> = Memo::new();
    require(angle.format.width() <= WIDEST_ANGLE)?;
    let per_turn = angle.unit.per_turn();
    KNOWN.get((format!("{:?}", angle.format), per_turn, bits), || {
        // Terms that differ in the last bit of a significand are no closer. That covers a tangent of 1, and every α
        // that lies beyond the quotients a/b.
        let plain = Real::pow2(-bits[0].max(bits[1]) - 2);
        let at = |angle: Real| SPARE_BITS.iter().find_map(|spare| closeness_at(&angle, per_turn, bits, *spare));
        irrational_angles(angle)
            .into_par_iter()
            .map(at)
            .try_reduce(|| plain.clone(), |a, b| Some(a.min(b)))
            .map(|least| least.min(plain))
    })
}

/// The angles whose tangent is irrational, without those that only change its sign or invert it.
fn irrational_angles(port: &RequestedPort) -> BTreeSet<Real> {
    let quarter = port.unit.per_turn().map(|turn| Real::new(turn, 2));
    let folded = |angle: Real| {
        let Some(quarter) = &quarter else { return Some(angle) };
        let fraction = angle.fraction().unwrap_or(0).max(2);
        let rest = Real::new(angle.code(fraction) % quarter.code(fraction), fraction);
        let other = quarter - &rest;
        (rest != other).then(|| rest.min(other))
    };
    let angles = (0..1u32 << port.format.width()).filter_map(|code| port.format.decode(&UBig::from(code)));
    angles.filter_map(|angle| folded(angle.abs())).filter(|angle| !angle.is_zero()).collect()
}

/// `None` if the tangent has too few bits to tell.
fn closeness_at(angle: &Real, per_turn: Option<usize>, [x_bits, y_bits]: [i32; 2], spare: i32) -> Option<Real> {
    let precision = x_bits + y_bits + spare;
    let (cos, sin) = angle.cos_sin(per_turn, precision + 4);
    let tangent = sin.divide(&cos, precision + 4).abs();
    // The tangent scaled into [1, 2), to within two last bits. It is odd, so that no b makes a whole number of it.
    let scaled = tangent.code(precision + 1 - tangent.top()) | IBig::ONE;
    // a/b lies within a factor of two of 2^(a_bits - b_bits), so two powers of two bring α near it.
    let at_scale = |a_bits: i32, b_bits: i32, lower: i32| {
        let fraction = precision + b_bits - a_bits + lower;
        let (_, nearest) =
            last_convergent(scaled.clone(), IBig::ONE << fraction as usize, IBig::ONE << b_bits as usize)?;
        let (distance, doubt) = (Real::new(nearest, fraction), Real::pow2(b_bits + 1 - fraction));
        // a + bα is at most 2a and that distance.
        (distance > &doubt << 4).then(|| (distance - doubt) >> (a_bits + 1))
    };
    // The tangent meets x/y in one output, and y/x in the other.
    let orders = BTreeSet::from([(x_bits, y_bits), (y_bits, x_bits)]);
    orders.into_iter().flat_map(|(a_bits, b_bits)| [0, 1].map(|lower| at_scale(a_bits, b_bits, lower))).min()?
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Spec, registry};

    #[test]
    fn the_bound_is_just_below_the_closest_pair() {
        for (unit, format, bits) in [
            (AngleUnit::Turns, "fix7_7", [5, 5]),
            (AngleUnit::Radians, "fix6_2", [3, 7]),
            (AngleUnit::Degrees, "fp4_2", [6, 2]),
        ] {
            let inputs = [("angle".to_owned(), format.parse().unwrap())].into();
            let request = registry::request(&Spec { angle: Some(unit), inputs, ..Spec::new("rotate") }).unwrap();
            let (port, mut closest) = (&request.inputs[2], 1f64);
            let [xs, ys] = bits.map(|bits| (1 << (bits - 1)..1 << bits).map(f64::from));
            for angle in (0..1u32 << port.format.width()).filter_map(|code| port.format.decode(&code.into())) {
                let (cos, sin) = angle.cos_sin(unit.per_turn(), 53);
                let [cos, sin] = [cos, sin].map(|part| part.to_f64().abs());
                for (x, y) in xs.clone().flat_map(|x| ys.clone().map(move |y| (x, y))) {
                    for (p, q) in [(x * cos, y * sin), (x * sin, y * cos)].into_iter().filter(|(p, q)| p * q > 0.0) {
                        let q = q * (p / q).log2().round().exp2();
                        closest = if p == q { closest } else { closest.min((p - q).abs() / (p + q)) };
                    }
                }
            }
            let bound = least_closeness(port, bits).unwrap().to_f64();
            assert!(bound <= closest && closest < 32.0 * bound, "{format}: {bound:e} against {closest:e}");
        }
    }
}
