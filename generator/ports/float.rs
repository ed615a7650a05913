//! The way into and out of the IEEE formats.

use super::rounding::Rounder;
use crate::{
    blocks::normalise::Normaliser,
    budget::Budget,
    dsl::{Part, Signal},
    number::{Fixed, Ieee, Interval, Real, Round, UBig},
};

/// ±magnitude · 2^exponent, in a circuit.
#[derive(Clone, Debug)]
pub(crate) struct Scaled {
    pub negative: Signal,
    pub magnitude: Signal,
    pub exponent: Signal,
}

/// Whether the bits from `lowest` up to the sign are all 1.
fn has_ones_from(format: Ieee, wires: &Signal, lowest: i32) -> Signal {
    let count = (format.exponent_bits() + format.fraction_bits() - lowest) as usize;
    wires.field(lowest, count).complement(0).field(0, count).is_zero()
}

/// Whether a pattern is that of a result too large, or NaN.
pub(crate) fn has_overflowed(format: Ieee, wires: &Signal) -> Signal {
    has_ones_from(format, wires, if format.saturates() { 1 } else { format.fraction_bits() })
}

/// Unpacks a number so that its significand lies in [1, 2), subnormal or not; or is 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FloatInput(pub Ieee);

impl FloatInput {
    fn normaliser(self) -> Normaliser {
        Normaliser::new(1, Normaliser::levels_for(1, &Real::pow2(1 - self.0.fraction_bits())))
    }

    pub fn significand(self) -> Fixed {
        Fixed::unsigned(self.0.fraction_bits() as usize + 1, self.0.fraction_bits())
    }

    /// Zero has the lowest, and what is not finite the highest.
    pub fn exponents(self) -> std::ops::RangeInclusive<i32> {
        self.0.min_exponent() - self.normaliser().longest_shift()..=self.0.bias() + 1
    }

    /// The signed significand and the exponent, and whether the number is infinite or NaN.
    pub fn model(self, wires: &Real) -> (Real, i32, bool) {
        let value = self.0.value_on(wires);
        let exponent = (value.top() - 1).max(*self.exponents().start());
        (value >> exponent, exponent, self.0.is_not_finite_on(wires))
    }

    /// Whether the number is infinite or NaN.
    pub fn is_not_finite(self, wires: &Signal) -> Signal {
        has_ones_from(self.0, wires, if self.0.saturates() { 0 } else { self.0.fraction_bits() })
    }

    /// The biased exponent and the significand, as they are stored.
    pub fn fields(self, name: &str, wires: &Signal) -> (Signal, Signal) {
        let fraction_bits = self.0.fraction_bits();
        let field = wires.field(fraction_bits, self.0.exponent_bits() as usize);
        let subnormal = field.is_zero().named(format!("{name}_subnormal"));
        let significand = (!&subnormal).join(&(wires.field(0, fraction_bits as usize) >> fraction_bits));
        // A subnormal number has the exponent of the field 1.
        (field.floor(-1).join(&(field.bit(0) | subnormal)), significand)
    }

    /// Zero is never negative.
    pub fn circuit(self, name: &str, wires: &Signal) -> (Scaled, Signal) {
        self.unpacked(name, wires, |field, shift| field + wires.circuit().constant(-self.0.bias()) - shift)
    }

    /// By how much `raised_circuit` gives too high an exponent. It is even.
    pub fn raise(self) -> i32 {
        self.0.bias() + self.normaliser().longest_shift()
    }

    /// Like `circuit`, but it leaves the bias in, which saves an adder.
    pub fn raised_circuit(self, name: &str, wires: &Signal) -> (Scaled, Signal) {
        self.offset_circuit(name, wires, 0)
    }

    /// Like `raised_circuit`, with `offset` added to the exponent while the significand is still being shifted.
    pub fn offset_circuit(self, name: &str, wires: &Signal, offset: i32) -> (Scaled, Signal) {
        self.unpacked(name, wires, |field, shift| {
            field + wires.circuit().constant(offset) + shift.complement(0).field(0, shift.format().width)
        })
    }

    /// Whether `radicand_circuit` reaches the least subnormal number.
    pub fn shifts_in_pairs(self) -> bool {
        self.normaliser().in_pairs().longest_shift() >= self.0.fraction_bits()
    }

