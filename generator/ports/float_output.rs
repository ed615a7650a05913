//! The way out to the IEEE formats.

use super::{float::Scaled, rounding::Rounder};
use crate::{
    blocks::normalise::Normaliser,
    budget::Budget,
    dsl::{Part, Signal},
    number::{Fixed, Ieee, Interval, Real, Round, UBig},
};

/// The adders of a format with so few fraction bits would make stages so short that registers are most of the core. Its
/// stages take the time of a longer adder instead.
const SHORT_FRACTION: i32 = 10;
const PACED_BITS: usize = 29;

/// A result that has yet to be rounded.
pub(crate) struct Unrounded {
    /// The biased exponent.
    pub stored: Signal,
    pub fraction: Signal,
    pub is_nonzero: Signal,
    /// The exponent is above that of the largest number.
    pub is_beyond: Signal,
    /// It is below the normal numbers, and subnormals are flushed. The exponent and the fraction then mean nothing.
    pub is_flushed: Signal,
    /// Such a result becomes the least normal number, and not zero.
    is_lifted: Signal,
}

/// Normalises, rounds and packs a number. What is too large becomes infinite, and an invalid result NaN.
#[derive(Debug)]
pub(crate) struct FloatOutput {
    format: Ieee,
    /// No magnitude but 0 is smaller.
    least: Real,
    mode: Round,
    /// If it rounds correctly: by how much the exponents in the circuit are too high.
    raise: Option<i32>,
    /// Where subnormals are flushed, a size from here up to the least normal number becomes that number.
    lifted_from: Option<Real>,
    budget: Budget,
}

impl FloatOutput {
    /// `errors` are relative to the exact value.
    pub fn new(format: Ieee, least: Real, errors: &Budget) -> FloatOutput {
        // A significand is below 2. An error of under one ulp cannot cross a power of two and then round away from it;
        // a larger one can, and the rounding is then in ulps twice as large.
        let ulps = errors.times(&Real::pow2(format.fraction_bits() + 1));
        let rounding = if ulps.total() < Real::ONE { Real::pow2(-1) } else { Real::ONE + errors.total() };
        // The least normal number must not be flushed for an error that takes it lower. At its significand of 1 that
        // error is half of `ulps`, so what is lifted from within as much is off by under `ulps` and a half.
        let margin = (ulps.total() >> 1).ceil(1).max(Real::pow2(-1));
        let lifted_from =
            (Real::ONE - (&margin >> format.fraction_bits())).max(Real::pow2(-1)) << format.min_exponent();
        let is_wild = format.flushes() && errors.total() > Real::pow2(-1);
        let mut budget =
            ulps.with("final rounding", if is_wild { Real::pow2(format.fraction_bits() + 1) } else { rounding });
        budget.share = Some(errors.total() << i32::from(format.flushes() && margin > Real::pow2(-1)));
        let lifted_from = format.flushes().then_some(lifted_from);
        FloatOutput { format, least, mode: Round::Away, raise: None, lifted_from, budget }
    }

    /// For magnitudes that are exact or jammed, and below four times `least`, a power of two.
    pub fn rounding(format: Ieee, least: Real, mode: Round, raise: i32) -> FloatOutput {
        FloatOutput { format, least, mode, raise: Some(raise), lifted_from: None, budget: Budget::of_rounding(mode) }
    }

    pub fn budget(&self) -> Budget {
        self.budget.clone()
    }

    pub fn model(&self, value: &Real, invalid: bool) -> Real {
        let is_lifted = |least: &Real| self.format.is_flushed(value) && !value.abs().below(least).holds();
        match &self.lifted_from {
            _ if invalid => Real::new(self.format.quiet_nan(), 0),
            Some(least) if is_lifted(least) => {
                self.format.rounded_wires(&self.format.least_normal().negated_if(value.is_negative()), self.mode)
            }
            _ => self.format.rounded_wires(value, self.mode),
        }
    }

