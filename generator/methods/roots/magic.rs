//! Roots by a magic constant (Blinn, 1997). A floating number's bits, read as a whole number, are Mitchell's logarithm
//! of it. Halving that, adding a constant, and reading it as a floating number again gives the square root.

use crate::methods::prelude::*;

pub(crate) struct Magic {
    is_reciprocal: bool,
    /// Bits after the point in the halved logarithm.
    fraction: i32,
}

impl Magic {
    pub fn new(is_reciprocal: bool, fraction: i32) -> Magic {
        Magic { is_reciprocal, fraction }
    }

    /// The constants for binary32 (Muller, 2020; Moroz and others, 2018), less the bias of its exponents.
    fn constant(&self) -> Real {
        Real::new(if self.is_reciprocal { 1_597_465_647 - (381 << 22) } else { 532_369_100 - (127 << 22) }, 23)
    }

    /// With every bit kept: 3.43 % and 3.48 %. A test proves them.
    pub fn formula_error(&self) -> Real {
        Real::new(if self.is_reciprocal { 2244 } else { 2280 }, 16)
    }

    /// The result grows by no more than its logarithm does, relative to itself.
    pub fn errors(&self) -> Budget {
        let moved = Real::pow2(-self.fraction) + (self.constant().round(self.fraction) - self.constant()).abs();
        let dropped = &moved * (Real::ONE + &moved) * (Real::ONE + self.formula_error());
        Budget::default().with("magic constant", self.formula_error()).with("dropped digits", dropped)
    }

    /// The root of (1 + f) · 2^octave.
    pub fn model(&self, octave: i32, f: &Real) -> Real {
        let half = ((Real::from(octave) + f) >> 1).floor(self.fraction);
        let logarithm = self.constant().round(self.fraction) + half.negated_if(self.is_reciprocal);
        (Real::ONE + logarithm.modulo(0)) << logarithm.to_i32()
    }

    /// A magnitude in [1, 2), and its exponent.
    pub fn circuit(&self, octave: &Signal, f: &Signal) -> (Signal, Signal) {
        let (circuit, half) = (f.circuit(), (octave.join(f) >> 1).floor(self.fraction));
        let constant = circuit.constant(self.constant().round(self.fraction));
        let logarithm = if self.is_reciprocal { constant - half } else { constant + half }.named("root_logarithm");
        (circuit.constant(1).join(&logarithm.after_point()), logarithm.floor(0))
    }
}