    /// For a square root: the significand lies in [1, 4) or is 0, and the exponent is that of 4, too high by half of
    /// `raise`. Shifting by even amounts alone saves a row of multiplexers.
    pub fn radicand_circuit(self, name: &str, wires: &Signal) -> (Scaled, Signal) {
        let not_finite = self.is_not_finite(wires).named(format!("{name}_not_finite"));
        let (field, significand) = self.fields(name, wires);
        // The bias is odd, so an even field is an odd exponent.
        let doubled = field.bit(0).select(&significand, &(&significand << 1)).named(format!("{name}_doubled"));
        let normaliser = self.normaliser().in_pairs();
        let ([magnitude], pairs) = normaliser.circuit([(&format!("{name}_significand"), doubled)]);
        let kept = pairs.complement(0).field(0, (normaliser.longest_shift() / 2).count_ones() as usize);
        let exponent =
            ((field + (kept << 1).join(&wires.circuit().constant(1))) >> 1).floor(0).named(format!("{name}_exponent"));
        let negative = wires.bit(self.0.exponent_bits() + self.0.fraction_bits()) & magnitude.reaches(0);
        (Scaled { negative: negative.named(format!("{name}_negative")), magnitude, exponent }, not_finite)
    }

    fn unpacked(self, name: &str, wires: &Signal, exponent: impl Fn(Signal, Signal) -> Signal) -> (Scaled, Signal) {
        let _part = wires.part(Part::Reduction);
        let (exponent_bits, fraction_bits) = (self.0.exponent_bits(), self.0.fraction_bits());
        let not_finite = self.is_not_finite(wires).named(format!("{name}_not_finite"));
        let (field, significand) = self.fields(name, wires);
        let ([magnitude], shift) = self.normaliser().circuit([(&format!("{name}_significand"), significand)]);
        let exponent = exponent(field, shift).named(format!("{name}_exponent"));
        let negative = (wires.bit(exponent_bits + fraction_bits) & magnitude.bit(0)).named(format!("{name}_negative"));
        (Scaled { negative, magnitude, exponent }, not_finite)
    }
}

/// A result that has yet to be rounded.
struct Fields {
    /// The biased exponent.
    stored: Signal,
    fraction: Signal,
    is_nonzero: Signal,
    /// The exponent is above that of the largest number.
    is_beyond: Signal,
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
    budget: Budget,
}

impl FloatOutput {
    /// `errors` are relative to the exact value.
    pub fn new(format: Ieee, least: Real, errors: &Budget) -> FloatOutput {
        // A significand is below 2. An error of under one ulp cannot cross a power of two and then round away from it;
        // a larger one can, and the rounding is then in ulps twice as large.
        let ulps = errors.times(&Real::pow2(format.fraction_bits() + 1));
        let rounding = if ulps.total() < Real::ONE { Real::pow2(-1) } else { Real::ONE + errors.total() };
        let mut budget = ulps.with("final rounding", rounding);
        budget.share = Some(errors.total());
        FloatOutput { format, least, mode: Round::Away, raise: None, budget }
    }

    /// For magnitudes that are exact or jammed, and below four times `least`, a power of two.
    pub fn rounding(format: Ieee, least: Real, mode: Round, raise: i32) -> FloatOutput {
        FloatOutput { format, least, mode, raise: Some(raise), budget: Budget::of_rounding(mode) }
    }

    pub fn budget(&self) -> Budget {
        self.budget.clone()
    }

    pub fn model(&self, value: &Real, invalid: bool) -> Real {
        if invalid { Real::new(self.format.quiet_nan(), 0) } else { self.format.rounded_wires(value, self.mode) }
    }

    fn rounder(&self) -> Rounder {
        Rounder { mode: self.mode, fraction: self.format.fraction_bits() }
    }

    /// The magnitude is normalised first, and then moved back if the result is subnormal.
    fn normalised(&self, name: &str, value: &Scaled) -> Fields {
        let (circuit, exponent_bits) = (value.magnitude.circuit(), self.format.exponent_bits());
        let top = value.magnitude.range().high.top().max(self.least.top());
        let normaliser = Normaliser::new(top, Normaliser::levels_for(top, &(&self.least << 1)));
        let ([magnitude], shift) = normaliser.circuit([(&format!("{name}_significand"), value.magnitude.clone())]);
        let significand = magnitude >> (top - 1);
        let is_nonzero = significand.bit(0);
        let biased = |more: i32| &value.exponent + circuit.constant(top - 1 + self.format.bias() + more) - &shift;
        let field = biased(0).named(format!("{name}_exponent"));

        // Below the field 1 the significand moves right instead, at most until nothing is left of it.
        let reach = Fixed::holding(&Interval::new(0, self.format.fraction_bits() + 2), 0);
        let lacking = (circuit.constant(1) - &field).saturate(reach).named(format!("{name}_underflow"));
        let fraction = self.rounder().shifted(&significand, &lacking).after_point();
        let stored = field.saturate(Fixed::unsigned(exponent_bits as usize, 0)).keep_if(&is_nonzero);
        let is_beyond = if self.format.saturates() { field } else { biased(1) }.reaches(exponent_bits);
        Fields { stored, fraction, is_nonzero, is_beyond }
    }

