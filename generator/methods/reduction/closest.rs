//! How close a format's values come to a multiple of a constant: the worst case of a relative bound (Kahan's method).
//!
//! The values of one exponent are M · 2^e. With α = 2^e / C, no M below a limit brings M · α closer to a whole number
//! than the denominator of the last convergent of α below that limit.

use crate::{
    methods::prelude::*,
    number::{Binary, Constant},
};
use dashu_base::RemEuclid;

#[derive(Clone, Debug)]
pub(crate) struct Approach {
    pub input: Real,
    /// In units of C: no value of C/2 or more is closer to a multiple, unless it is one.
    pub distance: Real,
}

/// `None` if the format has no value that large, or only multiples of C.
pub(crate) fn closest_approach(constant: &Constant, format: Format) -> Option<Approach> {
    static APPROACHES: Memo<(String, String), Option<Approach>> = Memo::new();
    APPROACHES.get((constant.to_string(), format!("{format:?}")), || {
        let (bits, exponents) = match format.binary() {
            Binary::Fixed(fixed) => (fixed.width as i32, -fixed.fraction..=-fixed.fraction),
            Binary::Ieee(ieee) => {
                let fraction = ieee.fraction_bits();
                (fraction + 1, ieee.min_exponent() - fraction..=ieee.max_exponent() - fraction)
            }
        };
        let (size, precision) = (constant.to_real(8).top(), 4 * bits + 128);
        let reciprocal = constant.reciprocal((exponents.end() - size).max(0) + precision + 8);
        let approach = |exponent: i32| {
            let power = |exponent: i32| IBig::ONE << exponent.max(0) as usize;
            // An irrational α is cut off so far down that the distance is right to about 2 · bits + 128 bits.
            let (numerator, denominator) = match constant.as_ratio() {
                Some((top, bottom)) => (bottom * power(exponent), top * power(-exponent)),
                None => (reciprocal.code(exponent + precision), power(precision)),
            };
            let (multiplier, remainder) = last_convergent(numerator, denominator.clone(), power(bits))?;
            let distance =
                Real::new(remainder, 0).divide(&Real::new(denominator, 0), 64) - Real::pow2(bits + 1 - precision);
            Some(Approach { input: Real::new(multiplier, -exponent), distance: distance.floor(50 - distance.top()) })
        };
        let large_enough = exponents.filter(|exponent| exponent + bits > size - 2);
        large_enough.filter_map(approach).min_by(|a, b| a.distance.cmp(&b.distance))
    })
}

/// In units of C, the least that a remainder other than 0 can be, once tiny inputs are scaled up to `raised`.
pub(crate) fn least_remainder(constant: &Constant, input: Format, raised: Option<Real>) -> Real {
    let large = closest_approach(constant, input).map_or(Real::ONE, |approach| approach.distance);
    let smallest = input.least_positive() * constant.reciprocal(64);
    let least = large.min(raised.map_or(smallest, |raised| raised >> 1));
    &least - (&least >> 40)
}

/// No angle is nearer than this many turns to a quarter turn without being one, once tiny ones are scaled up to `raised`.
pub(crate) fn least_distance(request: &Request, raised: Option<Real>) -> Real {
    let quarter = match request.angle {
        AngleUnit::Radians => "pi/2".to_owned(),
        unit => format!("{}/4", unit.per_turn().unwrap_or_default()),
    };
    least_remainder(&quarter.parse().expect("a constant"), request.inputs[0].format, raised.map(|turns| turns << 2))
        >> 2
}

/// The steepest that the tangent gets before it saturates.
pub(crate) fn tangent_slope(request: &Request) -> Real {
    Real::ONE + Real::pow2(2 * request.outputs[0].format.wires().top())
}

/// No angle but a pole itself is within 2 to this power turns of one, even if its phase is off by as much.
pub(crate) fn pole_distance(request: &Request) -> i32 {
    least_distance(request, None).top() - 2
}

/// The M below `limit` for which M · numerator is nearest to a multiple of the denominator without being one, and how near.
pub(crate) fn last_convergent(numerator: IBig, denominator: IBig, limit: IBig) -> Option<(IBig, IBig)> {
    let mut before = (IBig::ZERO, denominator.clone());
    let mut last = (IBig::ONE, IBig::from(numerator.rem_euclid(denominator)));
    if last.1.is_zero() {
        return None;
    }
    loop {
        let term = &before.1 / &last.1;
        let next = (&before.0 + &term * &last.0, &before.1 - &term * &last.1);
        if next.0 >= limit || next.1.is_zero() {
            return Some(last);
        }
        before = std::mem::replace(&mut last, next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn approach(constant: &str, format: &str) -> Approach {
        closest_approach(&constant.parse().unwrap(), format.parse().unwrap()).unwrap()
    }

    #[test]
    fn the_worst_case_of_binary64_is_found() {
        let worst = approach("pi/2", "binary64");
        assert_eq!(worst.input, Real::new(6381956970095103u64, -797));
        assert_eq!((worst.distance * (Real::pi(64) >> 1)).decimal(4), "4.687e-19");
    }

    #[test]
    fn whole_numbers_meet_pi_at_355() {
        assert_eq!(approach("pi", "ufix10_0").input, Real::from(355));
    }

    #[test]
    fn exact_multiples_do_not_count() {
        assert_eq!((approach("360", "ufix12_0").distance * Real::from(360)).decimal(6), "1");
    }
}
