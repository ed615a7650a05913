//! The end of every fixed-point function: round, and wrap if it is an angle. The ports saturate what is left.

use super::rounding::has_bits_beyond;
use crate::{
    budget::Budget,
    dsl::{Part, Signal, Sum},
    number::{Fixed, Flag, Interval, Real},
    request::{Centring, RequestedPort},
};

#[derive(Debug)]
pub(crate) struct Output {
    format: Fixed,
    /// Bits after the point in the value.
    fraction: i32,
    wraps: bool,
    /// Added before the low bits are dropped: half an ulp, less the known bias.
    offset: Real,
    ties_to_even: bool,
    /// In ulps.
    budget: Budget,
    proved: Option<Interval>,
}

impl Output {
    /// For a value with `fraction` bits after the point that is off by `bias`, give or take `errors`.
    pub fn new(format: Fixed, fraction: i32, bias: &Real, errors: Budget) -> Output {
        Output::centred(format, Centring::default(), fraction, bias, errors)
    }

    /// Like `new`, with the port's centring. The circuit's value must equal the model's in every bit, not only once it
    /// is rounded.
    pub fn of_port(port: &RequestedPort, fraction: i32, bias: &Real, errors: Budget) -> Output {
        Output::centred(port.format.wires(), port.centring, fraction, bias, errors)
    }

    fn centred(format: Fixed, centring: Centring, fraction: i32, bias: &Real, errors: Budget) -> Output {
        // Dropping bits takes away between nothing and an ulp less one bit. The offset centres that on zero.
        let most_dropped = (format.ulp() - Real::pow2(-fraction)).max(Real::ZERO);
        let lowered = (format.ulp() * Real::from(centring.lowered_by)) >> Centring::STEPS.ilog2() as i32;
        let offset = ((&most_dropped >> 1) - bias).round(fraction) - lowered.round(fraction);
        // A tie that goes down to an even code loses a whole ulp.
        let ties_to_even = centring.ties_to_even && !most_dropped.is_zero();
        let (highest, most_dropped) = (&offset + bias, if ties_to_even { format.ulp() } else { most_dropped });
        let rounding = highest.abs().max((&highest - most_dropped).abs());
        let budget = errors.with("final rounding", rounding).times(&Real::pow2(format.fraction));
        Output { format, fraction, wraps: false, offset, ties_to_even, budget, proved: None }
    }

    /// For a magnitude that was rounded down to `fraction` bits, and gets its sign by complement: either way it is
    /// low by up to one last bit. One that was not rounded down must count a bit more in `errors`.
    pub fn of_signed_floor(format: Fixed, fraction: i32, errors: Budget) -> Output {
        let half_bit = Real::pow2(-fraction - 1);
        Output::new(format, fraction, &-&half_bit, errors.with("dropped digits", half_bit))
    }

    pub fn signed_model(&self, magnitude: &Real, negative: impl Into<Flag>) -> Real {
        self.model(&magnitude.complement_if(negative, self.fraction))
    }

    pub fn signed_circuit(&self, name: &str, magnitude: &Signal, negative: &Signal) -> Signal {
        let _part = negative.part(Part::Rounding);
        self.circuit(name, magnitude.complement_if(negative, self.fraction).named(format!("{name}_signed")))
    }

    /// `value`, or `about` less it where the flag is 1. The same adder rounds, and the complement follows it, where an iCE40
    /// has room for that.
    pub fn mirrored_circuit(&self, name: &str, value: &Signal, mirrored: &Signal, about: &Real) -> Signal {
        let _part = value.part(Part::Rounding);
        let starts = [self.offset.clone(), about + &self.offset];
        let fraction = starts.iter().filter_map(Real::fraction).fold(value.fraction(), i32::max);
        let start = mirrored.lookup(&[starts[0].clone(), -&starts[1] - Real::pow2(-fraction)]);
        let sum = (value.named(format!("{name}_size")) + start).named(format!("{name}_sum"));
        let range = (value.range() + Interval::point(starts[0].clone()))
            .hull(&(value.range().negated() + Interval::point(starts[1].clone())));
        self.finish(name, &sum.complement_if(mirrored, fraction).within(&range))
    }

    pub fn wrapping(self, wraps: bool) -> Output {
        Output { wraps, ..self }
    }

    /// Says where the exact value lies, which spares the saturation that the bound rules out.
    pub fn of_value_in(self, exact: &Interval) -> Output {
        Output { proved: Some(exact.widened(&(self.budget.total() * self.format.ulp()))), ..self }
    }

    pub fn budget(&self) -> Budget {
        self.budget.clone()
    }

    pub fn format(&self) -> Fixed {
        self.format
    }

    pub fn offset(&self) -> &Real {
        &self.offset
    }

    pub fn model(&self, value: &Real) -> Real {
        let (sum, last) = (value + &self.offset, self.format.fraction);
        let mut rounded = sum.floor(last);
        if self.ties_to_even {
            rounded = sum.equals(&rounded).select(&sum.floor(last - 1), &rounded);
        }
        if self.wraps { self.format.wrap(&rounded) } else { rounded }
    }

    pub fn circuit(&self, name: &str, value: impl Into<Sum>) -> Signal {
        self.finish(name, &value.into().plus_constant(&self.offset).total(name))
    }

    /// For a value to which the offset has already been added.
    pub fn finish(&self, name: &str, value: &Signal) -> Signal {
        let last = self.format.fraction;
        let mut rounded = value.named(format!("{name}_rounded")).floor(last);
        if self.ties_to_even {
            let is_odd = (value.bit(-last) & has_bits_beyond(value, last)).named(format!("{name}_is_odd"));
            rounded = value.floor(last - 1).join(&(is_odd >> last));
        }
        let rounded = self.proved.as_ref().map_or(rounded.clone(), |proved| rounded.within(proved));
        if self.wraps { rounded.wrap(self.format) } else { rounded }
    }
}