    /// The magnitude spans two binades at most, so one shifter serves the upper of them and the subnormals.
    fn aligned(&self, name: &str, value: &Scaled) -> Fields {
        let circuit = value.magnitude.circuit();
        let significand = &value.magnitude >> (self.least.top() - 1);
        let is_upper = significand.bit(1);
        let is_nonzero = &is_upper | significand.bit(0);
        // The lower binade's field less 2, whose complement is what that field lacks of 1.
        let lifted = |more: i32| &value.exponent + circuit.constant(self.least.top() - 3 + self.bias() + more);
        let lower = lifted(0).named(format!("{name}_lower_exponent"));
        let reach = Fixed::holding(&Interval::new(0, self.format.fraction_bits() + 3), 0);
        let lacking = lower.complement(0).saturate(reach).named(format!("{name}_underflow"));
        let amount = lacking.floor(-1).join(&(lacking.bit(0) | &is_upper & lacking.is_zero()));
        let fraction = self.rounder().shifted(&significand, &amount).after_point();

        let field = match is_upper.as_constant() {
            Some(upper) => lifted(2 + upper.to_i32()),
            None => lower + circuit.constant(2).join(&is_upper),
        }
        .named(format!("{name}_exponent"));
        self.fields(&field, fraction, &(&is_nonzero & !field.is_negative()), is_nonzero)
    }

    /// `field` is the biased exponent, and counts only if the number is normal.
    fn fields(&self, field: &Signal, fraction: Signal, is_normal: &Signal, is_nonzero: Signal) -> Fields {
        let (circuit, exponent_bits) = (field.circuit(), self.format.exponent_bits());
        let stored = field.field(0, exponent_bits as usize).keep_if(is_normal);
        let may_be_full = !self.format.saturates() && field.range().high >= Real::pow2(exponent_bits) - Real::ONE;
        let is_full = stored.complement(0).field(0, exponent_bits as usize).is_zero();
        let is_beyond = field.reaches(exponent_bits) | is_full & circuit.constant(i32::from(may_be_full));
        Fields { stored, fraction, is_nonzero, is_beyond }
    }

    pub fn circuit(&self, name: &str, value: &Scaled, invalid: &Signal) -> Signal {
        let _part = invalid.part(Part::Rounding);
        let fields = match self.raise {
            Some(_) => self.aligned(name, value),
            None => self.normalised(name, value),
        };
        self.packed(name, fields, &value.negative, invalid)
    }

    /// What makes a biased exponent of one of the circuit's.
    pub fn bias(&self) -> i32 {
        self.format.bias() - self.raise.unwrap_or(0)
    }

    /// Like `circuit`, for a biased exponent and a magnitude that is in [1, 2), or else subnormal and in its place.
    pub fn placed_circuit(&self, name: &str, value: &Scaled, is_nonzero: &Signal, invalid: &Signal) -> Signal {
        let _part = invalid.part(Part::Rounding);
        let Scaled { negative, magnitude, exponent } = value;
        let fields = self.fields(exponent, magnitude.after_point(), &magnitude.bit(0), is_nonzero.clone());
        self.packed(name, fields, negative, invalid)
    }

    fn packed(&self, name: &str, fields: Fields, negative: &Signal, invalid: &Signal) -> Signal {
        let (circuit, rounder) = (invalid.circuit(), self.rounder());
        let (exponent_bits, fraction_bits) = (self.format.exponent_bits(), self.format.fraction_bits());
        let Fields { stored, fraction, is_nonzero, is_beyond } = fields;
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
        let special = invalid.select(&word(self.format.quiet_nan()), &limit);
        let sign = negative & is_nonzero & !invalid;
        (sign << (exponent_bits + fraction_bits)).join(&(overflows | invalid).select(&special, &finite))
    }
}