    /// A magnitude that packs as zero where the flag is 0. Where subnormals are flushed, its leading bits alone decide that.
    pub fn zeroed_unless(&self, magnitude: &Signal, flag: &Signal) -> Signal {
        let leading = 1 - self.least.top();
        match self.format.flushes() && self.raise.is_some() {
            true => magnitude.floor(leading).keep_if(flag).join(&magnitude.below(leading)),
            false => magnitude.keep_if(flag),
        }
    }

    fn rounder(&self) -> Rounder {
        Rounder { mode: self.mode, fraction: self.format.fraction_bits() }
    }

    /// The magnitude is normalised first, and then moved back if the result is subnormal.
    fn normalised(&self, name: &str, value: &Scaled) -> Unrounded {
        let (circuit, exponent_bits) = (value.magnitude.circuit(), self.format.exponent_bits());
        let top = value.magnitude.range().high.top().max(self.least.top());
        let normaliser = Normaliser::new(top, Normaliser::levels_for(top, &(&self.least << 1)));
        let ([magnitude], shift) = normaliser.circuit([(&format!("{name}_significand"), value.magnitude.clone())]);
        let significand = magnitude >> (top - 1);
        let is_nonzero =
            if value.magnitude.range().low >= self.least { circuit.constant(1) } else { significand.bit(0) };
        let biased = |more: i32| value.exponent.plus_less(top - 1 + self.format.bias() + more, &shift);
        let field = biased(0).named(format!("{name}_exponent"));
        if let Some(least) = &self.lifted_from {
            let fraction = significand.after_point();
            let lacking = Real::from(2) - (least >> (self.format.min_exponent() - 1));
            let is_near = match lacking.exact_log2() {
                Some(place) => fraction.complement(-place).field(place, -place as usize).is_zero(),
                None => fraction.is_at_least(&(Real::ONE - lacking)),
            };
            let is_lifted = (field.is_zero() & is_near & &is_nonzero).named(format!("{name}_is_lifted"));
            let unrounded = self.fields(&field, fraction, &(field.reaches(0) & &is_nonzero), is_nonzero);
            return Unrounded { is_lifted, ..unrounded };
        }

        // Below the field 1 the significand moves right instead, at most until nothing is left of it.
        let reach = Fixed::holding(&Interval::new(0, self.format.fraction_bits() + 2), 0);
        let lacking = (circuit.constant(1) - &field).saturate(reach).named(format!("{name}_underflow"));
        let fraction = self.rounder().shifted(&significand, &lacking).after_point();
        let stored = field.saturate(Fixed::unsigned(exponent_bits as usize, 0)).keep_if(&is_nonzero);
        let is_beyond = if self.format.saturates() { field } else { biased(1) }.reaches(exponent_bits);
        Unrounded {
            stored,
            fraction,
            is_nonzero,
            is_beyond,
            is_flushed: circuit.constant(0),
            is_lifted: circuit.constant(0),
        }
    }

    /// The magnitude spans two binades at most, so one shifter serves the upper of them and the subnormals.
    /// The fraction keeps `guard` bits more than its rounding needs.
    pub fn aligned(&self, name: &str, value: &Scaled, guard: i32) -> Unrounded {
        let _part = value.magnitude.part(Part::Rounding);
        let (circuit, rounder) =
            (value.magnitude.circuit(), Rounder { mode: self.mode, fraction: self.format.fraction_bits() + guard });
        let significand = &value.magnitude >> (self.least.top() - 1);
        let is_upper = significand.bit(1);
        let is_nonzero = &is_upper | significand.bit(0);
        // The lower binade's field less 2, whose complement is what that field lacks of 1.
        let lifted = |more: i32| &value.exponent + circuit.constant(self.least.top() - 3 + self.bias() + more);
        let lower = lifted(0).named(format!("{name}_lower_exponent"));
        let amount = if self.format.flushes() {
            is_upper.clone()
        } else {
            let reach = Fixed::holding(&Interval::new(0, rounder.fraction + 3), 0);
            let lacking = lower.complement(0).saturate(reach).named(format!("{name}_underflow"));
            lacking.floor(-1).join(&(lacking.bit(0) | &is_upper & lacking.is_zero()))
        };
        let fraction = rounder.shifted(&significand, &amount).after_point();

        let field = match is_upper.as_constant() {
            Some(upper) => lifted(2 + upper.to_i32()),
            None => lower + circuit.constant(2).join(&is_upper),
        }
        .named(format!("{name}_exponent"));
        // Where subnormals are kept, the field 0 is stored as it is.
        let is_stored = if self.format.flushes() { field.reaches(0) } else { !field.is_negative() };
        self.fields(&field, fraction, &(&is_nonzero & is_stored), is_nonzero)
    }

