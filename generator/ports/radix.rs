//! Conversion between fixed-point binary and decimal. Each nibble of a size picks its worth in the other radix from a
//! table, and those are summed. An entry is off by at most half of its last place.

use super::{
    Output, decimal,
    decimal_number::{Number, Wires},
};
use crate::{
    budget::Budget,
    dsl::{Digits, Signal},
    number::{
        Bcd, Fixed, IBig, Real,
        bcd::{BcdFields, decade, nibbles, times_ten},
    },
};

/// Sums a term for each nibble of a whole number, the lowest first. `add` takes the sum and the term.
fn sum_nibbles(
    name: &str,
    bits: &Signal,
    count: i32,
    entry: impl Fn(i32, i32) -> Real,
    add: impl Fn(Signal, Signal) -> Signal,
) -> Signal {
    let start = [(&format!("{name}_sum")[..], bits.circuit().constant(0)), (&format!("{name}_nibbles"), bits.clone())];
    let [sum, _] = bits.circuit().recurrence(name, 0..count, start, |step, [sum, rest]| {
        let term = step.lookup(&rest.field(0, 4), |at| (0..16).map(|code| entry(at, code)).collect());
        [add(sum, term), (rest >> 4).floor(0)]
    });
    sum
}

pub(crate) struct ToDecimal {
    from: Fixed,
    /// Digits after the point.
    places: i32,
}

impl ToDecimal {
    pub fn exact(from: Fixed) -> ToDecimal {
        ToDecimal { from, places: from.fraction.max(0) }
    }

    /// For an output, with an error of at most `error` before it is rounded.
    pub fn within(from: Fixed, error: &Real, to: Bcd) -> ToDecimal {
        let places = -decade(&(error << 1).divide(&Real::new(from.width.div_ceil(4), 0), 32));
        ToDecimal { from, places: places.max(to.fraction.unwrap_or(0) + 1) }
    }

    fn nibble_count(&self) -> i32 {
        self.from.width.div_ceil(4) as i32
    }

    /// In units of the last place.
    fn entry(&self, at: i32, code: i32) -> IBig {
        times_ten(&Real::new(code, self.from.fraction - 4 * at), self.places).round(0).code(0)
    }

    fn digits(&self) -> i32 {
        let largest = times_ten(&self.from.range().magnitude(), self.places) + Real::from(self.nibble_count());
        (decade(&largest) + 1).max(2)
    }

    /// It holds every sum.
    pub fn format(&self) -> Bcd {
        Bcd { digits: self.digits(), fraction: Some(self.places) }
    }

    /// `inner` is in the ulps of the binary value.
    pub fn budget(&self, inner: &Budget, to: Bcd) -> Budget {
        let conversion = times_ten(&Real::new(self.nibble_count(), 1), -self.places);
        let ulps =
            decimal::Output(to).absolute(&inner.times(&self.from.ulp()).with("conversion", conversion), &Real::ONE);
        ulps.with("rounding to decimal", Real::pow2(-1))
    }

    fn model(&self, value: &Real) -> Number {
        let size = self.from.range().clamp(value).abs() << self.from.fraction;
        let digits = (0..self.nibble_count()).map(|at| self.entry(at, (&size >> (4 * at)).modulo(4).to_i32())).sum();
        Number {
            negative: value.is_negative(),
            digits,
            count: self.digits(),
            exponent: self.digits() - 1 - self.places,
        }
    }

    fn circuit(&self, name: &str, value: &Signal) -> Wires {
        let (size, count) =
            (value.saturate(self.from).abs().named(format!("{name}_size")) << self.from.fraction, self.digits());
        let entry = |at, code| Real::new(nibbles(&self.entry(at, code)), 0).modulo(4 * count);
        let add = |sum, term| Digits::new(&sum, count).plus(&Digits::new(&term, count)).0.bits();
        let digits = Digits::new(&sum_nibbles(name, &size, self.nibble_count(), entry, add), count);
        Wires { negative: value.is_negative(), digits, exponent: value.circuit().constant(count - 1 - self.places) }
    }

    /// The value as a pattern of `format`.
    pub fn input_model(&self, value: &Real) -> Real {
        let Number { negative, digits, exponent, .. } = self.model(value);
        Real::new(self.format().pattern(&BcdFields { negative, exponent, digits }), 0)
    }

    pub fn input_circuit(&self, value: &Signal) -> Signal {
        let Wires { negative, digits, .. } = self.circuit("decimal_input", value);
        (negative << (4 * digits.count())).join(&digits.bits())
    }

    pub fn output_model(&self, value: &Real, to: Bcd) -> Real {
        decimal::Output(to).model(&self.model(value))
    }

    pub fn output_circuit(&self, name: &str, value: &Signal, to: Bcd, invalid: &Signal) -> Signal {
        decimal::Output(to).circuit(&self.circuit(&format!("{name}_decimal"), value), 0, invalid, name)
    }
}

pub(crate) struct ToBinary {
    from: Bcd,
    to: Fixed,
    /// Bits after the point in an entry.
    fraction: i32,
    output: Output,
}

impl ToBinary {
    /// With an error of at most `error` before it is rounded.
    pub fn new(from: Bcd, to: Fixed, wraps: bool, error: &Real) -> ToBinary {
        let fraction = Real::from(from.digits).div_ceil(error).top() - 1;
        let errors = Budget::default().with("conversion", Real::new(from.digits, fraction + 1));
        ToBinary { from, to, fraction, output: Output::new(to, fraction, &Real::ZERO, errors).wrapping(wraps) }
    }

    fn entry(&self, at: i32, digit: i32) -> Real {
        times_ten(&digit.min(9).into(), at - self.from.fraction.unwrap_or(0)).round(self.fraction)
    }

    /// `inner` is in the ulps of the decimal value.
    pub fn budget(&self, inner: &Budget) -> Budget {
        inner.times(&(self.from.ulp() << self.to.fraction)).plus(&self.output.budget())
    }

    pub fn model(&self, bits: &Real) -> Real {
        let size: Real = (0..self.from.digits).map(|at| self.entry(at, (bits >> (4 * at)).modulo(4).to_i32())).sum();
        self.output.model(&size.negated_if((bits >> (4 * self.from.digits)).modulo(1) >= Real::ONE))
    }

    pub fn circuit(&self, name: &str, bits: &Signal) -> Signal {
        let (count, digits) = (self.from.digits, Digits::new(bits, self.from.digits).bits());
        let size = sum_nibbles(
            &format!("{name}_binary"),
            &digits,
            count,
            |at, code| self.entry(at, code),
            |sum, term| sum + term,
        );
        self.output.mirrored_circuit(name, &size, &bits.bit(4 * count), &Real::ZERO)
    }
}
