//! The way in from the IEEE formats.

use crate::{
    blocks::normalise::Normaliser,
    dsl::{Part, Signal},
    number::{Fixed, Ieee, Real},
};

/// ±magnitude · 2^exponent, in a circuit.
#[derive(Clone, Debug)]
pub(crate) struct Scaled {
    pub negative: Signal,
    pub magnitude: Signal,
    pub exponent: Signal,
}

impl Signal {
    /// This plus a constant, less a normaliser's shift. A short shift picks the constant, which saves an adder.
    pub(crate) fn plus_less(&self, constant: i32, shift: &Signal) -> Signal {
        match (shift.range().high.to_i32(), self.as_constant()) {
            (longest @ ..16, None) => {
                self + shift.lookup(&Vec::from_iter((0..=longest).map(|it| Real::from(constant - it))))
            }
            _ => self + self.circuit().constant(constant) - shift,
        }
    }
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
        let levels = Normaliser::levels_for(1, &Real::pow2(1 - self.0.fraction_bits()));
        Normaliser::new(1, if self.0.flushes() { 0 } else { levels })
    }

    pub fn significand(self) -> Fixed {
        Fixed::unsigned(self.0.fraction_bits() as usize + 1, self.0.fraction_bits())
    }

    /// Zero has the lowest, and what is not finite the highest.
    pub fn exponents(self) -> std::ops::RangeInclusive<i32> {
        self.0.min_exponent() - self.normaliser().longest_shift().max(1)..=self.0.bias() + 1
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
        let fraction = wires.field(0, fraction_bits as usize) >> fraction_bits;
        if self.0.flushes() {
            return (field, (!&subnormal).join(&fraction.keep_if(&!&subnormal)));
        }
        let significand = (!&subnormal).join(&fraction);
        // A subnormal number has the exponent of the field 1.
        (field.floor(-1).join(&(field.bit(0) | subnormal)), significand)
    }

    /// For a shifter that keeps `fraction` bits after the point: the significand is as it is stored, so a subnormal one is
    /// below 1, with the lowest exponent. The exponent is biased. Zero is never negative.
    pub fn stored_circuit(self, name: &str, wires: &Signal, fraction: i32) -> Scaled {
        let ((field, significand), bits) = (self.fields(name, wires), self.0.fraction_bits());
        let is_nonzero = if self.0.flushes() { significand.bit(0) } else { !significand.is_zero() };
        let negative = (wires.bit(self.0.exponent_bits() + bits) & is_nonzero).named(format!("{name}_negative"));
        // Where no subnormal number reaches those bits, none needs to be told from a normal one.
        let (field, magnitude) = match self.0.min_exponent() < -fraction {
            true => (wires.field(bits, self.0.exponent_bits() as usize), self.with_leading_one(wires)),
            false => (field, significand),
        };
        Scaled { negative, magnitude, exponent: field }
    }

    /// The significand, if the number is normal.
    pub fn with_leading_one(self, wires: &Signal) -> Signal {
        let bits = self.0.fraction_bits();
        wires.circuit().constant(1).join(&(wires.field(0, bits as usize) >> bits))
    }

    /// Zero is never negative.
    pub fn circuit(self, name: &str, wires: &Signal) -> (Scaled, Signal) {
        self.unpacked(name, wires, |field, shift| field + wires.circuit().constant(-self.0.bias()) - shift)
    }

    /// By how much `raised_circuit` gives too high an exponent. It is even, unless subnormals are flushed.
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
            let levels = self.normaliser().longest_shift().count_ones() as usize;
            field + wires.circuit().constant(offset) + shift.complement(0).field(0, levels)
        })
    }

    /// Whether `radicand_circuit` reaches the least subnormal number.
    pub fn shifts_in_pairs(self) -> bool {
        self.0.flushes() || self.normaliser().in_pairs().longest_shift() >= self.0.fraction_bits()
    }

    /// For a square root: the significand lies in [1, 4), or below 1 for a zero, and the exponent is that of 4, too high by half of
    /// `raise`, rounded up. Shifting by even amounts alone saves a row of multiplexers.
    pub fn radicand_circuit(self, name: &str, wires: &Signal) -> (Scaled, Signal) {
        let not_finite = self.is_not_finite(wires).named(format!("{name}_not_finite"));
        let (field, mut significand) = self.fields(name, wires);
        if self.0.flushes() {
            // A flushed number need only stay below 1 when it is doubled.
            significand = significand.floor(1).join(&self.with_leading_one(wires).below(1));
        }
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
