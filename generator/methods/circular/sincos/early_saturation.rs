//! A sine that reaches 1 in a format that stops an ulp short. Near the peak the largest code is right, and further off no
//! result overflows. So the angle can tell when to saturate, long before the last sum does, which spares a stage.

use crate::methods::{prelude::*, reduction::phase::Phase};

/// Bits of the distance from a peak that are compared with the limit. Those above must be zero.
const COMPARED_BITS: i32 = 4;

pub(super) struct EarlySaturation {
    format: Fixed,
    /// Within so many turns of the peak, the result is the largest code.
    reach: Real,
    /// In ulps.
    error: Real,
}

impl EarlySaturation {
    /// Whether the request is for faithful results of a unit sine, in such formats.
    pub fn suits(request: &Request) -> bool {
        let suits = |port: &RequestedPort| {
            let Format::Fixed(format) = port.format else { return false };
            let is_faithful = request.tolerance.millionths(port.format) <= 1_000_000.into();
            format.signed && format.top() == 0 && format.fraction >= 7 && is_faithful
        };
        request.outputs.iter().all(suits)
            && request.spec.amplitude(GUARD_BITS) == Real::ONE
            && !request.spec.saturation_flag
    }

    /// At θ radians from the peak the sine is below 1 by θ²/2, or by a share θ²/12 less. Where that is an ulp or more, a
    /// faithful result is below 1.
    pub fn new(format: Fixed, phase: &Phase) -> EarlySaturation {
        let (turn, ulp) = (AngleUnit::Radians.turn(GUARD_BITS), format.ulp());
        let least = ((&ulp << 1) * (Real::ONE + &ulp)).sqrt(GUARD_BITS).div_ceil(&turn) + phase.error();
        let error = |reach: &Real| (((reach + phase.error()) * &turn).square() >> 1).div_ceil(&ulp) - Real::ONE;
        let with_bits = |bits: i32| least.ceil(bits - least.top());
        let reach = (1..COMPARED_BITS).map(with_bits).find(|reach| error(reach) <= Real::pow2(-1));
        let reach = reach.unwrap_or_else(|| with_bits(COMPARED_BITS));
        EarlySaturation { format, error: error(&reach), reach }
    }

    /// That of a result near the peak.
    pub fn budget(&self) -> Budget {
        Budget::default().with("largest code near the peak", self.error.clone())
    }

    /// `part` is 0 for the cosine, and 1 for the sine, whose peak is a quarter turn later.
    pub fn model(&self, phase: &Real, part: usize, value: &Real) -> Real {
        let is_near = (phase - Real::new(part, 2) + &self.reach).modulo(0).below(&(&self.reach << 1));
        is_near.select(&self.format.range().high, &self.format.wrap(value))
    }

    /// A flag: the part is near its peak. One flag for all four axes follows the pipeline, and the `rough` part, which lacks
    /// only the tail, tells them apart.
    pub fn is_near(&self, phase: &Signal, rough: &Signal) -> Signal {
        let _part = phase.part(Part::Rounding);
        let (fraction, top) = (self.reach.fraction().expect("a distance"), self.reach.top());
        let (low, high_bits) = (Fixed::signed((top + fraction + 1) as usize, fraction), (-3 - top) as usize);
        let is_beyond =
            |code: u8| Real::from(i32::from(!(-&self.reach..self.reach.clone()).contains(&low.decode(&code.into()))));
        let is_beyond =
            phase.field(-fraction, low.width).lookup(&(0..1 << low.width).map(is_beyond).collect::<Vec<_>>());
        // Near an axis, the bits between are all the sign of the distance.
        let between = phase.complement_if(&phase.bit(-3), fraction).field(top, high_bits);
        let near_axis = (between << 1).join(&is_beyond).is_zero().named("near_axis");
        // As one table, the rest is one LUT that no register can split.
        let halves = Fixed::holding(rough.range(), 1);
        let is_high =
            |code: u8| Real::from(i32::from(code & 1 == 1 && halves.decode(&(code >> 1).into()) > Real::ZERO));
        let index = (rough.field(-1, halves.width) << 1).join(&near_axis);
        index.lookup(&(0..2 << halves.width).map(is_high).collect::<Vec<_>>())
    }

    pub fn circuit(&self, is_near: &Signal, value: &Signal) -> Signal {
        let _part = value.part(Part::Rounding);
        value.wrap(self.format).replaced_in_sum(is_near, &self.format.range().high)
    }
}