    /// `field` is the biased exponent, and counts only if the number is normal.
    fn fields(&self, field: &Signal, fraction: Signal, is_normal: &Signal, is_nonzero: Signal) -> Unrounded {
        let (circuit, exponent_bits) = (field.circuit(), self.format.exponent_bits());
        let is_flushed = !is_normal & circuit.constant(i32::from(self.format.flushes()));
        let stored = field.field(0, exponent_bits as usize);
        let stored = if self.format.flushes() { stored } else { stored.keep_if(is_normal) };
        let may_be_full = !self.format.saturates() && field.range().high >= Real::pow2(exponent_bits) - Real::ONE;
        let is_full = stored.complement(0).field(0, exponent_bits as usize).is_zero();
        let is_beyond = field.reaches(exponent_bits) | is_full & circuit.constant(i32::from(may_be_full));
        Unrounded { stored, fraction, is_nonzero, is_beyond, is_flushed, is_lifted: circuit.constant(0) }
    }

    pub fn circuit(&self, name: &str, value: &Scaled, invalid: &Signal) -> Signal {
        let _part = invalid.part(Part::Rounding);
        let fields = match self.raise {
            Some(_) => self.aligned(name, value, 0),
            None => self.normalised(name, value),
        };
        self.packed(name, fields, &value.negative, invalid)
    }

    /// What makes a biased exponent of one of the circuit's.
    pub fn bias(&self) -> i32 {
        self.format.bias() - self.raise.unwrap_or(0)
    }

    /// For a biased exponent and a magnitude that is in [1, 2), or else subnormal and in its place.
    pub fn placed(&self, magnitude: &Signal, exponent: &Signal, is_nonzero: &Signal) -> Unrounded {
        let _part = magnitude.part(Part::Rounding);
        self.fields(exponent, magnitude.after_point(), &magnitude.bit(0), is_nonzero.clone())
    }

    pub fn packed(&self, name: &str, fields: Unrounded, negative: &Signal, invalid: &Signal) -> Signal {
        let _part = invalid.part(Part::Rounding);
        let (circuit, rounder) = (invalid.circuit(), self.rounder());
        if self.format.fraction_bits() <= SHORT_FRACTION && !circuit.folds() {
            circuit.pace_like_adder(PACED_BITS);
        }
        let (exponent_bits, fraction_bits) = (self.format.exponent_bits(), self.format.fraction_bits());
        let Unrounded { stored, fraction, is_nonzero, is_beyond, is_flushed, is_lifted } = fields;
        // Rounding up carries from the fraction into the exponent, and from the largest number to infinity.
        let rounded = rounder.size(&stored.join(&fraction), negative).named(format!("{name}_rounded"));
        let finite = rounded.field(-fraction_bits, (exponent_bits + fraction_bits) as usize);

        let too_large = if self.format.saturates() {
            // The last pattern is NaN, so rounding must stop before it.
            is_beyond | (&rounded + circuit.constant(Real::pow2(-fraction_bits))).reaches(exponent_bits)
        } else {
            is_beyond
        };
        let overflows = (too_large & &is_nonzero).named(format!("{name}_overflows"));
        let word = |bits: UBig| circuit.constant(Real::new(bits, 0));
        let limit = rounder.is_inward(negative).select(&word(self.format.largest()), &word(self.format.infinity()));
        let limit = is_flushed.select(&(is_lifted << fraction_bits), &limit);
        let special = invalid.select(&word(self.format.quiet_nan()), &limit);
        let sign = negative & is_nonzero & !invalid;
        (sign << (exponent_bits + fraction_bits)).join(&(overflows | invalid | is_flushed).select(&special, &finite))
    }
}
