//! Decimal ports: checking and unpacking an input; rounding, saturating and packing an output.

use super::decimal_number::{Number, Wires};
use crate::{
    budget::Budget,
    dsl::{Digits, Part, Signal},
    number::{
        Bcd, Fixed, IBig, Real,
        bcd::{BcdFields, decade, ten, times_ten},
    },
};

const LAST: i32 = Bcd::LAST_DECADE;

#[derive(Clone, Copy)]
pub(crate) struct Input(pub Bcd);

impl Input {
    pub fn model(self, bits: &Real) -> Option<Number> {
        let BcdFields { negative, exponent, digits } = self.0.fields(&self.0.wires().bits(bits))?;
        Some(Number { negative, digits, count: self.0.digits, exponent }.normalised())
    }

    /// The number, normalised, and a flag if the pattern is none.
    pub fn circuit(self, bits: &Signal, name: &str) -> (Wires, Signal) {
        let _part = bits.part(Part::Reduction);
        let (Input(format), circuit) = (self, bits.circuit());
        let digits = Digits::new(bits, format.digits);
        let (is_zero, malformed) = (digits.bits().is_zero().named(format!("{name}_is_zero")), digits.is_malformed());
        let negative = bits.bit(format.wires().top() - 1) & !&is_zero;
        if !format.is_float() {
            let exponent = circuit.constant(*format.decades().end());
            return (Wires { negative, digits, exponent }.normalised(format.digits, name), malformed);
        }
        let exponent = (bits >> (4 * format.digits)).wrap(Fixed::signed(8, 0));
        let is_beyond = (&exponent + circuit.constant(LAST)).is_negative()
            | !(&exponent - circuit.constant(LAST + 1)).is_negative();
        let is_abnormal = digits.leading(1).bits().is_zero() & !is_zero;
        (Wires { negative, digits, exponent }, (malformed | is_beyond | is_abnormal).named(format!("{name}_malformed")))
    }
}

/// Rounds half up in size. A kernel that gives the exact leading digits, and one more, therefore adds no error.
#[derive(Clone, Copy)]
pub(crate) struct Output(pub Bcd);

impl Output {
    /// The digits after the point that tell apart results no smaller than `least`.
    pub fn places(self, least: &Real) -> i32 {
        self.0.fraction.unwrap_or_else(|| self.0.digits - decade(least)).max(1)
    }

    /// Absolute errors in ulps, of a result that is either exactly 0 or at least `least` in size.
    pub fn absolute(self, errors: &Budget, least: &Real) -> Budget {
        match self.0.fraction {
            Some(fraction) => errors.times(&times_ten(&Real::ONE, fraction)),
            None => self.relative(&errors.times(&Real::ONE.div_ceil(least))),
        }
    }

    /// Relative errors in ulps.
    pub fn relative(self, errors: &Budget) -> Budget {
        errors.times(&Real::new(ten(self.0.digits), 0))
    }

    /// With the rounding added. Before it, a floating result must be within half an ulp: it then rounds to the power
    /// of ten if it strays across one, and does not underflow unless the exact value does.
    pub fn budget(self, ulps: Budget) -> Option<Budget> {
        (!self.0.is_float() || ulps.total() < Real::pow2(-1)).then(|| ulps.with("final rounding", Real::pow2(-1)))
    }

    /// The port's bits, under one that tells of saturation.
    pub fn model(self, value: &Number) -> Real {
        let (Output(format), value) = (self, value.normalised());
        let (count, mut exponent) = (format.digits, value.exponent);
        let long = format.fraction.map_or_else(|| value.leading(count + 1), |fraction| value.aligned(fraction + 1));
        let mut digits: IBig = (&long + 5) / 10;
        if format.is_float() && digits == ten(count) {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        if format.is_float() && exponent < -LAST {
            let is_near = value.exponent == -LAST - 1 && long + 50 >= ten(count + 1);
            (digits, exponent) = (ten(count - 1) * u8::from(is_near), -LAST);
        }
        let overflows = if format.is_float() { exponent > LAST && !digits.is_zero() } else { digits >= ten(count) };
        if overflows {
            (digits, exponent) = (ten(count) - 1, LAST);
        }
        let bits = format.pattern(&BcdFields { negative: value.negative, exponent, digits });
        Real::new(bits, 0) + (Real::from(i32::from(overflows)) << format.wires().top())
    }

    /// `value` has at most `zeros` leading zeros, unless it is zero. Where `invalid` is 1 the result is zero.
    pub fn circuit(self, value: &Wires, zeros: i32, invalid: &Signal, name: &str) -> Signal {
        let _part = invalid.part(Part::Rounding);
        let (Output(format), circuit) = (self, invalid.circuit());
        let count = format.digits;
        let constant = |value: IBig| Digits::constant(circuit, &value, count);
        let rounded = |long: &Digits| {
            let (sum, carry) = long.plus(&constant(5.into()));
            sum.bits().named(format!("{name}_rounded"));
            (sum.leading(count), carry)
        };
        let (fields, overflows, is_zero) = if let Some(fraction) = format.fraction {
            let (long, beyond) = value.aligned(count - fraction, fraction + 1, name);
            let (digits, carry) = rounded(&long);
            let overflows = beyond | carry;
            let is_zero = digits.bits().is_zero() & !&overflows;
            (digits.or_if(&overflows, &constant(ten(count) - 1)).bits(), overflows, is_zero)
        } else {
            let Wires { digits, exponent, .. } = value.normalised(zeros, name);
            let long = digits.leading(count + 1);
            let (digits, carry) = rounded(&long);
            let digits = digits.leading(1).or_if(&carry, &constant(1.into())).join(&digits.window(0, count - 1));
            let is_near = (&exponent + circuit.constant(LAST + 1)).is_zero() & !long.is_below(&(ten(count + 1) - 50));
            let exponent = (exponent + carry).named(format!("{name}_decade"));
            let overflows = !(&exponent - circuit.constant(LAST + 1)).is_negative();
            let underflows = (&exponent + circuit.constant(LAST)).is_negative();
            let packed = |exponent: &Signal, digits: Digits| (exponent.field(0, 8) << (4 * count)).join(&digits.bits());
            let limit = underflows.select(
                &packed(&circuit.constant(-LAST), constant(ten(count - 1))),
                &packed(&circuit.constant(LAST), constant(ten(count) - 1)),
            );
            let fields = (&overflows | &underflows).select(&limit, &packed(&exponent, digits));
            (fields, overflows, long.leading(1).bits().is_zero() | (underflows & !is_near))
        };
        let flags = (overflows << 1).join(&value.negative) << (format.wires().top() - 1);
        let is_kept = !(is_zero | invalid).named(format!("{name}_is_zero"));
        flags.join(&fields).keep_if(&is_kept).named(format!("{name}_packed"))
    }
}
